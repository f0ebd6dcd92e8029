"""Checks that the parts of a configuration suit each other, and packs them for compiled code."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from filters.config import checks
from filters.config.checks import ConfigError
from filters.config.options import Adaptive, Fixed, Initial, Innovation, Kernel
from filters.earth.frame import FRAME_SIZE
from filters.motion.models import Dynamics, initial_belief, square_noise
from filters.numeric.jit import Array, dtype_of, size_of
from filters.packed.constants import Algorithm, KernelKind, Plan, SensorKind, SensorPlan
from filters.packed.estimate import Layout
from filters.packed.memory import memory_offsets
from filters.sensors.matrices import Measuring

ALGORITHMS = {"1": Algorithm.CONVENTIONAL, "1a": Algorithm.SQUARE_ROOT, "1b": Algorithm.STABLE}
PLAN, SENSOR_PLAN = dtype_of(Plan), dtype_of(SensorPlan)


def check_combination(
    dynamics: Dynamics,
    sensors: Sequence[Measuring],
    algorithm: str,
    kernel: Kernel,
    per_component: bool,
) -> None:
    if algorithm not in ALGORITHMS:
        raise ConfigError("algorithm", f"got {algorithm!r}, expected '1b', '1a' or '1'")
    if per_component and algorithm != "1b":
        reason = f"got per_component with algorithm {algorithm}, expected algorithm 1b"
        raise ConfigError("weights", reason)
    if dynamics.process_noise is None and not isinstance(kernel, Adaptive):
        reason = "only the adaptive kernel chooses its own process noise: set model.process_noise"
        raise ConfigError("kernel", reason)
    for index, sensor in enumerate(sensors):
        if sensor.on_earth != sensors[0].on_earth:
            found = "sensors on the Earth (geodetic, or radar with a site) beside local ones"
            raise ConfigError("sensor", f"got {found}, expected one kind", index)
        with checks.blaming(index):
            check_invertible(sensor.noise_field, sensor.chol_R, algorithm, kernel)


def check_invertible(field: str, chol_R: Array, algorithm: str, kernel: Kernel) -> None:
    if (algorithm != "1b" or isinstance(kernel, Fixed)) and not np.diag(chol_R).all():
        user = "the fixed kernel" if isinstance(kernel, Fixed) else f"algorithm {algorithm}"
        found = f"a singular noise covariance, which {user} has to invert"
        reason = f"got {found}; expected a positive definite one, or 1b with another kernel"
        raise ConfigError(field, reason)


def pack(
    dynamics: Dynamics,
    sensors: Sequence[Measuring],
    algorithm: str,
    kernel: Kernel,
    initial: Initial | None,
    step_seconds: float,
    layout: Layout,
) -> tuple[Array, int]:
    """The constants that compiled code reads, and the size of a track's memory."""
    n, m = len(dynamics.labels), max(len(sensor.H) for sensor in sensors)
    noise = square_noise("model.Q", dynamics.G, dynamics.chol_Q)
    motion = np.concatenate([dynamics.F.ravel(), noise.ravel(), np.zeros(n)])
    belief = np.empty(0) if initial is None else initial_belief(initial, n)
    blocks = [_sensor_block(sensor, n, m) for sensor in sensors]
    sites = [each.station for each in sensors if each.on_earth and each.kind == SensorKind.RADAR]
    offsets = memory_offsets(
        n, m, len(sensors) if dynamics.axes else 0, adaptive=isinstance(kernel, Adaptive)
    )
    initial_time = math.nan
    if initial is not None and initial.time is not None:
        initial_time = checks.number("initial.time", initial.time)
    plan = _record(
        PLAN,
        n=n,
        m=m,
        axes=dynamics.axes,
        algorithm=ALGORITHMS[algorithm],
        per_component=layout.weights.stop > layout.weights.start,
        on_earth=sensors[0].on_earth,
        automatic=dynamics.process_noise is None,
        process_noise=dynamics.process_noise or 0.0,
        max_acceleration=dynamics.max_acceleration,
        step_seconds=step_seconds,
        has_initial=initial is not None,
        initial_time=initial_time,
        origin_lat=sites[0][0] if sites else math.nan,
        origin_lon=sites[0][1] if sites else math.nan,
        motion_at=size_of(Plan),
        initial_at=size_of(Plan) + len(motion),
        sensors_at=size_of(Plan) + len(motion) + len(belief),
        sensor_size=len(blocks[0]),
        sensors=len(blocks),
        innovation_at=layout.innovation.start,
        weights_at=layout.weights.start,
        geo_at=layout.geo.start,
        velocity_weight_at=layout.geo.stop if layout.size > layout.geo.stop else 0,
        **_kernel_fields(kernel),
        **offsets,
    )
    memory_size = offsets["frame_at"] + (FRAME_SIZE if sensors[0].on_earth else 0)
    return np.concatenate([plan, motion, belief, *blocks]), memory_size


def padded(matrix: Array, rows: int, columns: int) -> Array:
    """The matrix in the corner of a larger one of zeros, flat."""
    larger = np.zeros((rows, columns))
    larger[: len(matrix), : matrix.shape[1]] = matrix
    return larger.ravel()


def _kernel_fields(kernel: Kernel) -> dict[str, float]:
    if isinstance(kernel, Adaptive):
        patience = checks.number("kernel.patience", kernel.patience, low=0)
        return {"kernel": KernelKind.ADAPTIVE, "patience": patience}
    if isinstance(kernel, Fixed):
        size = checks.positive("kernel.size", kernel.size)
        return {"kernel": KernelKind.FIXED, "kernel_size": size}
    return {"kernel": KernelKind.INNOVATION if isinstance(kernel, Innovation) else KernelKind.NONE}


def _sensor_block(sensor: Measuring, n: int, m: int) -> Array:
    first, second, height = sensor.station
    head = _record(
        SENSOR_PLAN,
        kind=sensor.kind,
        size=len(sensor.H),
        is_locating=sensor.noise_field != "sensor.R",
        first=first,
        second=second,
        height=height,
        velocity_std=sensor.velocity_std,
        alt_std=sensor.alt_std,
    )
    return np.concatenate([head, padded(sensor.H, m, n), padded(sensor.chol_R, m, m)])


def _record(dtype: np.dtype[np.void], **fields: Any) -> Array:
    """A record's bytes as float64, with 0 in the fields that are not given."""
    values = tuple(fields.get(name, 0) for name in dtype.names or ())
    return np.array([values], dtype).view(np.float64)
