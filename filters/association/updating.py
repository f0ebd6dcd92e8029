"""Update each track with every detection that may be its own, and start new tracks."""

import math

from filters.association.existence import posterior
from filters.association.modes import include, mean_state
from filters.association.rates import NEVER_SEEN
from filters.association.records import (
    as_scene,
    as_track,
    chances,
    frame_of,
    line,
    mode,
    run_of,
    shares,
    source_of,
)
from filters.association.settings import MODES, Settings
from filters.association.workings import Claim, as_plot, pair_parts, plot_equation, plot_frame
from filters.correntropy.algorithm_1b import measurement_update
from filters.earth.frame import plant
from filters.numeric.gaussian import belief_size, variance, write_factor
from filters.numeric.jit import Array, compiled, scratch, view
from filters.numeric.linalg import clear, copy, fill, length
from filters.packed.constants import Plan
from filters.sensors.first_belief import ANY_HEIGHT

_SLIGHT = 1e-3  # a branch with less of its mode is not stepped
_ANYWHERE = 1e3  # gates
_OPENING_SCANS = 3  # in which a sensor finds what was there before it looked


@compiled
def update(
    plan: Plan, settings: Settings, claim: Claim, pairs: Array, probabilities: Array, record: Array
) -> None:
    """Each mode becomes the mixture of its prediction and of Algorithm 1b's step on each pair."""
    n, m, track = plan.n, plan.m, as_track(record)
    predicted, stepped = scratch((belief_size(n),)), scratch((belief_size(n),))
    weights = scratch((m,))
    track.existence = posterior(track.existence, claim)
    if not claim.hit > 0.0:
        return
    missed = max(0.0, track.existence - claim.hit)
    for index in range(MODES):
        belief = mode(n, record, index)
        total = whole = missed * chances(record)[index]
        for p in range(len(pairs)):
            branches = pair_parts(n, m, line(pairs, p))[0]
            whole += probabilities[p] * (branches[index, 0] + branches[index, 1])
        copy(belief, predicted)
        for p in range(len(pairs)):
            branches, _, measurement = pair_parts(n, m, line(pairs, p))
            for is_poor in range(2):
                weight = probabilities[p] * branches[index, is_poor]
                if weight > _SLIGHT * whole:
                    fill(settings.blur**-2 if is_poor else 1.0, weights)
                    copy(predicted, stepped)
                    measurement_update(n, m, measurement, weights, stepped)
                    total = include(plan, stepped, weight, total, belief)
        chances(record)[index] = whole / (missed + claim.hit)
    track.existence *= _slow_enough(plan, settings, record)


@compiled
def _slow_enough(plan: Plan, settings: Settings, record: Array) -> float:
    """About the chance that a track is within max_speed."""
    state, spread = scratch((plan.n,)), 0.0
    mean_state(plan.n, record, state)
    speed = length(view(state, plan.axes, (plan.axes,)))
    excess = speed - settings.overspeed * settings.max_speed
    if excess <= 0.0:
        return 1.0
    for index in range(MODES):
        for i in range(plan.axes, plan.n):
            along = chances(record)[index] * (state[i] / speed) ** 2
            spread += along * variance(plan.n, mode(plan.n, record, index), i)
    return math.exp(-(excess**2) / (2 * spread))


@compiled
def begin(
    plan: Plan, settings: Settings, head: Array, row: Array, existence: float, record: Array
) -> None:
    """A tentative track at a plot, with any velocity up to max_speed."""
    n, m, scene, plot, track = plan.n, plan.m, as_scene(head), as_plot(row), as_track(record)
    S, weights, belief = scratch((n, n)), scratch((m,)), mode(n, record, 0)
    frame, measurement = plot_frame(row), plot_equation(n, m, row)
    fill(0.0, record)
    scene.serials += 1
    track.serial, track.existence, track.hits = scene.serials, existence, 1
    track.floor = min(settings.faint, settings.fading * plot.share)
    track.time = track.reported = track.seen = plot.time
    track.parent = scene.sensor if source_of(head, scene.sensor).scans >= _OPENING_SCANS else -1
    for sensor in range(scene.sensors):
        run = run_of(record, sensor)
        run.misses = run.counted = 0 if sensor == scene.sensor else NEVER_SEEN
    plant(frame_of(record), frame.lat, frame.lon)
    if not math.isnan(plan.origin_lat):
        frame_of(record).origin_lat, frame_of(record).origin_lon = plan.origin_lat, plan.origin_lon

    clear(S)
    for axis in range(plan.axes):
        belief[axis] = (plot.east, plot.north, plot.up)[axis]
        S[axis, axis] = _ANYWHERE * (plot.slack + plot.height_std + settings.max_speed)
        S[plan.axes + axis, plan.axes + axis] = settings.max_speed / 2  # as if even over a disc
    if plot.count < plan.axes:
        S[2, 2] = ANY_HEIGHT
    write_factor(S, belief)
    fill(1.0, weights)
    measurement_update(n, m, measurement, weights, belief)
    for index in range(MODES):
        copy(belief, mode(n, record, index))
    copy(shares(head), chances(record))
