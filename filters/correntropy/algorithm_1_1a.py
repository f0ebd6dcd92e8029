"""Algorithms 1 and 1a as the paper lists them, with the inversions that make them fragile.

Algorithm 1 works on the full covariance. Between steps it is kept as a factor, like the others'.
Where a matrix cannot be factorised or inverted, the result holds NaN.
"""

import math

from filters.correntropy.algorithm_1b import correct_state, joseph_factor, move_state
from filters.correntropy.equations import measurement_parts, motion_parts
from filters.numeric.gaussian import read_factor, write_factor
from filters.numeric.jit import Array, compiled, scratch, view
from filters.numeric.linalg import multiply, place, row_product, triangularise

ROUND_OFF = 1e-14  # a pivot this far below zero, relative to its variance, is zero


@compiled
def time_update_1(n: int, motion: Array, noise_scale: float, belief: Array) -> None:
    """x ← F x + B u, and P ← F P Fᵀ + G Q Gᵀ."""
    S, P, Q = scratch((n, n)), scratch((n, n)), scratch((n, n))
    F, noise, shift = motion_parts(n, motion)
    move_state(F, shift, belief)
    read_factor(belief, S)
    _times_transpose(S, S, P)
    _congruence(F, P, P)
    _times_transpose(noise, noise, Q)
    _add(Q, noise_scale**2, P)
    _cholesky(P, S)
    write_factor(S, belief)


@compiled
def measurement_update_1(n: int, m: int, measurement: Array, weight: float, belief: Array) -> None:
    """K = λ (P⁻¹ + λ Hᵀ R⁻¹ H)⁻¹ Hᵀ R⁻¹, and P ← (I − K H) P (I − K H)ᵀ + K R Kᵀ."""
    S, P, A, B = scratch((n, n)), scratch((n, n)), scratch((n, n)), scratch((n, n))
    whitened, K, KR = scratch((n, m)), scratch((n, m)), scratch((n, m))
    H, chol_R, y = measurement_parts(n, m, measurement)
    read_factor(belief, S)
    _times_transpose(S, S, P)

    _inverse_transpose(S, B)
    _times_transpose(B, B, A)
    _whiten(H, chol_R, whitened)
    _times_transpose(whitened, whitened, B)
    _add(B, weight, A)
    _cholesky(A, B)
    _gain(B, whitened, chol_R, weight, K)

    _product(K, H, A)
    for i in range(n):
        for j in range(n):
            A[i, j] = (1.0 if i == j else 0.0) - A[i, j]
    _congruence(A, P, P)
    _product(K, chol_R, KR)
    _times_transpose(KR, KR, B)
    _add(B, 1.0, P)
    _cholesky(P, S)
    write_factor(S, belief)
    correct_state(K, H, y, belief)


@compiled
def measurement_update_1a(n: int, m: int, measurement: Array, weight: float, belief: Array) -> None:
    """[P^−ᵀ/², λ^½ Hᵀ R^−ᵀ/²] → [P̂^−ᵀ/², 0] gives the gain; the Joseph array gives the factor."""
    S, information, pre_array = scratch((n, n)), scratch((n, n)), scratch((n, n + m))
    whitened, K, HS = scratch((n, m)), scratch((n, m)), scratch((m, n))
    H, chol_R, y = measurement_parts(n, m, measurement)
    read_factor(belief, S)

    _inverse_transpose(S, information)
    _whiten(H, chol_R, whitened)
    place(information, 1.0, 0, 0, pre_array)
    place(whitened, math.sqrt(weight), 0, n, pre_array)
    triangularise(pre_array, information)
    _gain(information, whitened, chol_R, weight, K)

    correct_state(K, H, y, belief)
    _product(H, S, HS)
    joseph_factor(K, HS, chol_R, S)
    write_factor(S, belief)


@compiled
def _gain(information: Array, whitened: Array, chol_R: Array, weight: float, K: Array) -> None:
    """K = λ P̂ Hᵀ R⁻¹, from the lower factor of P̂⁻¹ and from Hᵀ R^−ᵀ/²."""
    n, m = K.shape
    root, P, inverse, right = scratch((n, n)), scratch((n, n)), scratch((m, m)), scratch((n, m))
    _inverse_transpose(information, root)
    _times_transpose(root, root, P)
    _inverse_transpose(chol_R, inverse)
    _times_transpose(whitened, inverse, right)
    _product(P, right, K)
    place(K, weight, 0, 0, K)


@compiled
def _whiten(H: Array, chol_R: Array, whitened: Array) -> None:
    """Hᵀ R^−ᵀ/²."""
    m, n = H.shape
    inverse, transposed = scratch((m, m)), scratch((n, m))
    _inverse_transpose(chol_R, inverse)
    for i in range(m):
        place(view(H, i * n, (n, 1)), 1.0, 0, i, transposed)
    _product(transposed, inverse, whitened)


@compiled
def _inverse_transpose(L: Array, inverse: Array) -> None:
    for j in range(len(L)):
        for i in range(len(L)):
            total = 1.0 if i == j else 0.0
            for k in range(j, i):
                total -= L[i, k] * inverse[j, k]
            inverse[j, i] = total / L[i, i]


@compiled
def _cholesky(P: Array, L: Array) -> None:
    for j in range(len(P)):
        for i in range(len(P)):
            total = P[i, j]
            for k in range(min(i, j)):
                total -= L[i, k] * L[j, k]
            if i == j:
                L[j, j] = 0.0 if -ROUND_OFF * P[j, j] <= total <= 0.0 else math.sqrt(total)
            else:
                L[i, j] = total / L[j, j] if i > j and L[j, j] != 0.0 else 0.0


@compiled
def _congruence(A: Array, P: Array, result: Array) -> None:
    """A P Aᵀ."""
    left = scratch(A.shape)
    _product(A, P, left)
    _times_transpose(left, A, result)


@compiled
def _product(A: Array, B: Array, product: Array) -> None:
    multiply(A, B, product)


@compiled
def _times_transpose(A: Array, B: Array, product: Array) -> None:
    for i in range(len(A)):
        for j in range(len(B)):
            product[i, j] = row_product(A, i, B, j)


@compiled
def _add(A: Array, scale: float, total: Array) -> None:
    for i in range(len(A)):
        for j in range(len(A)):
            total[i, j] += scale * A[i, j]
