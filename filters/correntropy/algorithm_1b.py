"""Algorithm 1b of the paper, in array form, with one weight for each measured component."""

import math

from filters.correntropy.equations import innovate, measurement_parts, motion_parts
from filters.numeric.gaussian import read_factor, write_factor
from filters.numeric.jit import Array, inlined, scratch, sized
from filters.numeric.linalg import (
    clear,
    copy,
    multiply,
    multiply_lower,
    place,
    row_times,
    triangularise,
)


@sized
def time_update(n: int, m: int, motion: Array, noise_scale: float, belief: Array) -> None:
    """x ← F x + B u, and [F S, G Q^½] → [S, 0]."""
    S, pre_array = scratch((n, n)), scratch((n, 2 * n))
    F, noise, shift = motion_parts(n, motion)
    move_state(F, shift, belief)
    read_factor(belief, S)
    multiply_lower(F, S, pre_array)
    place(noise, noise_scale, 0, n, pre_array)
    triangularise(pre_array, S)
    write_factor(S, belief)


@sized
def measurement_update(n: int, m: int, measurement: Array, weights: Array, belief: Array) -> None:
    """The paper's listing when all the weights are λ."""
    S, HS, K = scratch((n, n)), scratch((m, n)), scratch((n, m))
    H, chol_R, y = measurement_parts(n, m, measurement)
    read_factor(belief, S)
    multiply_lower(H, S, HS)
    _gain(S, HS, chol_R, weights, K)
    correct_state(K, H, y, belief)
    joseph_factor(K, HS, chol_R, S)
    write_factor(S, belief)


@inlined
def _gain(S: Array, HS: Array, chol_R: Array, weights: Array, K: Array) -> None:
    """[[R^½, Λ^½ H S], [0, S]] → [[Re^½, 0], [K̄, ·]], and K = K̄ Re^−½ Λ^½."""
    m, n = HS.shape
    pre_array, post_array, roots = scratch((m + n, m + n)), scratch((m + n, m)), scratch((m,))
    clear(pre_array)
    place(chol_R, 1.0, 0, 0, pre_array)
    place(S, 1.0, m, m, pre_array)
    for i in range(m):
        roots[i] = math.sqrt(weights[i])
        for j in range(n):
            pre_array[i, m + j] = roots[i] * HS[i, j]
    triangularise(pre_array, post_array)
    for j in range(m - 1, -1, -1):
        inverse = 1.0 / post_array[j, j] if post_array[j, j] != 0.0 else 0.0
        for i in range(n):
            total = post_array[m + i, j]
            for k in range(j + 1, m):
                total -= K[i, k] * post_array[k, j]
            K[i, j] = total * inverse
    for i in range(n):
        for j in range(m):
            K[i, j] *= roots[j]


@inlined
def move_state(F: Array, shift: Array, x: Array) -> None:
    """x ← F x + B u."""
    before = scratch((len(F),))
    copy(x, before)
    for i in range(len(F)):
        x[i] = row_times(F, i, before) + shift[i]


@inlined
def correct_state(K: Array, H: Array, y: Array, x: Array) -> None:
    """x ← x + K (y − H x)."""
    e = scratch((len(y),))
    innovate(H, y, x, e)
    for i in range(len(K)):
        x[i] += row_times(K, i, e)


@inlined
def joseph_factor(K: Array, HS: Array, chol_R: Array, S: Array) -> None:
    """[(I − K H) S, K R^½] → [S, 0]."""
    n, m = K.shape
    pre_array, noise = scratch((n, n + m)), scratch((n, m))
    multiply(K, HS, pre_array)
    for i in range(n):
        for j in range(n):
            pre_array[i, j] = S[i, j] - pre_array[i, j]
    multiply(K, chol_R, noise)
    place(noise, 1.0, 0, n, pre_array)
    triangularise(pre_array, S)
