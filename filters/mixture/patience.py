"""When a challenger takes the track over: a hypothesis that leapt, or moved beyond belief."""

import math

from filters.mixture.branches import (
    DEAF,
    KIND,
    PARTLY,
    UNPROVEN,
    Branch,
    Verdict,
    branch_at,
    is_doubter,
    is_error,
    verdict_at,
)
from filters.mixture.habits import TRUE, label
from filters.mixture.reach import time_to_climb
from filters.mixture.tuning import PROOF, STEADY
from filters.numeric.jit import Array, compiled, inlined
from filters.packed.constants import Plan
from filters.packed.memory import as_hypothesis, as_track, belief_at, hypothesis_at

# Who leads the table
INCUMBENT, WAITING, UNOPPOSED, TAKING_OVER = 0, 1, 2, 3


@compiled
def hold_back(plan: Plan, memory: Array, verdicts: Array, branches: Array, count: int) -> int:
    """While a challenger leads but lacks proof, those that reject the measurement keep level.

    Returns who leads.
    """
    track, top, rival = as_track(memory), 0, -1
    for index in range(count):
        branch = branch_at(branches, index)
        top = index if branch.weight > branch_at(branches, top).weight else top
        if is_doubter(branch.line) and verdict_at(verdicts, branch.parent).rejects:
            settled = as_hypothesis(hypothesis_at(plan.n, memory, branch.parent)).age >= PROOF
            if settled and (rival < 0 or branch.weight > branch_at(branches, rival).weight):
                rival = index
    leader = branch_at(branches, top)
    if not leader.line & UNPROVEN:
        return INCUMBENT
    challenger = as_hypothesis(hypothesis_at(plan.n, memory, leader.parent))
    lasted = challenger.support_for + track.silence
    # An altitude can be false for minutes, while the position beside it is good.
    too_high = lasted < time_to_climb(plan, memory, leader.parent)
    too_high &= challenger.offset > STEADY * track.leap > 0.0 or lasted < PROOF * track.held_for
    if rival < 0:
        return INCUMBENT if too_high else UNOPPOSED
    doubter = branch_at(branches, rival)
    if not too_high and _is_proven(plan, memory, verdicts, leader, doubter):
        return TAKING_OVER
    lift = leader.weight / doubter.weight
    for index in range(count):
        if is_doubter(branch_at(branches, index).line):
            branch_at(branches, index).weight *= lift
    return WAITING


@inlined
def _is_proven(plan: Plan, memory: Array, verdicts: Array, leader: Branch, doubter: Branch) -> bool:
    """Proof is PROOF measurements, and `patience` unless the target is manoeuvring.

    It is no more of either than the track has had since it began, or since it leapt as far.
    """
    track, offset = as_track(memory), verdict_at(verdicts, doubter.parent).offset
    challenger = as_hypothesis(hypothesis_at(plan.n, memory, leader.parent))
    doubting = label(as_hypothesis(hypothesis_at(plan.n, memory, 0)).error_trail, 0) != TRUE
    may_return = not track.leap or offset < STEADY * track.leap
    few = challenger.support < min(PROOF - 1, track.held_rows if may_return else PROOF)
    if few and (doubting or not challenger.support):
        return False
    # A component that jumps while the others agree is more likely its own instrument's fault.
    patience = plan.patience * (PROOF if doubter.line & KIND == PARTLY else 1.0)
    patience = min(patience, track.held_for) if may_return else patience
    if challenger.support_for + track.silence >= patience * (1 - 1e-9):
        return True
    if leader.line & DEAF > doubter.line & DEAF:  # the velocities were what was false
        return True
    # A false offset comes with a lurch, and then stays. A manoeuvre's grows by degrees.
    grew = not doubting or offset > STEADY * min(challenger.offset / 2, track.lurch**2)
    return grew and _velocities_explain(plan, memory, doubter.parent, leader.parent)


@inlined
def _velocities_explain(plan: Plan, memory: Array, doubter: int, challenger: int) -> bool:
    """Whether they account for most of the distance between the two, since the doubt began."""
    ours, other = belief_at(plan.n, memory, doubter), belief_at(plan.n, memory, challenger)
    square = growth = 0.0
    for axis in range(plan.axes):
        apart = other[axis] - ours[axis]
        square += apart**2
        growth += apart * (other[plan.axes + axis] - ours[plan.axes + axis])
    unseen_for = as_hypothesis(hypothesis_at(plan.n, memory, doubter)).unseen_for
    return bool(growth * max(unseen_for, as_track(memory).doubted_for) > square / 2)


@inlined
def note_standing(
    plan: Plan, memory: Array, lead: int, chosen: Branch, verdict: Verdict, was_doubted: bool
) -> None:
    """What the next challenger will have to outlast."""
    track, distance, rejected = as_track(memory), math.sqrt(verdict.offset), is_error(chosen.line)
    won = label(as_hypothesis(hypothesis_at(plan.n, memory, 0)).error_trail, 0)
    for index in range(int(track.count) if chosen.line & UNPROVEN else 0):
        other = as_hypothesis(hypothesis_at(plan.n, memory, index))
        if other.parent == chosen.parent or label(other.error_trail, 0) == won:
            other.support = 0.0
    if lead == TAKING_OVER or (lead == UNOPPOSED and was_doubted):
        track.held_rows, track.held_for, track.leap = 0.0, 0.0, track.distance**2
    if not rejected:
        track.held_rows, track.held_for = track.held_rows + 1, track.held_for + track.silence
    track.lurch = max(track.lurch, abs(distance - track.distance)) if was_doubted else distance
    track.distance = distance
    track.doubted_for = track.doubted_for + track.silence if rejected else 0.0
    track.waiting = lead == WAITING or (track.waiting != 0 and rejected)
