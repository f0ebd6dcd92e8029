"""The parts that a scenario is made of: a target, a sensor and a fault."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

Array = NDArray[np.float64]
Fault = Callable[[Array, Generator], Array]
"""Takes errors [N, 2] in standard deviations of the sensor, and returns worse ones."""

TICKS = 8  # integration steps between two measurements
CLEAN_START = 8  # measurements before the first spike or burst


@dataclass(frozen=True)
class Target:
    """Flies straight legs and steady turns, pushed about by white acceleration."""

    speed: float
    process_noise: float
    turn_acceleration: float = 0.0
    turn_degrees: tuple[float, float] = (40, 140)
    leg_seconds: tuple[float, float] = (30, 80)

    def path(self, time: Array, rng: Generator) -> Array:
        """Positions [N, 2] from the origin, on a random first heading."""
        ticks = np.interp(
            np.arange((len(time) - 1) * TICKS + 1) / TICKS, np.arange(len(time)), time
        )
        dt = np.diff(ticks)
        kick, jitter = rng.standard_normal((2, len(dt))) + 1j * rng.standard_normal((2, len(dt)))
        kick *= np.sqrt(self.process_noise * dt)
        jitter *= np.sqrt(self.process_noise * dt**3 / 12)
        # As complex numbers, v' = (v + kick) e^(iθ) is a running sum in the turning frame.
        heading = np.exp(1j * (rng.uniform(0, 2 * np.pi) + self._angle_turned(ticks, rng)))
        velocity = heading * (self.speed + np.r_[0, np.cumsum(kick)])
        moved = (velocity[:-1] + velocity[1:]) / 2 * dt + jitter
        position = np.r_[0, np.cumsum(moved)][::TICKS]
        return np.column_stack([position.real, position.imag])

    def _angle_turned(self, time: Array, rng: Generator) -> Array:
        corners, angles = [time[0]], [0.0]
        while self.turn_acceleration and corners[-1] < time[-1]:
            turn = np.radians(rng.uniform(*self.turn_degrees))
            begins = corners[-1] + rng.uniform(*self.leg_seconds)
            corners += [begins, begins + turn * self.speed / self.turn_acceleration]
            angles += [angles[-1], angles[-1] + rng.choice([-turn, turn])]
        return np.asarray(np.interp(time, corners, angles))


@dataclass(frozen=True)
class PositionSensor:
    """Reports x and y."""

    std: float

    def measure(self, truth: Array, errors: Array) -> Array:
        return truth + self.std * errors


@dataclass(frozen=True)
class RadarSensor:
    """Stands at the origin, and reports range and bearing in degrees."""

    range_std: float
    bearing_std: float

    def measure(self, truth: Array, errors: Array) -> Array:
        east, north = truth.T
        distance = np.hypot(east, north) + self.range_std * errors[:, 0]
        bearing = np.degrees(np.arctan2(east, north)) + self.bearing_std * errors[:, 1]
        return np.column_stack([np.abs(distance), (bearing + 180 * (distance < 0)) % 360])


def clean(errors: Array, rng: Generator) -> Array:
    return errors


def spikes(share: float, nearest: float = 15, farthest: float = 300) -> Fault:
    """Single false measurements, each in its own direction."""

    def fault(errors: Array, rng: Generator) -> Array:
        false = rng.random(len(errors)) < share
        false[:CLEAN_START] = False
        return errors + false[:, None] * _displacements(len(errors), nearest, farthest, rng)

    return fault


def bursts(longest: int, *, ghost: bool = False) -> Fault:
    """Runs of false measurements. A ghost's keep one offset, so they look like a target."""

    def fault(errors: Array, rng: Generator) -> Array:
        errors = errors.copy()
        start = CLEAN_START + rng.integers(10, 30)
        while start < len(errors):
            burst = errors[start : start + rng.integers(2, longest + 1)]
            burst += _displacements(1 if ghost else len(burst), 15, 150, rng)
            start += len(burst) + rng.integers(15, 50)
        return errors

    return fault


def heavy_tails(errors: Array, rng: Generator) -> Array:
    """Student's t with 2.5 degrees of freedom, in each component separately."""
    return rng.standard_t(2.5, errors.shape)


def false_start(errors: Array, rng: Generator) -> Array:
    """The first measurement belongs to something else."""
    return np.vstack([_displacements(1, 100, 1000, rng), errors[1:]])


def understated(errors: Array, rng: Generator) -> Array:
    """The sensor is worse than its data sheet."""
    return 2.5 * errors


def _displacements(count: int, nearest: float, farthest: float, rng: Generator) -> Array:
    direction = rng.standard_normal((count, 2))
    length = np.geomspace(nearest, farthest, 1000)[rng.integers(1000, size=count)]
    return np.asarray(direction * (length / np.hypot(*direction.T))[:, None])
