"""After a gap the prediction is too vague to expose a false measurement.

So the track and its rival each hold one candidate, until a measurement confirms either.
"""

from filters.correntropy.equations import measurement_size
from filters.correntropy.misfit import misfit
from filters.mixture.following import believe, give_way, position_error
from filters.mixture.recovery import (
    UNSETTLED_AGE,
    WILD,
    challenge,
    dismiss_rival,
    fits,
    is_forgotten,
    take_over,
)
from filters.numeric.jit import Array, compiled, scratch, view
from filters.numeric.linalg import copy, fill, length
from filters.packed.constants import Plan, as_plan
from filters.packed.memory import Track, as_track, detour, frame_of, rival
from filters.sensors.observation import observe

GAP = 4.0  # intervals of silence that make one
LONGEST_DOUBT = 6.0  # intervals after it
DRIFT = 1.5  # under white acceleration, an error in position came with this times its mean rate
REACH = 2.0  # steps' lengths by which a wrong velocity can miss


@compiled
def ends_gap(track: Track) -> bool:
    return track.age > 1 and 0 < GAP * track.interval < track.silence


@compiled
def notice_gap(plan: Plan, memory: Array, accepted: bool) -> None:
    track = as_track(memory)
    if ends_gap(track):
        dismiss_rival(plan, memory)
        fill(0.0, detour(plan, memory))
        if accepted or not is_forgotten(track):
            track.gap = track.silence


@compiled
def sift(
    constants: Array, memory: Array, row: Array, overrides: Array, predicted: Array, accepted: bool
) -> bool:
    """Set a measurement against both candidates. Returns whether the track has changed to it."""
    plan, track = as_plan(constants), as_track(memory)
    n, m = plan.n, plan.m
    measurement, each = scratch((measurement_size(n, m),)), scratch((m,))
    belief, first = rival(plan, memory), track.support == 0
    if first:
        copy(predicted, belief)
    else:
        track.support_for += track.silence
    count, _ = observe(
        constants, frame_of(plan, memory), row, overrides, belief, True, measurement, each
    )
    nis, volume = misfit(n, m, measurement, belief, each, each)
    agrees = not first and fits(track, count, nis)
    track.support = 2.0
    if accepted:
        if first:
            believe(plan, measurement, belief)
        elif agrees or misfit(n, m, measurement, predicted, each, each)[1] <= volume:
            dismiss_rival(plan, memory)
        return False
    if agrees:
        believe(plan, measurement, belief)
        take_over(plan, memory, count, predicted)
        dismiss_rival(plan, memory)
        return True
    overdue = track.support_for > LONGEST_DOUBT * track.interval
    if overdue or nis > WILD or (not first and _has_turned(plan, memory, measurement, predicted)):
        track.gap, track.age = 0.0, min(track.age, UNSETTLED_AGE)
        return challenge(constants, memory, row, overrides, predicted)
    return _nominate(plan, memory, measurement, count, predicted)


@compiled
def _has_turned(plan: Plan, memory: Array, measurement: Array, predicted: Array) -> bool:
    """Whether either candidate may be in the right place, with the wrong velocity."""
    track, error = as_track(memory), scratch((plan.axes,))
    reach = REACH * track.silence * length(view(predicted, plan.axes, (plan.axes,)))
    position_error(plan, measurement, predicted, error)
    if length(error) < reach:
        dismiss_rival(plan, memory)
        return True
    position_error(plan, measurement, rival(plan, memory), error)
    return length(error) < reach


@compiled
def _nominate(plan: Plan, memory: Array, measurement: Array, count: int, predicted: Array) -> bool:
    """Make the measurement a candidate. The one nearer the old course is the track's."""
    error, belief = scratch((plan.axes,)), rival(plan, memory)
    copy(predicted, belief)
    give_way(plan, as_track(memory).gap / DRIFT, measurement, belief)
    believe(plan, measurement, belief)
    position_error(plan, measurement, predicted, error)
    offset = view(detour(plan, memory), 0, (plan.axes,))
    for axis in range(plan.axes):
        error[axis] += offset[axis]
    nearer = length(error) < length(offset)
    if nearer:
        take_over(plan, memory, count, predicted)
        copy(predicted, belief)
        copy(error, offset)
    return nearer
