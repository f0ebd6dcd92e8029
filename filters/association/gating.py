"""Where each detection is, and where each track may look for its own."""

import math

from filters.association.modes import mean_state
from filters.association.rates import start_scan
from filters.association.records import as_scene, as_track, chances, frame_of, mode
from filters.association.settings import MODES, Settings, as_settings
from filters.association.workings import as_claim, as_plot, plot_equation, plot_frame, plot_velocity
from filters.correntropy.equations import measurement_parts, presence
from filters.earth.frame import Frame, on_earth, plant
from filters.earth.geodesy import Vector, to_cartesian
from filters.numeric.gaussian import belief_size, variance
from filters.numeric.jit import Array, compiled, entry, scratch, view
from filters.numeric.linalg import all_below, fill, length, line
from filters.packed.constants import (
    ROW_SENSOR,
    ROW_TIME,
    ROW_VALUES,
    Plan,
    SensorKind,
    as_plan,
    as_sensor,
    row_parts,
    sensor_block,
)
from filters.sensors.observation import observe
from filters.sensors.radar import station_of
from filters.sensors.velocity import observe_velocity

LARGEST = 1e30  # of any number in a detection, so that densities stay finite


@entry("i8(f8[::1], f8[::1], f8[::1], i8, f8, f8[:,::1], f8[:,::1], f8[:,::1], f8[:,::1])")
def locate(
    constants: Array,
    tuning: Array,
    head: Array,
    source: int,
    time: float,
    rows: Array,
    tracks: Array,
    plots: Array,
    claims: Array,
) -> int:
    """Fill in plots and claims. Returns the index of a row that gives no place, or else -1."""
    plan, settings, scene = as_plan(constants), as_settings(tuning), as_scene(head)
    start_scan(settings, head, source, time)
    scene.earliest = scene.latest = time
    level = math.nan  # of a radar that has taken a slant range for a level one
    for i in range(len(rows)):
        row, plot = line(rows, i), as_plot(line(plots, i))
        row[ROW_SENSOR] = scene.sensor
        if math.isnan(row[ROW_TIME]):
            row[ROW_TIME] = scene.time
        if not _is_usable(constants, row):
            return i
        _place_plot(constants, settings, row, line(plots, i))
        scene.earliest = min(scene.earliest, plot.time) if i else plot.time
        scene.latest = max(scene.latest, plot.time) if i else plot.time
        sensor = as_sensor(sensor_block(constants, row))
        if sensor.kind == SensorKind.RADAR and plot.count < plan.axes:
            level = station_of(plan, sensor, row_parts(plan.m, row)[2])[2]
    if scene.interval:  # one false time must not open every gate
        span = 2 * max(scene.interval, min(scene.elapsed, LARGEST))
        scene.earliest = min(max(scene.earliest, scene.time - span), scene.time + span)
        scene.latest = min(max(scene.latest, scene.time - span), scene.time + span)
    for i in range(len(tracks)):
        _place_claim(plan, settings, head, level, line(tracks, i), line(claims, i))
    return -1


@compiled
def _is_usable(constants: Array, row: Array) -> bool:
    plan, sensor = as_plan(constants), as_sensor(sensor_block(constants, row))
    usable = all_below(LARGEST, view(row, ROW_VALUES, (min(sensor.size, 2),)))
    for i in range(len(row)):
        usable &= not abs(row[i]) >= LARGEST
    usable &= sensor.size >= min(plan.axes, 2)
    return usable and not (sensor.kind == SensorKind.GEODETIC and abs(row[ROW_VALUES]) > 90)


@compiled
def _place_plot(constants: Array, settings: Settings, row: Array, record: Array) -> None:
    plan, plot = as_plan(constants), as_plot(record)
    sensor = as_sensor(sensor_block(constants, row))
    belief, innovation = scratch((belief_size(plan.n),)), scratch((plan.m,))
    frame, measurement = plot_frame(record), plot_equation(plan.n, plan.m, record)
    fill(0.0, record)
    fill(0.0, belief)
    if sensor.kind == SensorKind.GEODETIC:
        plant(frame, math.radians(row[ROW_VALUES]), math.radians(row[ROW_VALUES + 1]))
    elif sensor.kind == SensorKind.RADAR:
        station = station_of(plan, sensor, row_parts(plan.m, row)[2])
        if plan.on_earth:
            plant(frame, station[0], station[1])
        if plan.axes == 3:  # a plot with no elevation is level with the antenna
            belief[0], belief[2] = 1e3 + (0.0 if plan.on_earth else station[0]), station[2]
    nothing = view(row, 0, (0,))
    plot.count, point = observe(
        constants, frame, row, nothing, belief, True, measurement, innovation
    )
    velocity = plot_velocity(plan.n, record)
    plot.has_velocity = observe_velocity(constants, frame, row, measurement, belief, velocity)
    plot.east, plot.north, plot.up = point
    plot.x, plot.y, plot.z = _place(plan, frame, point[0], point[1])
    H, chol_R, _ = measurement_parts(plan.n, plan.m, measurement)
    for i in range(plan.m):
        if presence(plan.n, plan.m, measurement)[i]:
            level = chol_R[i, i] * length(view(H, i * plan.n, (min(plan.axes, 2),)))
            plot.noise = max(plot.noise, level)
            if plan.axes == 3:
                plot.height_std = math.hypot(plot.height_std, chol_R[i, i] * H[i, 2])
    plot.slack, plot.time, plot.owner = 2 * settings.gate * plot.noise, row[ROW_TIME], -1
    plot.height = point[2] if plot.count == 3 else math.nan


@compiled
def _place_claim(
    plan: Plan, settings: Settings, head: Array, level: float, record: Array, row: Array
) -> None:
    scene, track, claim = as_scene(head), as_track(record), as_claim(row)
    state, axes, flat = scratch((plan.n,)), plan.axes, min(plan.axes, 2)
    mean_state(plan.n, record, state)
    half, middle = (scene.latest - scene.earliest) / 2, (scene.latest + scene.earliest) / 2
    east, north = state[axes], state[axes + 1] if axes > 1 else 0.0
    x = state[0] + east * (middle - track.time)
    y = state[1] + north * (middle - track.time) if axes > 1 else 0.0
    claim.x, claim.y, claim.z = _place(plan, frame_of(record), x, y)
    ahead = (
        _place(plan, frame_of(record), x + east, y + north) if half else (claim.x, claim.y, claim.z)
    )
    claim.vx, claim.vy, claim.vz = ahead[0] - claim.x, ahead[1] - claim.y, ahead[2] - claim.z
    spread = 0.0
    for index in range(MODES):
        for axis in range(flat):
            spread += chances(record)[index] * variance(plan.n, mode(plan.n, record, index), axis)
    speed = math.hypot(east, north)
    travel = (settings.overspeed * settings.max_speed + speed) * (abs(middle - track.time) + half)
    claim.reach = settings.gate * math.sqrt(spread) + travel + speed * half
    if not math.isnan(level):
        claim.reach += abs(state[2] - level)
    claim.pair = -1


@compiled
def _place(plan: Plan, frame: Frame, x: float, y: float) -> Vector:
    if not plan.on_earth:
        return x, y if plan.axes > 1 else 0.0, 0.0
    lat, lon, _ = on_earth(frame, x, y)
    return to_cartesian(lat, lon, 0.0)
