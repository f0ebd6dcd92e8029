"""What is done to the rival's belief, so that it follows measurements which the track rejects."""

import math

from filters.correntropy.algorithm_1b import measurement_update, time_update
from filters.correntropy.equations import innovate, measurement_parts
from filters.mixture.ladder import top_noise
from filters.numeric.gaussian import read_factor, widen, write_factor
from filters.numeric.jit import Array, compiled, scratch
from filters.numeric.linalg import clear, copy, fill, place, row_product, triangularise
from filters.packed.constants import Plan
from filters.packed.memory import rival

AGILITY = 100.0  # the rival's process noise, in units of a given one
GIVE = 3.0  # a belief that gives way is widened by this many times the error


@compiled
def predict_rival(plan: Plan, memory: Array, motion: Array) -> None:
    noise = top_noise(plan, memory) if plan.rungs else AGILITY * plan.process_noise
    time_update(plan.n, plan.m, motion, math.sqrt(noise), rival(plan, memory))


@compiled
def believe(plan: Plan, measurement: Array, belief: Array) -> None:
    weights = scratch((plan.m,))
    fill(1.0, weights)
    measurement_update(plan.n, plan.m, measurement, weights, belief)


@compiled
def give_way(plan: Plan, seconds: float, measurement: Array, belief: Array) -> None:
    """Widen the belief until it can explain the measurement."""
    n, axes = plan.n, plan.axes
    direction, error = scratch((n,)), scratch((axes,))
    if not axes:
        _give_way_blindly(plan, measurement, belief)
        return
    # As if the velocity had changed just after the last measurement.
    position_error(plan, measurement, belief, error)
    level = math.hypot(error[0], error[1] if axes > 1 else 0.0)
    for axis in range(axes):
        fill(0.0, direction)
        direction[axis] = GIVE * (level if axis < 2 else error[axis])
        direction[axes + axis] = direction[axis] / seconds if seconds > 0 else 0.0
        widen(n, belief, direction)


@compiled
def _give_way_blindly(plan: Plan, measurement: Array, belief: Array) -> None:
    """Nothing is known of a linear model's states, so widen along Kalman's corrections.

    Each component has its own: one direction for all would let the next error in one of them
    drag the states of the others along.
    """
    before, direction, weights = scratch(belief.shape), scratch(belief.shape), scratch((plan.m,))
    copy(belief, before)
    for component in range(plan.m):
        fill(0.0, weights)
        weights[component] = 1.0
        copy(before, direction)
        measurement_update(plan.n, plan.m, measurement, weights, direction)
        for i in range(plan.n):
            direction[i] = GIVE * (direction[i] - before[i])
        widen(plan.n, belief, direction)


@compiled
def keep_height(n: int, predicted: Array, belief: Array) -> None:
    """Nothing vouches for the rival's height, so it takes the track's, and its uncertainty."""
    S, pre_array = scratch((n, n)), scratch((n, 2 * n))
    clear(pre_array)
    read_factor(belief, S)
    place(S, 1.0, 0, 0, pre_array)
    read_factor(predicted, S)
    for i in range(2, n, 3):
        belief[i] = predicted[i]
        for j in range(n):
            pre_array[i, j], pre_array[i, n + j] = 0.0, S[i, j]
    triangularise(pre_array, S)
    write_factor(S, belief)


@compiled
def position_error(plan: Plan, measurement: Array, state: Array, error: Array) -> None:
    """The innovation along the model's axes."""
    e = scratch((plan.m,))
    H, _, y = measurement_parts(plan.n, plan.m, measurement)
    innovate(H, y, state, e)
    fill(0.0, error)
    for i in range(plan.m):
        reach = row_product(H, i, H, i)
        if reach > 0.0:
            for axis in range(plan.axes):
                error[axis] += H[i, axis] * e[i] / reach
