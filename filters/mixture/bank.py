"""Automatic process noise: an interacting bank of filters, from calm to agile."""

import math

from filters.correntropy.algorithms import predict, update
from filters.correntropy.equations import measurement_parts, measurement_size, presence
from filters.correntropy.kernels import least_present, weight_for_share
from filters.correntropy.misfit import chi_square
from filters.mixture.judging import weigh_rungs
from filters.mixture.ladder import RUNG_RATIO, top_noise
from filters.numeric.gaussian import absorb, belief_size, read_factor, widen, write_factor
from filters.numeric.jit import Array, compiled, scratch, sized, view
from filters.numeric.linalg import copy, fill, place, triangularise
from filters.packed.constants import Plan
from filters.packed.memory import (
    RUNGS,
    as_track,
    belief_of,
    chances,
    habits_of,
    outlier_rates,
    rung,
)

# The chance, at each measurement, that the target changes to a rung, and away from it.
ARRIVING = (0.022, 0.012, 0.005, 0.0006)
LEAVING = (0.01, 0.014, 0.25, 0.08)
AGILE_ARRIVING = 0.16  # added for the top rung, times the share of time spent there
HABIT_RATE = 0.02  # habits are averages over about 50 measurements
PRIOR_AGE = 10.0  # measurements that the first guess at the outlier rate counts for

# Between these probabilities of an inlier, a rung also allows for the other verdict.
SURELY_FALSE = 0.003
SURELY_TRUE = 0.95
DOUBT_SPREAD = 2.0

# The noise scale settles where this share of d² lies above the χ² quantile at these deviations.
NOISY_SHARE = 0.56
NOISY_DEVIATIONS = -0.2
NOISE_RATE = 0.07  # of its logarithm, a second
EARLY_NOISE_RATE = 4.5  # over the track's age, while that is faster
NOT_NOISE = 100.0  # a d² from which on a measurement says nothing about the noise
NOISE_FLOOR = 0.6  # scales under 1 are not applied; the slack keeps chance from inflating R


@compiled
def restart(plan: Plan, memory: Array) -> None:
    """Give every rung the track's belief."""
    for index in range(plan.rungs):
        copy(belief_of(plan, memory), rung(plan, memory, index))
        chances(plan, memory)[index] = 1 / RUNGS


@compiled
def predict_bank(plan: Plan, memory: Array, motion: Array) -> None:
    noise = top_noise(plan, memory)
    for index in range(RUNGS - 1, -1, -1):
        predict(plan, motion, math.sqrt(noise), rung(plan, memory, index))
        noise /= RUNG_RATIO


@compiled
def update_bank(
    plan: Plan, memory: Array, stated: Array, count: int, trusted_above: float, weights: Array
) -> bool:
    """Correct each rung and blend them. Returns False if the algorithm broke down.

    `weights` receives the probability of an inlier, which is the share of Kalman's correction
    that was made. One above `trusted_above` is raised to 1.
    """
    n, m = plan.n, plan.m
    measurement = scratch((measurement_size(n, m),))
    shares, vagueness = scratch((RUNGS, m)), scratch((RUNGS, m))
    chance = chances(plan, memory)
    copy(stated, measurement)
    _, chol_R, _ = measurement_parts(n, m, measurement)
    place(chol_R, math.sqrt(max(1.0, as_track(memory).noise_scale)), 0, 0, chol_R)

    nis = weigh_rungs(plan, memory, measurement, count, shares, vagueness)
    for i in range(m):
        weights[i] = 0.0
        for index in range(RUNGS):
            weights[i] += chance[index] * shares[index, i]
        if weights[i] > trusted_above:
            weights[i] = 1.0
            for index in range(RUNGS):
                shares[index, i] = 1.0
    sound = True
    for index in range(RUNGS):
        share, vague = view(shares, index * m, (m,)), view(vagueness, index * m, (m,))
        sound &= _update_rung(plan, measurement, share, vague, rung(plan, memory, index))
    _blend(n, m, rung(plan, memory, 0), chance, belief_of(plan, memory))
    _learn(plan, memory, count, nis, measurement, weights)
    _interact(plan, memory)
    return sound


