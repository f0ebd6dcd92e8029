"""Automatic process noise: an interacting bank of filters, from calm to agile.

The most agile rung allows the hardest turn that is plausible at the target's speed, and each
rung below has a fixed fraction of the noise of the one above.
"""

import math

from filters.algorithms import update
from filters.equations import measurement_parts, measurement_size, presence
from filters.gaussian import absorb
from filters.jit import Array, compiled, scratch
from filters.linalg import copy, fill, place
from filters.memory import RUNGS, as_track, chances, rung
from filters.misfit import chi_square, misfit, noise_misfit
from filters.plan import Plan

RUNG_RATIO = 30.0
TURN_RATE = 0.2  # radians a second
LEAST_AGILITY = 1.0  # m/s², for a target at rest
SPEED_MEMORY = 20.0  # seconds
ARRIVING = (0.01, 0.02, 0.01, 0.01)  # the chance, at each measurement, of a change to this rung
LEAVING = (0.01, 0.01, 0.1, 0.1)
OUTLIER_ODDS = 0.02
NEAREST_OUTLIER = 16.0
LEARNING = 0.08


@compiled
def top_noise(plan: Plan, memory: Array) -> float:
    """The process noise of the most agile rung."""
    track = as_track(memory)
    acceleration = min(LEAST_AGILITY + TURN_RATE * track.speed, plan.max_acceleration)
    seconds = max(track.interval, 1.0)
    return acceleration**2 * (seconds if plan.n == 2 * plan.axes else 0.25 / seconds)


@compiled
def rung_noise(plan: Plan, memory: Array, index: int) -> float:
    if plan.rungs == 1:
        return plan.process_noise
    noise = top_noise(plan, memory)
    for _ in range(index, RUNGS - 1):
        noise *= 1 / RUNG_RATIO
    return noise


@compiled
def blended_noise(plan: Plan, memory: Array) -> float:
    if plan.rungs == 1:
        return plan.process_noise if plan.axes else math.nan
    total = 0.0
    for index in range(RUNGS):
        total += chances(plan, memory)[index] * rung_noise(plan, memory, index)
    return total


@compiled
def blend(plan: Plan, memory: Array, belief: Array) -> None:
    """The mean and covariance of the whole bank."""
    copy(rung(plan, memory, 0), belief)
    if plan.rungs == 1:
        return
    chance = chances(plan, memory)
    total = chance[0]
    for index in range(1, RUNGS):
        total += chance[index]
        if chance[index] > 0.0:
            absorb(plan.n, plan.m, rung(plan, memory, index), chance[index] / total, belief)


@compiled
def restart(plan: Plan, memory: Array, belief: Array) -> None:
    """Give every filter this belief."""
    for index in range(plan.rungs):
        copy(belief, rung(plan, memory, index))
    if plan.rungs > 1:
        fill(1 / RUNGS, chances(plan, memory))


@compiled
def update_bank(
    plan: Plan, memory: Array, stated: Array, count: int, belief: Array, weights: Array
) -> bool:
    """Correct each rung and weigh it by its likelihood. `belief` becomes the new blend."""
    n, m = plan.n, plan.m
    measurement, each, stray = scratch((measurement_size(n, m),)), scratch((m,)), scratch((m,))
    own, inliers, scores = scratch((m,)), scratch((RUNGS, m)), scratch((RUNGS,))
    track, chance = as_track(memory), chances(plan, memory)
    copy(stated, measurement)
    _, chol_R, _ = measurement_parts(n, m, measurement)
    place(chol_R, math.sqrt(track.noise_scale), 0, 0, chol_R)
    distance, noise_volume = noise_misfit(n, m, measurement, belief, stray)
    outlier = _outlier_score(count, distance) - noise_volume / 2

    sound, best, usual = True, -math.inf, 0.0
    for index in range(RUNGS):
        nis, volume = misfit(n, m, measurement, rung(plan, memory, index), each)
        usual += chance[index] * nis
        gain = math.exp((volume - noise_volume) / count)
        if plan.per_component:
            scores[index] = 0.0
            for i in range(m):
                own[i] = inliers[index, i] = 0.0
                if presence(n, m, measurement)[i]:
                    gain = max(1.0, stray[i] / each[i]) if each[i] > 0.0 else 1.0
                    inlier = -(each[i] + math.log(gain)) / 2
                    inliers[index, i], score = _judge(inlier, _outlier_score(1, stray[i]))
                    own[i] = _weight(inliers[index, i], gain)
                    scores[index] += score
        else:
            share, scores[index] = _judge(-(nis + volume) / 2, outlier)
            for i in range(m):
                inliers[index, i], own[i] = share, _weight(share, gain)
        sound &= update(plan, measurement, own, rung(plan, memory, index))
        best = max(best, scores[index])

    total = 0.0
    for index in range(RUNGS):
        chance[index] *= math.exp(scores[index] - best)
        total += chance[index]
    fill(0.0, weights)
    for index in range(RUNGS):
        chance[index] /= total
        for i in range(m):
            weights[i] = min(1.0, weights[i] + chance[index] * inliers[index, i])
    blend(plan, memory, belief)
    _interact(plan, memory, belief)
    if usual < 50:
        step = LEARNING * ((usual > chi_square(count, 0.3)) - 0.5)
        track.noise_scale = max(1.0, track.noise_scale * math.exp(2 * step))
    return sound


@compiled
def _outlier_score(count: int, distance: float) -> float:
    """The log density of a false measurement, which is as likely to be off by any magnitude."""
    sphere = count / 2 * math.log(2.0) + math.lgamma(count / 2) - math.log(2.0)
    return math.log(OUTLIER_ODDS) + sphere - count / 2 * math.log(distance + NEAREST_OUTLIER)


@compiled
def _judge(inlier: float, outlier: float) -> tuple[float, float]:
    """From two log densities: the probability of the first, and the logarithm of their sum."""
    if not inlier - outlier > -30.0:
        return 0.0, outlier if math.isfinite(outlier) else 0.0
    odds = math.exp(outlier - inlier)
    return 1 / (1 + odds), inlier + math.log1p(odds)


@compiled
def _weight(share: float, gain: float) -> float:
    """The λ that gives this share of Kalman's correction, where H P Hᵀ + R is `gain` times R."""
    return share / (share + gain * (1 - share)) if 0.0 < share < 1.0 else share


@compiled
def _interact(plan: Plan, memory: Array, belief: Array) -> None:
    """Allow for a change of behaviour: each rung takes a share of the blend."""
    chance = chances(plan, memory)
    total = 0.0
    for index in range(RUNGS):
        chance[index] = (1 - LEAVING[index]) * chance[index] + ARRIVING[index]
        total += chance[index]
        absorb(plan.n, plan.m, belief, ARRIVING[index] / chance[index], rung(plan, memory, index))
    for index in range(RUNGS):
        chance[index] /= total


@compiled
def learn_speed(plan: Plan, memory: Array, state: Array) -> None:
    track = as_track(memory)
    square = 0.0
    for axis in range(plan.axes):
        square += state[plan.axes + axis] ** 2
    share = max(1 / track.age, track.silence / (track.silence + SPEED_MEMORY))
    track.speed += share * (math.sqrt(square) - track.speed)
