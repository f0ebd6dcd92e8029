"""How a measurement fits a hypothesis, and its density under each noise of a ladder.

This needs no step of the filter. The innovation is whitened once, by the least noise's H P Hᵀ + R,
and any further noise is taken to add to each whitened component's variance alone.
"""

import math

from filters.correntropy.equations import measurement_parts, measurement_size, motion_parts
from filters.numeric.gaussian import read_factor
from filters.numeric.jit import Array, inlined, scratch, sized, view
from filters.numeric.linalg import (
    multiply,
    multiply_lower,
    place,
    row_product,
    row_times,
    triangularise,
)

# A fit has these rows, with a column for each component.
ERROR = 0  # the innovation
WHITE = 1  # whitened
MOVING = 2  # the variance that a process noise of 1 adds to that
ERRING = 3  # the share of its variance that is the sensor's
SPREAD = 4  # the standard deviation that whitened it
FIT_ROWS = 5

WILDEST = 1e60  # standard deviations; the square of more could overflow
SLIGHTEST = 1e-30  # share of a variance


@inlined
def projection_size(n: int, m: int) -> int:
    return measurement_size(n, m) + m * m


@inlined
def fit_at(m: int, fits: Array, index: int) -> Array:
    return view(fits, index * FIT_ROWS * m, (FIT_ROWS, m))


@sized
def project(n: int, m: int, motion: Array, measurement: Array, projection: Array) -> None:
    """The measurement as an equation in the state before the step, then a factor of H Q Hᵀ."""
    noise = scratch((m, n))
    F, chol_Q, shift = motion_parts(n, motion)
    H, chol_R, y = measurement_parts(n, m, measurement)
    HF, same_chol_R, rest = measurement_parts(n, m, projection)
    multiply(H, F, HF)
    place(chol_R, 1.0, 0, 0, same_chol_R)
    for i in range(m):
        rest[i] = y[i] - row_times(H, i, shift)
    multiply(H, chol_Q, noise)
    triangularise(noise, view(projection, measurement_size(n, m), (m, m)))


@sized
def fit_to(
    n: int, m: int, projection: Array, least: float, apart: bool, belief: Array, fit: Array
) -> None:
    """`least` is the root of the process noise. `apart` keeps a spike out of other components."""
    S, pre_array, L = scratch((n, n)), scratch((m, n + 2 * m)), scratch((m, m))
    columns = scratch((m, 1 + 2 * m))
    HF, chol_R, y = measurement_parts(n, m, projection)
    chol_Q = view(projection, measurement_size(n, m), (m, m))
    read_factor(belief, S)
    multiply_lower(HF, S, pre_array)
    place(chol_Q, least, 0, n, pre_array)
    place(chol_R, 1.0, 0, n + m, pre_array)
    triangularise(pre_array, L)
    place(chol_Q, 1.0, 0, 1, columns)
    place(chol_R, 1.0, 0, 1 + m, columns)
    for i in range(m):
        fit[ERROR, i] = columns[i, 0] = y[i] - row_times(HF, i, belief)
        spread = math.sqrt(row_product(L, i, L, i)) if apart else L[i, i]
        inverse = 1.0 / spread if spread > 0.0 else 0.0
        for j in range(1 + 2 * m):
            for k in range(m):
                if k < i and not apart:
                    columns[i, j] -= L[i, k] * columns[k, j]
            columns[i, j] *= inverse
        moving = erring = 0.0
        for j in range(m):
            moving, erring = moving + columns[i, 1 + j] ** 2, erring + columns[i, 1 + m + j] ** 2
        fit[WHITE, i] = columns[i, 0] if abs(columns[i, 0]) < WILDEST else WILDEST
        fit[MOVING, i], fit[ERRING, i], fit[SPREAD, i] = moving, max(erring, SLIGHTEST), spread


@inlined
def misfit_of(fit: Array, components: int, extra: float) -> float:
    """d² of the components in a bit mask, with so much extra process noise."""
    total = 0.0
    for i in range(fit.shape[1]):
        if components >> i & 1:
            total += fit[WHITE, i] ** 2 / (1.0 + extra * fit[MOVING, i])
    return total


@inlined
def noise_misfit_of(fit: Array, components: int) -> float:
    """The same against the sensor's noise alone."""
    total = 0.0
    for i in range(fit.shape[1]):
        if components >> i & 1:
            total += fit[WHITE, i] ** 2 / fit[ERRING, i]
    return total


@inlined
def sharpness(fit: Array, components: int, usual: Array) -> float:
    """What turns this fit's densities into those of the `usual` one's whitened units."""
    ratio = 1.0
    for i in range(fit.shape[1]):
        if components >> i & 1 and fit[SPREAD, i] > 0.0 and usual[SPREAD, i] > 0.0:
            ratio *= usual[SPREAD, i] / fit[SPREAD, i]
    return ratio


@inlined
def densities(
    fit: Array,
    components: int,
    scale: float,
    own: tuple[float, float],
    slope: int,
    ladder: Array,
    table: Array,
) -> None:
    """For each noise of a ladder, the Gaussian's density and its peak, as two rows of `table`.

    A whitened variance is scale × (own[0] + own[1] × MOVING + the noise × the row `slope`).
    """
    steps = table.shape[1]
    for k in range(steps):
        table[0, k], table[1, k] = 0.0, 1.0
    for i in range(fit.shape[1]):
        if components >> i & 1:
            square, base = fit[WHITE, i] ** 2 / scale, own[0] + own[1] * fit[MOVING, i]
            gradient = fit[slope, i]
            for k in range(steps):
                precision = 1.0 / (base + gradient * ladder[k])
                table[0, k] += square * precision
                table[1, k] *= precision
    for k in range(steps):
        table[1, k] = math.sqrt(table[1, k])
        table[0, k] = _bell(table[0, k]) * table[1, k]


@inlined
def _bell(square: float) -> float:
    """exp(−d²/2) as (1 − d²/512)^256, which needs no call and so is vectorised."""
    value = 1.0 - square / 512.0 if square < 256.0 else 0.0
    for _ in range(8):
        value *= value
    return value
