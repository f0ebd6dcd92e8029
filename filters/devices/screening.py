"""Sets aside values that are no measurements, and corrects a row's noise and its time step."""

import math

from filters.devices.clock import true_step
from filters.devices.rounding import grid_of, note_change
from filters.earth.geodesy import RADIUS
from filters.mixture.reach import unit_of_motion
from filters.mixture.tuning import BRAKING, CLOSE, PROOF
from filters.numeric.gaussian import variance, widen
from filters.numeric.jit import Array, compiled, inlined, scratch, view
from filters.numeric.linalg import fill, length
from filters.packed.constants import (
    ROW_TIME,
    Plan,
    SensorKind,
    as_plan,
    as_sensor,
    row_extras,
    row_parts,
    sensor_block,
    stated_std,
)
from filters.packed.memory import (
    Device,
    as_device,
    as_track,
    belief_at,
    component_of,
    device_of,
)
from filters.sensors.first_belief import ANY_HEIGHT

DEGREE = math.radians(RADIUS)  # metres


@inlined
def is_null_island(constants: Array, row: Array) -> bool:
    values = row_parts(as_plan(constants).m, row)[0]
    is_geodetic = as_sensor(sensor_block(constants, row)).kind == SensorKind.GEODETIC
    return bool(is_geodetic and values[0] == 0.0 and values[1] == 0.0)


@compiled
def screen(constants: Array, memory: Array, row: Array, seconds: float) -> tuple[float, bool]:
    """Change `row`, a copy, to what the filter should take.

    Returns the true length of the step, and whether the track's height had to be forgotten.
    """
    plan, track, block = as_plan(constants), as_track(memory), sensor_block(constants, row)
    record, sensor = device_of(plan, memory, row), as_sensor(block)
    device, (values, stds, _) = as_device(record), row_parts(plan.m, row)
    flat = min(2, sensor.size)
    if track.rows and is_null_island(constants, row):
        _set_aside(plan, row)
    if not sensor.is_locating or math.isnan(values[0] + values[flat - 1]):
        return seconds, False
    forgot = _screen_altitude(plan, memory, block, device, row)

    moved = grid = 0.0
    was_repeat = True
    for i in range(flat):
        component, metres = component_of(record, i), _metres(sensor.kind, i, values)
        moved += ((values[i] - component.value) * metres) ** 2
        grid, was_repeat = (
            max(grid, grid_of(component) * metres),
            was_repeat and not component.change,
        )
    since = max(0.0, row[ROW_TIME] - device.time)
    repeats = device.rows > 0 and moved == 0.0
    if repeats and not device.stale and (since or device.coarseness > 1.0):
        device.stale = (grid > 0.0 or not was_repeat) and _cannot_stop(plan, memory, record, grid)
    elif not repeats:
        device.stale = 0.0
    if plan.automatic and plan.sensors == 1 and device.rows:
        noise = math.sqrt(2 * track.noise_scale) * track.noise
        speed = length(view(belief_at(plan.n, memory, 0), plan.axes, (plan.axes,)))
        seconds = max(
            0.0, seconds + true_step(device, since, math.sqrt(moved) / noise, speed / noise) - since
        )
    for i in range(0 if device.stale and was_repeat else sensor.size):
        # A geodetic sensor's noises are east and north, and its values latitude and longitude.
        axis = 1 - i if sensor.kind == SensorKind.GEODETIC and i < 2 else i
        component = component_of(record, i)
        metres = _metres(sensor.kind, i, values) if sensor.kind == SensorKind.GEODETIC else 1.0
        noise = stated_std(plan, block, axis) if math.isnan(stds[axis]) else stds[axis]
        if not math.isnan(values[i]):
            component.value = component.value if device.rows else values[i]
            note_change(component, values[i], max(noise / metres, 1e-12 * abs(values[i])))
            if plan.automatic and grid_of(component) * metres > noise:
                # Twice the variance of rounding, since successive values are rounded alike.
                stds[axis] = math.hypot(noise, grid_of(component) * metres / math.sqrt(6))
    device.rows, device.time = device.rows + 1, row[ROW_TIME]
    if device.stale:
        _set_aside(plan, row)
    return seconds, forgot


@inlined
def _set_aside(plan: Plan, row: Array) -> None:
    fill(math.nan, view(row, 2, (len(row) - 2,)))


@inlined
def _metres(kind: int, index: int, values: Array) -> float:
    """In one unit of a value."""
    if kind == SensorKind.GEODETIC and index < 2:
        return DEGREE * (math.cos(math.radians(values[0])) if index else 1.0)
    return math.radians(values[0]) if kind == SensorKind.RADAR and index else 1.0


@inlined
def _cannot_stop(plan: Plan, memory: Array, record: Array, grid: float) -> bool:
    """Whether the target is too fast to have stood still since the position that is repeated."""
    track, belief, axes = as_track(memory), belief_at(plan.n, memory, 0), plan.axes
    spread = math.sqrt(track.noise_scale * variance(plan.n, belief, axes))
    speed = length(view(belief, axes, (min(axes, 2),))) - spread
    # Without metres to go by, only a repeat that noise could not have given is suspect.
    is_exact = plan.on_earth or component_of(record, 0).grid < track.unit / CLOSE
    too_fast = speed > BRAKING * unit_of_motion(plan, track) * max(track.interval, 1.0)
    return bool(is_exact and too_fast and track.rows >= PROOF and speed * track.interval > 2 * grid)


@inlined
def _screen_altitude(plan: Plan, memory: Array, block: Array, device: Device, row: Array) -> bool:
    """0 stands for none where the last altitude was far from it; a radar then takes that one."""
    direction, sensor, track = scratch((plan.n,)), as_sensor(block), as_track(memory)
    if sensor.alt_std:
        extras = row_extras(plan.m, row)
        is_none = extras[1] == 0.0 and device.altitude**2 > CLOSE * sensor.alt_std**2
        if (is_none or math.isnan(extras[1])) and device.altitude:
            extras[1] = device.altitude
        device.altitude = device.altitude if math.isnan(extras[1]) else extras[1]
    if sensor.kind != SensorKind.GEODETIC or sensor.size < 3:
        return False
    values, far = row_parts(plan.m, row)[0], CLOSE * stated_std(plan, block, 2) ** 2
    if values[2] == 0.0 and min(device.altitude**2, belief_at(plan.n, memory, 0)[2] ** 2) > far:
        values[2] = math.nan
    if not values[2] or math.isnan(values[2]):
        return False
    # The first real altitude, after zeros that may have been none
    belief = belief_at(plan.n, memory, 0)
    is_zero = track.rows > 0 and abs(belief[2]) < 1e-6 and variance(plan.n, belief, 2) < far
    forgets = is_zero and not device.altitude and values[2] ** 2 > far
    device.altitude = values[2]
    fill(0.0, direction)
    direction[2] = ANY_HEIGHT
    for index in range(int(track.count) if forgets else 0):
        widen(plan.n, belief_at(plan.n, memory, index), direction)
    return forgets
