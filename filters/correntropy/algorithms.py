"""One step of the algorithm that a track has chosen."""

import math

from filters.correntropy.algorithm_1_1a import (
    measurement_update_1,
    measurement_update_1a,
    time_update_1,
)
from filters.correntropy.algorithm_1b import measurement_update, time_update
from filters.numeric.gaussian import belief_size, variance
from filters.numeric.jit import Array, compiled, scratch
from filters.numeric.linalg import copy
from filters.packed.constants import Algorithm, Plan

TOLERATED_ERROR = 0.1  # in standard deviations


@compiled
def predict(plan: Plan, motion: Array, noise_scale: float, belief: Array) -> None:
    if plan.algorithm == Algorithm.CONVENTIONAL:
        time_update_1(plan.n, motion, noise_scale, belief)
    else:
        time_update(plan.n, plan.m, motion, noise_scale, belief)


@compiled
def update(plan: Plan, m: int, measurement: Array, weights: Array, belief: Array) -> bool:
    """Correct `belief`, and return False if the algorithm broke down."""
    used = False
    for i in range(m):
        used |= weights[i] > 0.0
    if not used:
        return True
    alike = True  # Algorithms 1 and 1a take one weight
    for i in range(m):
        alike &= weights[i] == weights[0]
    if plan.algorithm != Algorithm.STABLE and alike:
        return _checked_update(plan, m, measurement, weights, belief)
    measurement_update(plan.n, m, measurement, weights, belief)
    return True


@compiled
def _checked_update(plan: Plan, m: int, measurement: Array, weights: Array, belief: Array) -> bool:
    """Algorithms 1 and 1a go wrong long before they give NaN, so 1b checks their result."""
    n = plan.n
    stable = scratch((belief_size(n),))
    copy(belief, stable)
    measurement_update(n, m, measurement, weights, stable)
    if plan.algorithm == Algorithm.CONVENTIONAL:
        measurement_update_1(n, m, measurement, weights[0], belief)
    else:
        measurement_update_1a(n, m, measurement, weights[0], belief)
    agree = True
    for i in range(n):
        std = math.sqrt(variance(n, stable, i))
        agree &= abs(belief[i] - stable[i]) <= TOLERATED_ERROR * std + 1e-9 * abs(stable[i])
        agree &= abs(math.sqrt(variance(n, belief, i)) - std) <= TOLERATED_ERROR * std
    return agree
