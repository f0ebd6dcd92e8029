"""Automatic process noise: an interacting bank of filters, from calm to agile.

The most agile rung allows the hardest turn that is plausible at the target's speed, and each
rung below has a fixed fraction of the noise of the one above.
"""

import math

from filters.algorithms import update
from filters.equations import measurement_parts, measurement_size, presence
from filters.gaussian import absorb, widen
from filters.jit import Array, compiled, scratch
from filters.linalg import copy, fill, place
from filters.memory import RUNGS, as_track, chances, rung
from filters.misfit import chi_square, misfit, noise_misfit
from filters.plan import Plan
from filters.weighting import least_weight

RUNG_RATIO = 26.0
TURN_RATE = 0.2  # radians a second
LEAST_AGILITY = 1.5  # m/s², for a target at rest
SPEED_MEMORY = 20.0  # seconds
A0 = 0.018
A1 = 0.015
A2 = 0.015
A3 = 0.0015
L0 = 0.01
L1 = 0.014
L2 = 0.25
L3 = 0.1
OUTLIER_ODDS = 0.3
LEAST_RATE = 0.025
RATE_LEARNING = 0.02
FIRST_RATE = 0.1
NEAREST_OUTLIER = 16.0
LEARNING = 0.07
EARLY_LEARNING = 4.5
NOISE_QUANTILE = -0.2
NOISE_SHARE = 0.56
LONGEST_PUSH = 10.0
JERK = 0.25
POWER = 0.5
HABIT = 0.1
HABIT_LEARNING = 0.02
CALM = 0.2
FLOOR = 0.6
SURE = 0.98
SPREAD = 2.0
TOP_RATIO = 24.0


@compiled
def top_noise(plan: Plan, memory: Array) -> float:
    """The process noise of the most agile rung."""
    track = as_track(memory)
    acceleration = min(LEAST_AGILITY + TURN_RATE * track.speed, plan.max_acceleration)
    seconds = max(track.interval, 1.0)
    noise = acceleration**2 * min(seconds, LONGEST_PUSH**2 / seconds)
    return noise if plan.n == 2 * plan.axes else noise * JERK / seconds**2


@compiled
def rung_noise(plan: Plan, memory: Array, index: int) -> float:
    if plan.rungs == 1:
        return plan.process_noise
    noise = top_noise(plan, memory)
    for k in range(index, RUNGS - 1):
        noise *= 1 / (TOP_RATIO if k == RUNGS - 2 else RUNG_RATIO)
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
    plan: Plan,
    memory: Array,
    stated: Array,
    count: int,
    blind: float,
    belief: Array,
    weights: Array,
) -> bool:
    """Correct each rung and weigh it by its likelihood. `belief` becomes the new blend."""
    n, m = plan.n, plan.m
    measurement, before = scratch((measurement_size(n, m),)), scratch((n,))
    own, shares, gains = scratch((m,)), scratch((RUNGS, m)), scratch((RUNGS, m))
    track, chance = as_track(memory), chances(plan, memory)
    copy(stated, measurement)
    _, chol_R, _ = measurement_parts(n, m, measurement)
    place(chol_R, math.sqrt(max(1.0, track.noise_scale)), 0, 0, chol_R)
    usual = _weigh_rungs(plan, memory, measurement, count, belief, shares, gains)
    for i in range(m):
        weights[i] = 0.0
        for index in range(RUNGS):
            weights[i] = min(1.0, weights[i] + chance[index] * shares[index, i])
        if weights[i] > blind:
            weights[i] = 1.0
            for index in range(RUNGS):
                shares[index, i] = 1.0
    sound = True
    for index in range(RUNGS):
        filter_, least = rung(plan, memory, index), 1.0
        for i in range(m):
            own[i] = _weight(shares[index, i], gains[index, i])
            if shares[index, i] > 0.001:
                least = min(least, shares[index, i])
        copy(filter_, before)
        sound &= update(plan, measurement, own, filter_)
        if least < SURE:
            for i in range(n):
                before[i] = (filter_[i] - before[i]) * math.sqrt(SPREAD * (1 - least) / least)
            widen(n, filter_, before)
    blend(plan, memory, belief)
    _interact(plan, memory, belief)
    learn_noise(plan, memory, count, usual, least_weight(plan, measurement, weights))
    return sound


