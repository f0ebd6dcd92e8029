"""A belief from one measurement, for a model that steps by time."""

import math

from filters.correntropy.algorithm_1b import measurement_update
from filters.correntropy.equations import measurement_parts, presence
from filters.earth.geodesy import Vector
from filters.numeric.gaussian import variance, write_factor
from filters.numeric.jit import Array, compiled, scratch
from filters.numeric.linalg import clear, fill, row_product
from filters.packed.constants import Plan

# In units of the measurement's noise, so that a track behaves alike at every scale.
ANYWHERE = 1e7
ANY_SPEED = 200.0  # a second
ANY_ACCELERATION = 10.0  # a second squared
ANY_HEIGHT = 1e4  # metres, for a height that has not been measured


@compiled
def first_belief(plan: Plan, measurement: Array, count: int, point: Vector, belief: Array) -> bool:
    """At `point`, with any velocity. Returns False if the measurement does not fix a position."""
    n, m = plan.n, plan.m
    S, weights = scratch((n, n)), scratch((m,))
    _, noise = position_noise(plan, measurement)
    clear(S)
    for i in range(n):
        belief[i] = point[i] if i < plan.axes else 0.0
        spread = ANYWHERE if i < plan.axes else ANY_SPEED if i < 2 * plan.axes else ANY_ACCELERATION
        S[i, i] = spread * noise
    if plan.axes == 3 and count < 3:
        S[2, 2] = ANY_HEIGHT
    write_factor(S, belief)
    fill(1.0, weights)
    measurement_update(n, m, measurement, weights, belief)
    fixed = count >= min(plan.axes, 2)
    for axis in range(min(plan.axes, 2)):
        fixed &= not variance(n, belief, axis) > (1e-2 * ANYWHERE * noise) ** 2
    return fixed


@compiled
def position_noise(plan: Plan, measurement: Array) -> tuple[float, float]:
    """The least and the largest std of the components, as lengths; 1 for a perfect sensor."""
    H, chol_R, _ = measurement_parts(plan.n, plan.m, measurement)
    least, largest = math.inf, 0.0
    for i in range(plan.m):
        reach = row_product(H, i, H, i)
        if presence(plan.n, plan.m, measurement)[i] and reach > 0.0:
            noise = row_product(chol_R, i, chol_R, i) / reach
            least, largest = min(least, noise or math.inf), max(largest, noise)
    return (math.sqrt(least), math.sqrt(largest)) if largest > 0.0 else (1.0, 1.0)
