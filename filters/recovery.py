"""The rival: a second filter that believes what the track rejects, and may replace it."""

import math

from filters.algorithm_1b import measurement_update, time_update
from filters.bank import top_noise
from filters.equations import measurement_size
from filters.gaussian import belief_size, widen
from filters.jit import Array, compiled, scratch
from filters.linalg import all_below, copy, fill
from filters.memory import as_track, rival
from filters.misfit import chi_square, misfit, noise_misfit
from filters.observation import observe
from filters.plan import Plan, as_plan
from filters.starting import first_belief

LARGEST = 1e150  # beyond this a square overflows
GATE = 2.65
AGILITY = 100.0


@compiled
def predict_rival(plan: Plan, memory: Array, motion: Array) -> None:
    noise = top_noise(plan, memory) if plan.rungs > 1 else AGILITY * plan.process_noise
    time_update(plan.n, plan.m, motion, math.sqrt(noise), rival(plan, memory))


@compiled
def dismiss_rival(plan: Plan, memory: Array) -> None:
    track = as_track(memory)
    if track.support > 0:
        fill(0.0, rival(plan, memory))
    track.support = track.support_for = track.rival_misses = 0.0
    track.rejected = track.rejected_for = 0.0


@compiled
def challenge(
    constants: Array, memory: Array, row: Array, overrides: Array, predicted: Array
) -> bool:
    """Give a rejected measurement to the rival. Returns whether it should now be the track."""
    plan, track = as_plan(constants), as_track(memory)
    n, m = plan.n, plan.m
    measurement, each = scratch((measurement_size(n, m),)), scratch((m,))
    belief = rival(plan, memory)
    if track.rejected > 0:
        track.rejected_for += track.silence
    track.rejected += 1
    if track.support == 0:
        copy(predicted, belief)
    count, point = observe(constants, memory, row, overrides, belief, True, measurement, each)
    nis, _ = misfit(n, m, measurement, belief, each)
    if track.support == 0:
        if not (plan.axes and first_belief(plan, measurement, count, point, belief)):
            copy(predicted, belief)
            _give_way(plan, measurement, belief)
        track.support = 1.0
    else:
        track.support_for += track.silence
        own, _ = noise_misfit(n, m, measurement, belief, each)
        tracks, _ = noise_misfit(n, m, measurement, predicted, each)
        if nis < track.noise_scale * chi_square(count, GATE):
            _believe(plan, measurement, belief)
            track.support += 1
        elif own < 0.1 * tracks:
            _give_way(plan, measurement, belief)
            track.support += 1
        elif track.support > 2 and track.rival_misses == 0:
            track.rival_misses = 1.0
        else:
            _give_way(plan, measurement, belief)
            track.support, track.support_for, track.rival_misses = 2.0, track.silence, 0.0
    if not all_below(LARGEST, belief):
        dismiss_rival(plan, memory)
    if track.age < 4:
        return track.support >= 3
    if track.rejected >= 8 and track.rejected_for >= 3 * plan.patience:
        return True
    return track.support >= 4 and track.support_for >= plan.patience


@compiled
def _believe(plan: Plan, measurement: Array, belief: Array) -> None:
    weights = scratch((plan.m,))
    fill(1.0, weights)
    measurement_update(plan.n, plan.m, measurement, weights, belief)


@compiled
def _give_way(plan: Plan, measurement: Array, belief: Array) -> None:
    """Widen the belief along Kalman's correction, and then believe the measurement."""
    moved = scratch((belief_size(plan.n),))
    copy(belief, moved)
    _believe(plan, measurement, moved)
    for i in range(plan.n):
        moved[i] = math.sqrt(10.0) * (moved[i] - belief[i])
    widen(plan.n, belief, moved)
    _believe(plan, measurement, belief)
