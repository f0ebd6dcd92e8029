"""From sensors to checked matrices."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from filters.config import checks
from filters.config.checks import ConfigError
from filters.config.options import Geodetic, LinearSensor, Position, Radar, Sensor
from filters.motion.models import PAPER_LABELS, Dynamics
from filters.numeric.jit import Array
from filters.packed.constants import SensorKind

MOST_VALUES = 32


@dataclass(frozen=True)
class Measuring:
    """y = H x + R^½ v. For a radar, and on the Earth, each step fills in the rest of H."""

    kind: SensorKind
    H: Array
    chol_R: Array
    noise_field: str
    on_earth: bool = False
    station: tuple[float, ...] = (0.0, 0.0, 0.0)
    velocity_std: float = 0.0  # or a radar's of range rate; 0 if it measures none
    alt_std: float = 0.0


def count_axes(sensors: Sequence[Sensor], derivatives: int) -> int:
    """The axes of a model that steps by time: as many as any sensor sees."""
    most = 0
    for index, sensor in enumerate(sensors):
        with checks.blaming(index):
            most = max(most, _axes_seen(sensor, derivatives))
    return most


def _axes_seen(sensor: Sensor, derivatives: int) -> int:
    if isinstance(sensor, Radar):
        return 2 if sensor.elevation_std is None else 3
    if isinstance(sensor, LinearSensor):
        columns = checks.array("sensor.H", sensor.H, None, None).shape[1]
        if columns not in (derivatives, 2 * derivatives, 3 * derivatives):
            wanted = f"{derivatives}, {2 * derivatives} or {3 * derivatives}"
            raise ConfigError(
                "sensor.H", f"got {columns} columns, expected {wanted} for this model"
            )
        return int(columns // derivatives)
    return len(_stds(sensor))


def measuring_of(sensor: Sensor, dynamics: Dynamics) -> Measuring:
    measuring = _position_part(sensor, dynamics)
    field = "range_rate_std" if isinstance(sensor, Radar) else "velocity_std"
    if (std := getattr(sensor, field, None)) is not None:
        if dynamics.axes < 2:
            wanted = "a model that steps by time, with two or three axes"
            raise ConfigError(f"sensor.{field}", f"got {std!r}, expected it only with {wanted}")
        measuring = replace(measuring, velocity_std=checks.positive(f"sensor.{field}", std))
    if isinstance(sensor, Radar) and sensor.alt_std is not None:
        if sensor.elevation_std is not None:
            raise ConfigError("sensor.alt_std", "got it beside elevation_std, expected one of them")
        measuring = replace(measuring, alt_std=checks.positive("sensor.alt_std", sensor.alt_std))
    return measuring


def _position_part(sensor: Sensor, dynamics: Dynamics) -> Measuring:
    n = len(dynamics.labels)
    if isinstance(sensor, LinearSensor):
        H = observation_matrix("sensor.H", sensor.H, n, MOST_VALUES)
        chol_R = checks.covariance_factor("sensor.R", sensor.R, len(H))
        return Measuring(SensorKind.LINEAR, H, chol_R, "sensor.R")
    if isinstance(sensor, Position) and dynamics.labels != PAPER_LABELS:
        stds = _stds(sensor)
        H = _selection(len(stds), dynamics.labels)
        return Measuring(SensorKind.LINEAR, H, np.diag(stds), "sensor.std")
    if isinstance(sensor, Position) or not dynamics.axes:
        found = f"a {type(sensor).__name__.lower()} sensor, which this model's states do not suit"
        wanted = "a linear sensor, or a constant_velocity or constant_acceleration model"
        raise ConfigError("sensor", f"got {found}; expected {wanted}")
    if isinstance(sensor, Geodetic):
        stds = _stds(sensor)
        H = np.eye(len(stds), n)
        return Measuring(SensorKind.GEODETIC, H, np.diag(stds), "sensor.std", on_earth=True)
    return _radar(sensor, n)


def observation_matrix(field: str, value: ArrayLike, n: int, most_rows: int) -> Array:
    H = checks.array(field, value, None, n)
    if len(H) > most_rows:
        raise ConfigError(field, f"got {len(H)} rows, expected at most {most_rows}")
    return H


def _stds(sensor: Position | Geodetic) -> Array:
    return checks.stds("sensor.std", sensor.std, 2 if isinstance(sensor, Geodetic) else 1, 3)


def _selection(size: int, labels: tuple[str, ...]) -> Array:
    """Picks the states labelled x, y and z, or else the first ones."""
    if size > len(labels):
        reason = f"got a list of {size}, expected at most the model's {len(labels)} states"
        raise ConfigError("sensor.std", reason)
    if set("xyz"[:size]) <= set(labels):
        return np.eye(len(labels))[[labels.index(axis) for axis in "xyz"[:size]]]
    return np.eye(size, len(labels))


def _radar(radar: Radar, n: int) -> Measuring:
    stds = [
        checks.positive("sensor.range_std", radar.range_std),
        checks.positive("sensor.bearing_std", radar.bearing_std),
    ]
    if radar.elevation_std is not None:
        stds.append(checks.positive("sensor.elevation_std", radar.elevation_std))
    H, on_earth = np.zeros((len(stds), n)), radar.site is not None
    return Measuring(SensorKind.RADAR, H, np.diag(stds), "sensor", on_earth, _station(radar))


def _station(radar: Radar) -> tuple[float, ...]:
    if radar.site is None:
        place = checks.array(
            "sensor.position", [0, 0] if radar.position is None else radar.position, None
        )
        if len(place) not in (2, 3):
            raise ConfigError("sensor.position", f"got a list of {len(place)}, expected 2 or 3")
        return (*place, 0.0)[:3]
    if radar.position is not None:
        raise ConfigError("sensor", "got both position and site, expected one of them")
    return (
        math.radians(checks.number("sensor.site.lat", radar.site.lat, -90, 90)),
        math.radians(checks.number("sensor.site.lon", radar.site.lon, -360, 360)),
        checks.number("sensor.site.alt", radar.site.alt, -1e6, 1e9),
    )
