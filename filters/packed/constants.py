"""A track's configuration in the form that compiled code reads: one vector of constants.

The vector holds a Plan, then the motion, the initial belief, and a block for each sensor.
"""

from enum import IntEnum

from filters.numeric.jit import Array, inlined, overlay, size_of, view


class Algorithm(IntEnum):
    CONVENTIONAL = 0  # 1
    SQUARE_ROOT = 1  # 1a
    STABLE = 2  # 1b


class KernelKind(IntEnum):
    ADAPTIVE = 0
    FIXED = 1
    INNOVATION = 2
    NONE = 3


class SensorKind(IntEnum):
    LINEAR = 0
    RADAR = 1
    GEODETIC = 2


class Plan:
    n: int  # states
    m: int  # values of the widest sensor
    axes: int  # of a model that steps by time; 0 for the others
    algorithm: int
    kernel: int
    per_component: bool
    on_earth: bool
    automatic: bool  # the process noise is not given
    process_noise: float
    max_acceleration: float
    patience: float
    kernel_size: float
    step_seconds: float  # what a step without a time counts for, against `patience`
    has_initial: bool
    initial_time: float
    origin_lat: float  # radians; NaN when the first fix is the origin
    origin_lon: float
    # Offsets into the constants
    motion_at: int
    initial_at: int
    sensors_at: int
    sensor_size: int
    sensors: int
    # Offsets into a track's memory
    habits_at: int
    devices_at: int
    frame_at: int
    # Offsets into an estimate
    innovation_at: int
    weights_at: int
    geo_at: int
    velocity_weight_at: int  # 0 where no sensor measures one


class SensorPlan:
    """Heads a sensor's block. Its H and R^½ follow, padded to the widest sensor."""

    kind: int
    size: int
    is_locating: bool  # its values are a place, each with a noise of its own
    # Where a radar stands: x, y, z, or latitude and longitude in radians and altitude.
    first: float
    second: float
    height: float
    velocity_std: float  # or a radar's of range rate; 0 if it measures none
    alt_std: float


class Overrides:
    """Heads one step's own matrices: the offset of each, or 0 where the usual one holds."""

    F_at: float
    noise_at: float
    shift_at: float
    H_at: float
    chol_R_at: float


SENSOR_HEAD = size_of(SensorPlan)
OVERRIDES_HEAD = size_of(Overrides)

as_plan = overlay(Plan)
as_sensor = overlay(SensorPlan)
as_overrides = overlay(Overrides)

# Columns of a measurement row. The values are followed by their stds, the platform's x, y, z
# and, if any sensor takes them, two extras: speed and course, or a radar's range rate and altitude.
ROW_TIME, ROW_SENSOR, ROW_VALUES = 0, 1, 2


@inlined
def has_sensor(constants: Array, row: Array) -> bool:
    return bool(0 <= row[ROW_SENSOR] < as_plan(constants).sensors)


@inlined
def sensor_block(constants: Array, row: Array) -> Array:
    plan = as_plan(constants)
    start = plan.sensors_at + int(row[ROW_SENSOR]) * plan.sensor_size
    return view(constants, start, (plan.sensor_size,))


@inlined
def stated_std(plan: Plan, block: Array, index: int) -> float:
    return float(block[SENSOR_HEAD + plan.m * (plan.n + index) + index])


@inlined
def row_parts(m: int, row: Array) -> tuple[Array, Array, Array]:
    """The values, their own stds, and the platform's position."""
    values, stds = view(row, ROW_VALUES, (m,)), view(row, ROW_VALUES + m, (m,))
    return values, stds, view(row, ROW_VALUES + 2 * m, (3,))


@inlined
def row_extras(m: int, row: Array) -> Array:
    return view(row, ROW_VALUES + 2 * m + 3, (2,))
