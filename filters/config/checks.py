"""Checks of what users configure. Each failure says what arrived and what was expected."""

import math
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
from numpy.typing import ArrayLike

from filters.numeric.jit import Array

LARGEST = 1e100  # of any entry, so that products of a few stay finite
LARGEST_VARIANCE = LARGEST**2
# Both apply after scaling each row and column to a variance of 1.
ASYMMETRY = 1e-8
NEGATIVE_EIGENVALUE = 1e-9


class ConfigError(ValueError):
    """A configuration that cannot be run. `sensor` is the index of the sensor at fault, if any."""

    def __init__(self, field: str, reason: str, sensor: int | None = None) -> None:
        super().__init__(field, reason, sensor)
        self.field, self.reason, self.sensor = field, reason, sensor

    def __str__(self) -> str:
        return f"{self.field}: {self.reason}"


@contextmanager
def blaming(sensor: int) -> Iterator[None]:
    """Name this sensor in any ConfigError raised inside."""
    try:
        yield
    except ConfigError as error:
        raise ConfigError(error.field, error.reason, sensor) from None


def number(field: str, value: float, low: float = -LARGEST, high: float = LARGEST) -> float:
    if not low <= value <= high:
        raise ConfigError(field, f"got {value:g}, expected a number from {low:g} to {high:g}")
    return float(value)


def positive(field: str, value: float) -> float:
    if not 0 < value <= LARGEST:
        raise ConfigError(field, f"got {value:g}, expected a number above 0, up to {LARGEST:g}")
    return float(value)


def array(field: str, value: ArrayLike, *shape: int | None, largest: float = LARGEST) -> Array:
    """A vector or matrix of finite numbers. An extent of None is any from 1 up."""
    try:
        found = np.array(value, dtype=np.float64)
    except (TypeError, ValueError, OverflowError):
        reason = f"got uneven rows or entries that are not numbers, expected {_describe(shape)}"
        raise ConfigError(field, reason) from None
    fits = found.ndim == len(shape) and all(
        wanted in (None, extent) for wanted, extent in zip(shape, found.shape, strict=True)
    )
    if not fits or not found.size:
        raise ConfigError(field, f"got {_describe(found.shape)}, expected {_describe(shape)}")
    if not (worst := np.abs(found).max()) <= largest:
        raise ConfigError(field, f"got an entry of size {worst:g}, expected at most {largest:g}")
    return found


def stds(field: str, value: ArrayLike, fewest: int, most: int) -> Array:
    found = array(field, value, None)
    if not fewest <= len(found) <= most:
        raise ConfigError(field, f"got {_describe(found.shape)}, expected {fewest} to {most}")
    number(field, found.min(), low=0)
    return found


def covariance_factor(field: str, value: ArrayLike, size: int) -> Array:
    """The lower triangular factor of a covariance, which may be singular."""
    matrix = array(field, value, size, size, largest=LARGEST_VARIANCE)
    variances = np.diag(matrix)
    if variances.min() < 0:
        raise ConfigError(field, f"got a variance of {variances.min():g}, expected none below 0")
    scale = np.sqrt(variances)
    if np.count_nonzero(matrix) == np.count_nonzero(variances):
        return np.diag(scale)
    bound = np.outer(scale, scale)
    if (uneven := np.abs(matrix - matrix.T) > ASYMMETRY * bound).any():
        i, j = np.argwhere(uneven)[0]
        found = f"{matrix[i, j]:.12g} at [{i}][{j}] and {matrix[j, i]:.12g} at [{j}][{i}]"
        raise ConfigError(field, f"got {found}, expected a symmetric matrix")
    indefinite = ConfigError(
        field, "got an indefinite matrix, expected a positive semidefinite one"
    )
    if (np.abs(matrix) > (1 + NEGATIVE_EIGENVALUE) * bound).any():
        raise indefinite
    correlation = (matrix + matrix.T) / 2 / np.where(bound > 0, bound, 1)
    eigenvalues, vectors = np.linalg.eigh(correlation)
    if eigenvalues[0] < -NEGATIVE_EIGENVALUE:
        raise indefinite
    eigenvalues[eigenvalues < 4 * size * math.ulp(1)] = 0
    return lower_factor(scale[:, None] * vectors * np.sqrt(eigenvalues))


def lower_factor(A: Array) -> Array:
    """The square lower triangular L with L Lᵀ = A Aᵀ; a dependent row leaves a column of zeros."""
    rest, L = A.copy(), np.zeros((len(A), len(A)))
    for i, floor in enumerate(1e-14 * np.abs(A).max(axis=1)):
        if (length := math.hypot(*rest[i])) > floor:
            direction = rest[i] / length
            L[i:, i] = rest[i:] @ direction
            rest[i:] -= np.outer(L[i:, i], direction)
    return L


def _describe(shape: tuple[int | None, ...]) -> str:
    match shape:
        case ():
            return "a single number"
        case (None,):
            return "a list of numbers"
        case (length,):
            return f"a list of {length}"
        case (None, None):
            return "a matrix"
        case (None, columns):
            return f"a matrix with {columns} columns"
        case (rows, None):
            return f"a matrix with {rows} rows"
    return f"a {'×'.join(map(str, shape))} matrix"
