"""How far a measurement lies from a prediction."""

from filters.correntropy.equations import innovate, measurement_parts
from filters.numeric.gaussian import read_factor
from filters.numeric.jit import Array, inlined, scratch, sized
from filters.numeric.linalg import multiply_lower, place, row_product, solve_lower, triangularise

FARTHEST = 1e300  # stands for a squared distance that overflows


@sized
def misfit(
    n: int, m: int, measurement: Array, belief: Array, each: Array, vagueness: Array
) -> tuple[float, float]:
    """d² = eᵀ (H P Hᵀ + R)⁻¹ e, and the volume of that covariance in units of R's.

    `each` receives every component's own d², and `vagueness` its variance in units of its noise.
    """
    S, pre_array, L, e = scratch((n, n)), scratch((m, n + m)), scratch((m, m)), scratch((m,))
    H, chol_R, y = measurement_parts(n, m, measurement)
    read_factor(belief, S)
    multiply_lower(H, S, pre_array)
    place(chol_R, 1.0, 0, n, pre_array)
    triangularise(pre_array, L)
    volume = 1.0
    for i in range(m):
        noise = row_product(chol_R, i, chol_R, i)
        vagueness[i] = row_product(L, i, L, i) / noise if noise > 0.0 else 1.0
        volume *= L[i, i] / chol_R[i, i] if chol_R[i, i] > 0.0 else 1.0
    innovate(H, y, belief, e)
    return _distance(L, e, each), volume


@sized
def noise_misfit(n: int, m: int, measurement: Array, state: Array, each: Array) -> float:
    """eᵀ R⁻¹ e, which is ‖e‖² in the paper's kernel; `each` as in `misfit`."""
    e = scratch((m,))
    H, chol_R, y = measurement_parts(n, m, measurement)
    innovate(H, y, state, e)
    return _distance(chol_R, e, each)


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
def _bounded(square: float) -> float:
    return square if square < FARTHEST else FARTHEST