@compiled
def _weigh_rungs(
    plan: Plan,
    memory: Array,
    measurement: Array,
    count: int,
    predicted: Array,
    shares: Array,
    gains: Array,
) -> float:
    n, m = plan.n, plan.m
    each, stray, scores = scratch((m,)), scratch((m,)), scratch((RUNGS,))
    track, chance = as_track(memory), chances(plan, memory)
    odds = OUTLIER_ODDS * (LEAST_RATE + track.outlier_rate)
    distance, noise_volume = noise_misfit(n, m, measurement, predicted, stray)
    calm = scratch((m,))
    outlier = 0.0
    best, usual = -math.inf, 0.0
    for index in range(RUNGS):
        nis, volume = misfit(n, m, measurement, rung(plan, memory, index), each)
        usual += chance[index] * nis
        if plan.per_component:
            scores[index] = 0.0
            for i in range(m):
                shares[index, i], gains[index, i] = 0.0, 1.0
                if presence(n, m, measurement)[i]:
                    gains[index, i] = max(1.0, stray[i] / each[i]) if each[i] > 0.0 else 1.0
                    inlier = -(each[i] + math.log(gains[index, i])) / 2
                    if index == 0:
                        calm[i] = _outlier_score(odds, 1, stray[i], gains[0, i])
                    shares[index, i], score = _judge(inlier, calm[i])
                    scores[index] += score
        else:
            gain = math.exp((volume - noise_volume) / count)
            if index == 0:
                outlier = _outlier_score(odds, count, distance, gain) - noise_volume / 2
            share, scores[index] = _judge(-(nis + volume) / 2, outlier)
            for i in range(m):
                shares[index, i], gains[index, i] = share, gain
        best = max(best, scores[index])
    total = 0.0
    for index in range(RUNGS):
        chance[index] *= math.exp(scores[index] - best)
        total += chance[index]
    for index in range(RUNGS):
        chance[index] /= total
    return usual


@compiled
def learn_noise(plan: Plan, memory: Array, count: int, nis: float, weight: float) -> None:
    track = as_track(memory)
    track.outlier_rate += RATE_LEARNING * (1 - weight - track.outlier_rate)
    rate = max(LEARNING, EARLY_LEARNING / (track.age + 3)) * min(1.0, max(track.interval, 0.01))
    above = nis > chi_square(count, NOISE_QUANTILE)
    if track.age > 2:
        track.noise_scale = max(FLOOR, track.noise_scale * math.exp(rate * (above - NOISE_SHARE)))


@compiled
def _outlier_score(odds: float, count: int, distance: float, gain: float) -> float:
    """The log density of a false measurement, which is as likely to be off by any magnitude."""
    sphere = count / 2 * math.log(2.0) + math.lgamma(count / 2) - math.log(2.0)
    return (
        math.log(odds)
        + sphere
        - count / 2 * math.log(distance + NEAREST_OUTLIER * (1 + CALM * (gain - 1)))
    )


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
    track = as_track(memory)
    track.habit += HABIT_LEARNING * (chance[RUNGS - 1] * (track.age > 4) - track.habit)
    total = 0.0
    for index in range(RUNGS):
        arriving = (A0, A1, A2, A3)[index]
        if index == RUNGS - 1:
            arriving = min(0.1, arriving * max(1.0, track.interval) ** POWER + HABIT * track.habit)
        chance[index] = (1 - (L0, L1, L2, L3)[index]) * chance[index] + arriving
        total += chance[index]
        absorb(plan.n, plan.m, belief, arriving / chance[index], rung(plan, memory, index))
    for index in range(RUNGS):
        chance[index] /= total


@compiled
def learn_speed(plan: Plan, memory: Array, state: Array) -> None:
    track = as_track(memory)
    square = 0.0
    for axis in range(plan.axes):
        square += state[plan.axes + axis] ** 2
    share = max(1 / max(1.0, track.age - 1), track.silence / (track.silence + SPEED_MEMORY))
    track.speed += share * (math.sqrt(square) - track.speed)
