"""A kept branch becomes a hypothesis by one step of the track's algorithm."""

import math

from filters.correntropy.algorithms import predict, update
from filters.correntropy.equations import measurement_parts
from filters.earth.geodesy import Vector
from filters.mixture.branches import (
    DEAF,
    ERRED,
    KIND,
    LEAPT,
    PARTLY,
    UNPROVEN,
    Branch,
    Round,
    Verdict,
    is_error,
)
from filters.mixture.fit import ERRING, ERROR, MOVING
from filters.mixture.habits import SMALLEST_ERROR, TRUE, extended
from filters.mixture.tuning import FIRST_RUNG, MEMORY, OVERSPEED, PROOF, RATIO, SWERVE
from filters.numeric.gaussian import variance, widen
from filters.numeric.jit import Array, compiled, inlined, scratch, view
from filters.numeric.linalg import copy, fill, length, row_product, row_times
from filters.packed.constants import Plan
from filters.packed.memory import JUMP, RESTART, Hypothesis, Track, as_hypothesis, belief_in
from filters.sensors.first_belief import first_belief


@inlined
def begin(plan: Plan, hypothesis: Hypothesis) -> None:
    """Forget all but the weight and the parent."""
    hypothesis.rung = FIRST_RUNG if plan.automatic else 0
    hypothesis.age, hypothesis.unseen_for, hypothesis.top_speed = 1.0, 0.0, 0.0
    hypothesis.rung_trail = hypothesis.error_trail = hypothesis.support = 0.0


@compiled
def move(plan: Plan, motion: Array, least: float, extra: float, hypothesis: Array) -> None:
    belief = belief_in(plan.n, hypothesis)
    noise = as_hypothesis(hypothesis).process_noise = least + extra if plan.axes else least
    predict(plan, motion, math.sqrt(noise), belief)
    for i in range(plan.n, len(belief) if extra and not plan.axes else 0):
        belief[i] *= math.sqrt(1 + extra)


@compiled
def correct(
    plan: Plan,
    track: Track,
    now: Round,
    branch: Branch,
    verdict: Verdict,
    fit: Array,
    extra: float,
    measurement: Array,
    point: Vector,
    weights: Array,
    hypothesis: Array,
) -> bool:
    """Apply the measurement as the branch explains it. Returns False if the algorithm broke down.

    `weights` receives the λ of each component.
    """
    child, belief, kind = (
        as_hypothesis(hypothesis),
        belief_in(plan.n, hypothesis),
        branch.line & KIND,
    )
    before = scratch((plan.axes,))
    copy(view(belief, plan.axes, (plan.axes,)), before)
    unseen = child.unseen_for
    false = now.present if kind == ERRED else verdict.suspects if kind == PARTLY else 0
    error = verdict.whole_error if kind == ERRED else verdict.partial_error if false else TRUE
    _note(plan, track, branch, verdict, error, child)
    fill(1.0, weights)
    if child.leap == RESTART:
        begin(plan, child)
        return first_belief(plan, measurement, now.count, point, belief)
    if child.leap == JUMP:
        child.deaf = now.heard != 0  # the velocities may be what led it astray
        swerved = unseen > 0.0 and verdict.overreach <= 1.0
        _give_way(
            plan, measurement, fit, SWERVE / (unseen + track.step) if swerved else 0.0, belief
        )
    # A small error still says something, unless the prediction is so vague that it would follow.
    slight = error <= SMALLEST_ERROR
    for i in range(plan.m if false else 0):
        if false >> i & 1:
            slight &= fit[ERRING, i] * (1 + math.sqrt(RATIO)) > 1 + extra * fit[MOVING, i]
    for i in range(plan.m if false else 0):
        if false >> i & 1 or kind == ERRED:
            weights[i] = slight / RATIO
    sound = not now.present or update(plan, plan.m, measurement, weights, belief)
    if kind != ERRED and child.age > 2 and plan.axes:
        _learn_speed(plan, track, before, child, belief)
    return sound


@inlined
def _note(
    plan: Plan, track: Track, branch: Branch, verdict: Verdict, error: int, child: Hypothesis
) -> None:
    """The child's records, which start as a copy of its parent's."""
    kind, unproven = branch.line & KIND, branch.line & UNPROVEN
    child.weight, child.parent, child.deaf = branch.weight, branch.parent, branch.line & DEAF != 0
    child.leap = (JUMP if unproven or not plan.axes else RESTART) if kind == LEAPT else 0.0
    child.rung = branch.rung if plan.axes else 0  # a linear model is widened once
    child.rung_trail = extended(child.rung_trail, branch.rung + 1 if child.age >= PROOF else 0)
    # One that was in the wrong place was in no position to call measurements false.
    child.error_trail = extended(0.0 if child.leap else child.error_trail, error)
    if unproven and child.support:
        child.support_for += track.silence
        child.support += not is_error(branch.line)
    else:
        child.support, child.support_for, child.offset = unproven, 0.0, unproven * verdict.offset
    child.unseen_for = child.unseen_for + track.step if kind == ERRED else 0.0
    child.age += kind != ERRED


@inlined
def _learn_speed(plan: Plan, track: Track, before: Array, child: Hypothesis, belief: Array) -> None:
    """A speed that is sure counts at once. Another has to last: an error's turns back."""
    velocity = view(belief, plan.axes, (plan.axes,))
    speed, earlier = length(velocity), length(before)
    sure = speed - PROOF * math.sqrt(track.noise_scale * variance(plan.n, belief, plan.axes))
    along = row_times(view(before, 0, (1, plan.axes)), 0, velocity)
    held = min(earlier, speed) if along > -SWERVE * earlier * speed else 0.0
    if child.age > PROOF:
        held = min(held, (1 + OVERSPEED) * child.top_speed)
    child.top_speed = max(child.top_speed * (1 - 1 / MEMORY), sure, held)


@inlined
def _give_way(plan: Plan, measurement: Array, fit: Array, rate: float, belief: Array) -> None:
    """Make what was measured so uncertain that it moves to the measurement, and nothing else.

    After coasting, the velocity is in doubt too: by the error times `rate`.
    """
    direction, drift = scratch((plan.n,)), scratch((plan.n,))
    H, chol_R, _ = measurement_parts(plan.n, plan.m, measurement)
    fill(0.0, drift)
    for i in range(plan.m):
        gain = row_product(H, i, H, i)
        if gain > 0.0:
            width = RATIO * (abs(fit[ERROR, i]) + math.sqrt(row_product(chol_R, i, chol_R, i)))
            for j in range(plan.n):
                direction[j] = width * H[i, j] / gain
            widen(plan.n, belief, direction)
            for axis in range(plan.axes):
                drift[plan.axes + axis] += rate * fit[ERROR, i] * H[i, axis] / gain
    if rate:
        widen(plan.n, belief, drift)
