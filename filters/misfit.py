"""How far a measurement lies from a prediction."""

import math

from filters.equations import innovate, measurement_parts
from filters.gaussian import read_factor
from filters.jit import Array, compiled, inlined, scratch, sized
from filters.linalg import multiply, place, row_product, solve_lower, triangularise

FARTHEST = 1e300  # stands for a squared distance that overflows


@sized
def misfit(n: int, m: int, measurement: Array, belief: Array, each: Array) -> tuple[float, float]:
    """d² = eᵀ (H P Hᵀ + R)⁻¹ e, and the logarithm of that matrix's determinant.

    `each` receives every component's own d².
    """
    S, pre_array, L, e = scratch((n, n)), scratch((m, n + m)), scratch((m, m)), scratch((m,))
    H, chol_R, y = measurement_parts(n, m, measurement)
    read_factor(belief, S)
    multiply(H, S, pre_array)
    place(chol_R, 1.0, 0, n, pre_array)
    triangularise(pre_array, L)
    innovate(H, y, belief, e)
    return _distance(L, e, each), _log_determinant(L)


@compiled
def noise_misfit(
    n: int, m: int, measurement: Array, state: Array, each: Array
) -> tuple[float, float]:
    """As `misfit`, with R alone: ‖e‖² in the paper's kernel."""
    e = scratch((m,))
    H, chol_R, y = measurement_parts(n, m, measurement)
    innovate(H, y, state, e)
    return _distance(chol_R, e, each), _log_determinant(chol_R)


@inlined
def _distance(L: Array, e: Array, each: Array) -> float:
    for i in range(len(e)):
        spread = row_product(L, i, L, i)
        each[i] = _bounded(e[i] ** 2 / spread) if spread != 0.0 else 0.0
    solve_lower(L, e)
    total = 0.0
    for i in range(len(e)):
        total += e[i] ** 2
    return _bounded(total)


@inlined
def _log_determinant(L: Array) -> float:
    total, product = 0.0, 1.0
    for i in range(len(L)):
        product *= L[i, i] if L[i, i] != 0.0 else 1.0
        if not 1e-100 < product < 1e100:
            total, product = total + math.log(product), 1.0
    return 2 * (total + math.log(product))


@inlined
def _bounded(square: float) -> float:
    return square if square < FARTHEST else FARTHEST


@compiled
def chi_square(count: int, deviations: float) -> float:
    """The χ² quantile as rare as so many standard deviations, after Wilson and Hilferty."""
    spread = 2 / (9 * count)
    return count * (1 - spread + deviations * math.sqrt(spread)) ** 3
