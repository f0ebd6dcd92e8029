"""The columns of an estimate. This is a stored format."""

import functools
from enum import IntEnum

import numpy as np

from filters.numeric.jit import Array, Indices

STATUS, TIME, WEIGHT, NIS, PROCESS_NOISE, BELIEF = range(6)
GEO_SIZE = 5
OUTLIER_WEIGHT = 0.1  # a measurement with less is reported as an outlier


class Status(IntEnum):
    STARTED = 0
    UPDATED = 1
    OUTLIER = 2
    RECOVERED = 3
    COASTED = 4
    # Failures, which leave the track as it was:
    BREAKDOWN = 5  # of Algorithm 1 or 1a
    CANNOT_START = 6  # too few components for a first position
    OVERFLOW = 7


class Reason(IntEnum):
    """Why the adaptive kernel set a row, or its altitude, aside."""

    NONE = 0
    NO_FIX = 1  # latitude and longitude were exactly 0
    STALE = 2  # an exact repeat, where the target could not have stopped
    NO_ALTITUDE = 3  # an altitude of exactly 0, far from the track's


class Layout:
    """Indices and slices into the last axis of an array of estimates."""

    status = STATUS
    time = TIME
    weight = WEIGHT
    nis = NIS
    process_noise = PROCESS_NOISE

    def __init__(
        self, n: int, m: int, *, per_component: bool, on_earth: bool, velocity: bool = False
    ) -> None:
        self._n = n
        self.state = slice(BELIEF, BELIEF + n)
        self.cholesky = _after(self.state, n * (n + 1) // 2)
        self.innovation = _after(self.cholesky, m)
        self.weights = _after(self.innovation, m if per_component else 0)
        self.geo = _after(self.weights, GEO_SIZE if on_earth else 0)
        self.velocity_weight = _after(self.geo, 1 if velocity else 0)
        self.size: int = self.velocity_weight.stop

    def std(self, estimates: Array) -> Array:
        """[N, n]: the square roots of each covariance's diagonal."""
        squares = np.square(estimates[:, self.cholesky])
        return np.sqrt(np.add.reduceat(squares, _row_starts(self._n), axis=1))

    def factors(self, estimates: Array) -> Array:
        """[N, n, n]: each covariance's lower triangular factor."""
        factors = np.zeros((len(estimates), self._n * self._n))
        factors[:, _lower_triangle(self._n)] = estimates[:, self.cholesky]
        return factors.reshape(-1, self._n, self._n)

    def covariances(self, estimates: Array) -> Array:
        """[N, n, n]."""
        factors = self.factors(estimates)
        covariances: Array = np.einsum("nik,njk->nij", factors, factors)
        return covariances


def _after(previous: slice, size: int) -> slice:
    return slice(previous.stop, previous.stop + size)


@functools.cache
def _row_starts(n: int) -> Indices:
    return np.cumsum(np.arange(n, dtype=np.int64))


@functools.cache
def _lower_triangle(n: int) -> Indices:
    return np.flatnonzero(np.tri(n))
