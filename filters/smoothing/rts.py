"""The Rauch–Tung–Striebel smoother in square-root form, over the estimates that a filter gave.

It reads no measurement: each estimate already holds as much of its own as its weight let in.
"""

import math

from filters.correntropy.equations import motion_parts, motion_size
from filters.earth.frame import in_frame, on_earth, report, turn_belief
from filters.motion.transition import build_motion
from filters.numeric.gaussian import belief_size, read_factor, variance, write_factor
from filters.numeric.jit import Array, Indices, compiled, entry, scratch, view
from filters.numeric.linalg import (
    LARGEST,
    all_below,
    clear,
    copy,
    line,
    multiply,
    place,
    row_product,
    row_times,
    solve_lower,
    triangularise,
)
from filters.packed.constants import Plan, as_plan
from filters.packed.estimate import BELIEF, GEO_SIZE, PROCESS_NOISE, STATUS, Status
from filters.smoothing.hindsight import BEGAN_AGAIN, STRAYED
from filters.tracking.starting import frame_of

# A prediction is taken to be uncertain by at least these parts of its spread and of its size.
# Otherwise a singular one would divide rounding error by rounding error.
SPREAD_FLOOR, SIZE_FLOOR = 1e-10, 1e-13
VAGUER = 1e4  # times, which makes a belief count for nothing


@entry("void(f8[::1], f8[::1], f8[::1], f8[::1], i8[::1], f8[:,::1])")
def sweep(
    constants: Array, memory: Array, steps: Array, matrices: Array, ends: Indices, estimates: Array
) -> None:
    """Smooth the estimates in place. `steps` are the seconds before each."""
    plan = as_plan(constants)
    motion = scratch((motion_size(plan.n),))
    following, disowned = -1, False
    for k in range(len(estimates) - 1, -1, -1):
        estimate = line(estimates, k)
        if estimate[STATUS] >= Status.BREAKDOWN.value:
            continue
        if following >= 0:
            later = line(estimates, following)
            start, end = (ends[following], ends[following + 1]) if len(ends) else (0, 0)
            build_motion(constants, steps[following], view(matrices, start, (end - start,)), motion)
            disowned |= later[STATUS] == BEGAN_AGAIN
            if disowned:
                disowned = _forget(plan, memory, steps[following], later, estimate)
            if disowned or later[STATUS] != BEGAN_AGAIN:
                _improve(plan, memory, motion, later, estimate)
        began = estimate[STATUS] in (Status.STARTED.value, Status.RECOVERED.value, STRAYED)
        following, disowned = -1 if began else k, disowned and estimate[STATUS] != STRAYED


@compiled
def _forget(plan: Plan, memory: Array, seconds: float, later: Array, estimate: Array) -> bool:
    """Leave nothing of a false start's estimate, unless the target could have been there.

    It takes the later one's place with a vast uncertainty, so that the step back fills it in.
    """
    size = belief_size(plan.n)
    belief, outcome = scratch((size,)), scratch((size,))
    _share_frame(plan, memory, estimate, later, belief, outcome)
    apart = spread = 0.0
    for axis in range(plan.axes):
        apart += (outcome[axis] - belief[axis]) ** 2
        spread += (
            outcome[plan.axes + axis] ** 2 + variance(plan.n, outcome, plan.axes + axis)
        ) * seconds**2
    if apart < spread and seconds > 0.0:
        return False
    copy(
        view(later, BELIEF, (len(later) - BELIEF,)), view(estimate, BELIEF, (len(later) - BELIEF,))
    )
    for i in range(BELIEF + plan.n, BELIEF + size):
        estimate[i] *= VAGUER
    return True


@compiled
def _improve(plan: Plan, memory: Array, motion: Array, later: Array, estimate: Array) -> None:
    size = belief_size(plan.n)
    belief, outcome = scratch((size,)), scratch((size,))
    _share_frame(plan, memory, estimate, later, belief, outcome)
    _step_back(
        plan.n, motion, math.sqrt(later[PROCESS_NOISE]) if plan.axes else 1.0, outcome, belief
    )
    if all_below(LARGEST, belief):
        if plan.on_earth:
            report(plan, frame_of(plan, memory), belief, view(estimate, plan.geo_at, (GEO_SIZE,)))
        copy(belief, view(estimate, BELIEF, (size,)))


@compiled
def _share_frame(
    plan: Plan, memory: Array, estimate: Array, later: Array, belief: Array, outcome: Array
) -> None:
    """Copy out both beliefs: on the Earth, into a flat frame at the earlier one."""
    copy(view(estimate, BELIEF, (len(belief),)), belief)
    copy(view(later, BELIEF, (len(belief),)), outcome)
    if not plan.on_earth:
        return
    frame, at = frame_of(plan, memory), plan.geo_at
    frame.lat, frame.lon = math.radians(estimate[at]), math.radians(estimate[at + 1])
    frame.twist = belief[0] = belief[1] = 0.0
    x, y = in_frame(frame, math.radians(later[at]), math.radians(later[at + 1]))
    turn_belief(plan.n, plan.axes, -on_earth(frame, x, y)[2], outcome)
    outcome[0], outcome[1] = x, y


@compiled
def _step_back(n: int, motion: Array, noise_scale: float, outcome: Array, belief: Array) -> None:
    """Revise the belief (x, S), given the smoothed one (x′, S′) of a step later.

    ⎡F S  Q^½⎤    ⎡A  0⎤      x ← x + C A⁻¹ (x′ − F x − B u)
    ⎣ S    0 ⎦ →  ⎣C  D⎦      S ← the triangle of [D, C A⁻¹ S′]
    """
    pre_array, post_array = scratch((2 * n, 3 * n)), scratch((2 * n, n))
    S, column = scratch((n, n)), scratch((n,))
    F, noise, shift = motion_parts(n, motion)
    read_factor(belief, S)
    clear(pre_array)
    multiply(F, S, pre_array)
    place(noise, noise_scale, 0, n, pre_array)
    place(S, 1.0, n, 0, pre_array)
    for i in range(n):
        predicted = row_times(F, i, belief) + shift[i]
        spread = math.sqrt(row_product(pre_array, i, pre_array, i))
        pre_array[i, 2 * n + i] = SPREAD_FLOOR * spread + SIZE_FLOOR * abs(predicted)
        column[i] = outcome[i] - predicted
    triangularise(pre_array, post_array)
    A, C = view(post_array, 0, (n, n)), view(post_array, n * n, (n, n))
    solve_lower(A, column)
    for i in range(n):
        belief[i] += row_times(C, i, column)

    # What Gram–Schmidt has left of the lower rows is a factor of D Dᵀ.
    joined = scratch((n, 4 * n))
    place(view(pre_array, 3 * n * n, (n, 3 * n)), 1.0, 0, 0, joined)
    read_factor(outcome, S)
    for j in range(n):
        for i in range(n):
            column[i] = S[i, j]
        solve_lower(A, column)
        for i in range(n):
            joined[i, 3 * n + j] = row_times(C, i, column)
    triangularise(joined, S)
    write_factor(S, belief)
