"""From a measurement row of any sensor to the linear equation that the algorithms take."""

import math

from filters.correntropy.equations import (
    measurement_parts,
    presence,
    silence_missing,
    subtract_parallel_rows,
)
from filters.earth.frame import Frame
from filters.earth.geodesy import Vector, offset_to, turned
from filters.numeric.gaussian import variance
from filters.numeric.jit import Array, compiled, view
from filters.numeric.linalg import copy, fill, row_product, row_times
from filters.packed.constants import (
    SENSOR_HEAD,
    Algorithm,
    Plan,
    SensorKind,
    as_overrides,
    as_plan,
    as_sensor,
    row_extras,
    row_parts,
    sensor_block,
)
from filters.sensors.radar import observe_radar, station_of

NEARLY_LINEAR = 0.05  # a prediction's spread over its range, up to which polar errors are linear


@compiled
def observe(
    constants: Array,
    frame: Frame,
    row: Array,
    overrides: Array,
    belief: Array,
    believed: bool,
    measurement: Array,
    innovation: Array,
) -> tuple[int, Vector]:
    """Fill in the equation, and the innovation against `belief` in the sensor's own units.

    Returns the number of components present, and the position that they point to. A `believed`
    measurement will be given its full weight in every component.
    """
    plan, block = as_plan(constants), sensor_block(constants, row)
    sensor = as_sensor(block)
    n, m = plan.n, plan.m
    values, _, platform = row_parts(m, row)
    separately = plan.per_component and not believed
    _stated_equation(plan, block, row, overrides, measurement)
    if sensor.kind == SensorKind.RADAR:
        station = station_of(plan, sensor, platform)
        altitude = (row_extras(m, row)[1] if sensor.alt_std else math.nan), sensor.alt_std
        # Taken at the plot, a false bearing would spoil the range's row too.
        at_prediction = separately and _is_narrow(plan, belief, values[0])
        point = observe_radar(
            plan, frame, station, values, altitude, belief, at_prediction, measurement, innovation
        )
    elif sensor.kind == SensorKind.GEODETIC:
        point = _observe_geodetic(plan, frame, values, belief, measurement, innovation)
    else:
        point = _observe_linear(plan, values, belief, measurement, innovation)
    for i in range(m):
        if not presence(n, m, measurement)[i]:
            innovation[i] = math.nan
    count = silence_missing(n, m, measurement)
    if sensor.kind == SensorKind.LINEAR and plan.algorithm == Algorithm.STABLE and not separately:
        subtract_parallel_rows(n, m, measurement)
    return count, point


@compiled
def _stated_equation(
    plan: Plan, block: Array, row: Array, overrides: Array, measurement: Array
) -> None:
    """The sensor's H and R^½, unless this step has its own; and which components are present."""
    n, m = plan.n, plan.m
    _, chol_R, _ = measurement_parts(n, m, measurement)
    values, stds, _ = row_parts(m, row)
    copy(view(block, SENSOR_HEAD, (m * (n + m),)), view(measurement, 0, (m * (n + m),)))
    if len(overrides):
        own = as_overrides(overrides)
        if own.H_at:
            copy(view(overrides, int(own.H_at), (m * n,)), view(measurement, 0, (m * n,)))
        if own.chol_R_at:
            copy(view(overrides, int(own.chol_R_at), (m * m,)), view(chol_R, 0, (m * m,)))
    for i in range(m):
        presence(n, m, measurement)[i] = i < as_sensor(block).size and not math.isnan(values[i])
        if not math.isnan(stds[i]):
            fill(0.0, view(chol_R, i * m, (m,)))
            chol_R[i, i] = stds[i]


@compiled
def _observe_linear(
    plan: Plan, values: Array, state: Array, measurement: Array, innovation: Array
) -> Vector:
    H, _, y = measurement_parts(plan.n, plan.m, measurement)
    for i in range(plan.m):
        y[i] = values[i]
        innovation[i] = values[i] - row_times(H, i, state)
    if not plan.axes:
        return 0.0, 0.0, 0.0
    return _back_project(H, y, 0), _back_project(H, y, 1), _back_project(H, y, 2)


@compiled
def _back_project(H: Array, y: Array, axis: int) -> float:
    """The last value that measures this state and nothing else, or 0."""
    found = 0.0
    for i in range(len(y) if axis < H.shape[1] else 0):
        if H[i, axis] and H[i, axis] ** 2 == row_product(H, i, H, i) and not math.isnan(y[i]):
            found = y[i] / H[i, axis]
    return found


@compiled
def _observe_geodetic(
    plan: Plan, frame: Frame, values: Array, state: Array, measurement: Array, innovation: Array
) -> Vector:
    """Metres east, north and up from the frame's centre, in that order."""
    H, _, y = measurement_parts(plan.n, plan.m, measurement)
    present = presence(plan.n, plan.m, measurement)
    lat = math.radians(values[0]) if present[0] else frame.lat
    lon = math.radians(values[1]) if present[1] else frame.lon
    present[0], present[1] = present[1], present[0]
    y[0], y[1] = offset_to(frame.lat, frame.lon, lat, lon)
    H[0, 0], H[0, 1] = turned(1.0, 0.0, -frame.twist)
    H[1, 0], H[1, 1] = -H[0, 1], H[0, 0]
    alt = 0.0
    if plan.m > 2 and present[2]:
        alt = y[2] = values[2]
    for i in range(plan.m):
        innovation[i] = y[i] - row_times(H, i, state)
    return H[0, 0] * y[0] + H[1, 0] * y[1], H[0, 1] * y[0] + H[1, 1] * y[1], alt


@compiled
def _is_narrow(plan: Plan, belief: Array, distance: float) -> bool:
    spread = variance(plan.n, belief, 0) + variance(plan.n, belief, 1)
    return bool(spread < (NEARLY_LINEAR * distance) ** 2)