@compiled
def _update_rung(
    plan: Plan, measurement: Array, shares: Array, vagueness: Array, belief: Array
) -> bool:
    n, m = plan.n, plan.m
    weights, before, doubt = scratch((m,)), scratch((len(belief),)), scratch((len(belief),))
    sharpest = least_present(plan, measurement, vagueness)
    for i in range(m):
        weights[i] = weight_for_share(shares[i], vagueness[i] if plan.per_component else sharpest)
    copy(belief, before)
    sound = update(plan, measurement, weights, belief)
    # The truth is at one end of a doubtful correction, so the next measurement may be at either.
    for i in range(m if plan.per_component else 1):
        doubtful = SURELY_FALSE < shares[i] < SURELY_TRUE
        if doubtful and (presence(n, m, measurement)[i] or not plan.per_component):
            fill(0.0 if plan.per_component else 1.0, weights)
            weights[i] = 1.0
            copy(before, doubt)
            sound &= update(plan, measurement, weights, doubt)
            spread = math.sqrt(DOUBT_SPREAD * shares[i] * (1 - shares[i]))
            for j in range(n):
                doubt[j] = spread * (doubt[j] - before[j])
            widen(n, belief, doubt)
    return sound


@sized
def _blend(n: int, m: int, calmest: Array, chance: Array, belief: Array) -> None:
    """The mixture's mean x, and [√p S, √p (its rung's x − x), ...] → [S, 0]."""
    S, pre_array = scratch((n, n)), scratch((n, RUNGS * (n + 1)))
    size = belief_size(n)
    rungs = view(calmest, 0, (RUNGS, size))
    for i in range(n):
        apart = 0.0
        for index in range(1, RUNGS):
            apart += chance[index] * (rungs[index, i] - calmest[i])
        belief[i] = calmest[i] + apart
    for index in range(RUNGS):
        root = math.sqrt(chance[index])
        read_factor(view(rungs, index * size, (size,)), S)
        place(S, root, 0, index * n, pre_array)
        for i in range(n):
            pre_array[i, RUNGS * n + index] = root * (rungs[index, i] - belief[i])
    triangularise(pre_array, S)
    write_factor(S, belief)


@compiled
def _learn(
    plan: Plan, memory: Array, count: int, nis: float, measurement: Array, weights: Array
) -> None:
    track, habits = as_track(memory), habits_of(plan, memory)
    rates, pace = outlier_rates(plan, memory), max(HABIT_RATE, 1 / (track.age + PRIOR_AGE))
    for i in range(plan.m):
        if presence(plan.n, plan.m, measurement)[i] or not plan.per_component:
            rates[i] += pace * (1 - weights[i] - rates[i])
    if track.age > 4:
        habits.agility += HABIT_RATE * (chances(plan, memory)[RUNGS - 1] - habits.agility)
    if track.age > 2 and nis < NOT_NOISE * max(1.0, track.noise_scale):
        rate = max(NOISE_RATE, EARLY_NOISE_RATE / (track.age + 3)) * min(1.0, track.interval)
        surplus = (nis > chi_square(count, NOISY_DEVIATIONS)) - NOISY_SHARE
        track.noise_scale = max(NOISE_FLOOR, track.noise_scale * math.exp(rate * surplus))


@compiled
def _interact(plan: Plan, memory: Array) -> None:
    """Allow for a change of behaviour before the next measurement: each rung takes in the blend."""
    chance, total = chances(plan, memory), 0.0
    for index in range(RUNGS):
        arriving = ARRIVING[index]
        if index == RUNGS - 1:
            # The longer the interval, the likelier that a hard turn begins and is seen at once.
            arriving *= math.sqrt(min(max(1.0, as_track(memory).interval), 100.0))
            arriving += AGILE_ARRIVING * habits_of(plan, memory).agility
        chance[index] = (1 - LEAVING[index]) * chance[index] + arriving
        total += chance[index]
        share = arriving / chance[index]
        absorb(plan.n, plan.m, belief_of(plan, memory), share, rung(plan, memory, index))
    for index in range(RUNGS):
        chance[index] /= total
