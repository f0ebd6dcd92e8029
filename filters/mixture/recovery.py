"""The rival: a second filter that believes what the track rejects, and may replace it.

Outliers disagree with each other. A target that has turned, or that was never where the track
thought, gives measurements that agree, and those are the rival's support.
"""

import math

from filters.correntropy.equations import measurement_size
from filters.correntropy.misfit import chi_square, misfit, noise_misfit
from filters.mixture.bank import restart
from filters.mixture.detour import is_on_old_course
from filters.mixture.following import believe, give_way, keep_height, position_error
from filters.numeric.jit import Array, compiled, scratch
from filters.numeric.linalg import all_below, copy, fill
from filters.packed.constants import Plan, as_plan
from filters.packed.memory import SETTLED_AGE, Track, as_track, belief_of, detour, frame_of, rival
from filters.sensors.first_belief import first_belief
from filters.sensors.observation import observe

LARGEST = 1e150  # beyond this a square overflows
WILD = 1e16  # a d² at which correcting a belief would leave mostly round-off
GATE = 2.2  # deviations of χ² within which a measurement agrees with the rival
MUCH_NEARER = 0.1  # it also agrees if its squared error is this share of the track's
DECISIVE = 4.0  # and counts in full where the logarithm of that ratio reaches this
LINEAR_NEARER = 0.5  # the share for a linear model, whose rival cannot give way as freely
SUPPORT = 4.0  # measurements in agreement that replace a settled track
UNSETTLED_SUPPORT = 3.0  # and a younger one, however little time they span
UNSETTLED_AGE = 3.0  # of a track that has just recovered
BACKTRACK = 2.5  # steps' lengths that a false first or second measurement can explain
ALONE = 5.0  # an error in height this many times any other is the height's alone
HEIGHT_PATIENCE = 3.0  # times the usual patience
FORGOTTEN = 1e4  # a silence of this many intervals leaves nothing to judge a measurement by


@compiled
def dismiss_rival(plan: Plan, memory: Array) -> None:
    track = as_track(memory)
    if track.support > 0:
        fill(0.0, rival(plan, memory))
    track.support = track.support_for = track.rival_width = track.forgiven = track.gap = 0.0


@compiled
def is_forgotten(track: Track) -> bool:
    return track.silence > FORGOTTEN * max(track.interval, 1.0)


@compiled
def fits(track: Track, count: int, nis: float) -> bool:
    """Whether a measurement with this d² from the rival agrees with it."""
    return nis < max(1.0, track.noise_scale) * chi_square(count, GATE)


@compiled
def take_over(plan: Plan, memory: Array, count: int, predicted: Array) -> None:
    """Make the rival's belief the track's."""
    if plan.axes == 3 and count < 3:
        keep_height(plan.n, predicted, rival(plan, memory))
    copy(rival(plan, memory), belief_of(plan, memory))
    restart(plan, memory)


@compiled
def challenge(
    constants: Array, memory: Array, row: Array, overrides: Array, predicted: Array
) -> bool:
    """Give a rejected measurement to the rival. Returns whether it has become the track."""
    plan, track = as_plan(constants), as_track(memory)
    n, m = plan.n, plan.m
    measurement, each = scratch((measurement_size(n, m),)), scratch((m,))
    belief = rival(plan, memory)
    if track.support == 0:
        copy(predicted, belief)
    count, point = observe(
        constants, frame_of(plan, memory), row, overrides, belief, True, measurement, each
    )
    nis, _ = misfit(n, m, measurement, belief, each, each)
    unfounded = plan.axes > 0 and _is_unfounded(plan, track, measurement, predicted)
    if plan.axes and (unfounded or nis > WILD):
        dismiss_rival(plan, memory)
        track.support = 1.0 if first_belief(plan, measurement, count, point, belief) else 0.0
        wins = unfounded
    else:
        _contend(plan, track, measurement, fits(track, count, nis), predicted, belief)
        track.rival_width = max(track.rival_width, count)
        wins = _has_won(plan, memory, measurement, predicted)
    if track.support == 0 or not all_below(LARGEST, belief):
        fill(0.0, belief)
        dismiss_rival(plan, memory)
        return False
    if wins:
        take_over(plan, memory, count, predicted)
        track.age = 1.0 if track.support == 1 else UNSETTLED_AGE
        dismiss_rival(plan, memory)
    return wins


@compiled
def _contend(
    plan: Plan, track: Track, measurement: Array, agrees: bool, predicted: Array, belief: Array
) -> None:
    each = scratch((plan.m,))
    own_error = noise_misfit(plan.n, plan.m, measurement, belief, each)
    tracks_error = noise_misfit(plan.n, plan.m, measurement, predicted, each)
    first = track.support == 0
    track.support_for = 0.0 if first else track.support_for + track.silence
    if first:
        # The track's last position and this measurement make two.
        track.support = 2.0
    elif agrees or (not plan.axes and own_error < LINEAR_NEARER * tracks_error):
        track.support += 1
    elif own_error < MUCH_NEARER * tracks_error:
        track.support += min(1.0, math.log(tracks_error / own_error) / DECISIVE)
    elif track.support > 2 and track.forgiven == 0:
        track.forgiven = 1.0
        return
    else:
        track.support, track.support_for, track.forgiven = 2.0, track.silence, 0.0
    if not agrees:
        give_way(plan, max(track.silence, track.interval), measurement, belief)
    believe(plan, measurement, belief)


@compiled
def _has_won(plan: Plan, memory: Array, measurement: Array, predicted: Array) -> bool:
    track, error = as_track(memory), scratch((plan.axes,))
    position_error(plan, measurement, predicted, error)
    if track.support >= SUPPORT and is_on_old_course(error, detour(plan, memory)):
        return True
    if plan.per_component and plan.axes == 3:
        climbed = predicted[plan.axes + 2] * (track.support_for + track.interval)
        if abs(error[2]) > ALONE * max(math.hypot(error[0], error[1]), abs(climbed)):
            # A height that jumps while the rest agrees is more likely the altimeter's fault.
            waited = track.support_for >= HEIGHT_PATIENCE * plan.patience
            return waited and track.support >= SUPPORT
    if track.age < SETTLED_AGE:
        return track.support >= UNSETTLED_SUPPORT
    return track.support >= SUPPORT and track.support_for >= plan.patience


@compiled
def _is_unfounded(plan: Plan, track: Track, measurement: Array, predicted: Array) -> bool:
    """Whether the track has less to go on than this one measurement."""
    error = scratch((plan.axes,))
    if is_forgotten(track):
        return True
    if track.age != 2:
        return False
    # A velocity from two measurements is false if either was, and the third then lies behind.
    position_error(plan, measurement, predicted, error)
    miss = speed = ahead = 0.0
    for axis in range(plan.axes):
        velocity = predicted[plan.axes + axis]
        miss, speed = miss + error[axis] ** 2, speed + velocity**2
        ahead += error[axis] * velocity
    return ahead < 0 and miss < speed * (BACKTRACK * max(track.silence, track.interval)) ** 2
