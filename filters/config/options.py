"""What a filter is built from. Units are metres, seconds and degrees; TrackFilter checks it all."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from numpy.typing import ArrayLike


@dataclass(frozen=True)
class ConstantVelocity:
    """White acceleration of density `process_noise` (m²/s³).

    Left out, the noise is chosen automatically, allowing for at most `max_acceleration` (m/s²).
    """

    process_noise: float | None = None
    max_acceleration: float | None = None


@dataclass(frozen=True)
class ConstantAcceleration:
    """White jerk of density `process_noise` (m²/s⁵), chosen automatically if left out."""

    process_noise: float | None = None


@dataclass(frozen=True)
class LinearModel:
    """x ← F x + B u + G w, where w has covariance Q: one step for each measurement."""

    F: ArrayLike
    Q: ArrayLike
    G: ArrayLike | None = None
    B: ArrayLike | None = None
    labels: Sequence[str] | None = None


@dataclass(frozen=True)
class PaperRadar:
    """Example 1 of Kulikova's paper, with its own sensor (metres, radians) and initial state."""

    T: float = 10.0
    rho: float = 0.5
    sigma_r: float = 1000.0
    sigma_theta: float = 0.017
    sigma_1: float = 103 / 3
    sigma_2: float = math.sqrt(1.3e-8)


@dataclass(frozen=True)
class Site:
    """A place on the WGS 84 ellipsoid."""

    lat: float
    lon: float
    alt: float = 0.0


@dataclass(frozen=True)
class Radar:
    """Measures range, bearing and, given its std, elevation, from a `position` or a `site`.

    With `range_rate_std` it measures that too. With `alt_std`, a radar without elevation uses the
    target's altitude to turn slant range into ground range.
    """

    range_std: float
    bearing_std: float
    elevation_std: float | None = None
    position: ArrayLike | None = None
    site: Site | None = None
    range_rate_std: float | None = None
    alt_std: float | None = None


@dataclass(frozen=True)
class Position:
    """Measures as many of x, y and z as `std` has; with `velocity_std`, speed and course too."""

    std: ArrayLike
    velocity_std: float | None = None


@dataclass(frozen=True)
class Geodetic:
    """Measures latitude, longitude and perhaps altitude. `std` is metres east, north and up."""

    std: ArrayLike
    velocity_std: float | None = None


@dataclass(frozen=True)
class LinearSensor:
    """Measures H x + v, where v has covariance R."""

    H: ArrayLike
    R: ArrayLike


@dataclass(frozen=True)
class Adaptive:
    """Ignores outliers, and follows them once they have agreed for `patience` seconds."""

    patience: float = 3.0


@dataclass(frozen=True)
class Fixed:
    """λ = exp(−‖e‖² / 2 size²), the paper's formula."""

    size: float


@dataclass(frozen=True)
class Innovation:
    """The size is the innovation's own norm, so λ = exp(−1/2)."""


@dataclass(frozen=True)
class NoKernel:
    """λ = 1: a Kalman filter."""


@dataclass(frozen=True)
class Initial:
    """The belief before the first measurement. Give `covariance` or its lower factor."""

    state: ArrayLike
    covariance: ArrayLike | None = None
    cholesky: ArrayLike | None = None
    time: float | None = None


Model = ConstantVelocity | ConstantAcceleration | LinearModel | PaperRadar
Sensor = Radar | Position | Geodetic | LinearSensor
Kernel = Adaptive | Fixed | Innovation | NoKernel
