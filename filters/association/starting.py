"""A track's first beliefs, from one detection."""

import math

from filters.association.existence import scaled
from filters.association.modes import velocity_change
from filters.association.rates import echo_odds, normalise
from filters.association.records import (
    as_scene,
    as_track,
    chances,
    frame_of,
    mode,
    run_of,
    shares,
    source_of,
)
from filters.association.settings import MODES, Settings
from filters.association.velocities import densities
from filters.association.workings import (
    as_plot,
    plot_equation,
    plot_frame,
    plot_velocity,
)
from filters.correntropy.algorithm_1b import measurement_update
from filters.earth.frame import plant
from filters.numeric.gaussian import read_factor, write_factor
from filters.numeric.jit import Array, compiled, scratch
from filters.numeric.linalg import clear, copy, fill
from filters.packed.constants import Plan
from filters.sensors.first_belief import ANY_HEIGHT
from filters.sensors.velocity import VELOCITIES

_ANYWHERE = 1e3  # gates
_OPENING_SCANS = 3  # in which a sensor finds what was there before it looked


@compiled
def begin(
    plan: Plan, settings: Settings, head: Array, row: Array, existence: float, record: Array
) -> None:
    """A tentative track at a plot."""
    scene, plot, track = as_scene(head), as_plot(row), as_track(record)
    frame = plot_frame(row)
    fill(0.0, record)
    scene.serials += 1
    track.serial, track.existence, track.hits = scene.serials, existence, 1
    track.floor = min(settings.faint, settings.fading * plot.share)
    track.time = track.reported = track.seen = plot.time
    track.parent = scene.sensor if source_of(head, scene.sensor).scans >= _OPENING_SCANS else -1
    for sensor in range(scene.sensors):
        run_of(record, sensor).in_view = 1.0 if sensor == scene.sensor else 0.5
    track.echo = math.log(1 / settings.echoes if plot.shadows else echo_odds(settings, head))
    plant(frame_of(record), frame.lat, frame.lon)
    if not math.isnan(plan.origin_lat):
        frame_of(record).origin_lat, frame_of(record).origin_lon = plan.origin_lat, plan.origin_lon
    copy(shares(head), chances(record))
    _first_beliefs(plan, settings, row, record)
    if plot.has_velocity:
        _take_velocity(plan.n, settings, plot_velocity(plan.n, row), record)


@compiled
def _first_beliefs(plan: Plan, settings: Settings, row: Array, record: Array) -> None:
    """With any velocity up to max_speed."""
    n, m, plot = plan.n, plan.m, as_plot(row)
    S, weights, belief = scratch((n, n)), scratch((m,)), mode(n, record, 0)
    clear(S)
    for axis in range(plan.axes):
        belief[axis] = (plot.east, plot.north, plot.up)[axis]
        S[axis, axis] = _ANYWHERE * (plot.slack + plot.height_std + settings.max_speed)
        S[plan.axes + axis, plan.axes + axis] = settings.max_speed / 2  # as if even over a disc
    if plot.count < plan.axes:
        S[2, 2] = ANY_HEIGHT
    write_factor(S, belief)
    fill(1.0, weights)
    measurement_update(n, m, plot_equation(n, m, row), weights, belief)
    for index in range(MODES):
        copy(belief, mode(n, record, index))
    # The calmest stands still. Else a parked target would be lost among its possible speeds.
    read_factor(belief, S)
    for i in range(plan.axes, n):
        S[i, i] = velocity_change(settings, 0)
    write_factor(S, belief)


@compiled
def _take_velocity(n: int, settings: Settings, equation: Array, record: Array) -> None:
    """The wildest mode goes without, in case it is false. Clutter is oftener at rest."""
    weights = scratch((VELOCITIES,))
    fill(1.0, weights)
    for index in range(1, MODES - 1):
        measurement_update(n, VELOCITIES, equation, weights, mode(n, record, index))
    _, at_rest, even = densities(n, settings, equation)
    track, still = as_track(record), chances(record)[0]
    as_target = still * at_rest + (1 - still) * even
    track.existence = scaled(track.existence, as_target / ((at_rest + even) / 2))
    chances(record)[0] *= at_rest / even
    normalise(chances(record))
