"""A belief is a Gaussian in one vector: the state x, then the rows of the triangle S = P^½."""

import math

from filters.numeric.jit import Array, compiled, inlined, scratch, sized, view
from filters.numeric.linalg import place, triangularise


@inlined
def belief_size(n: int) -> int:
    return n + n * (n + 1) // 2


@inlined
def _factor_index(n: int, i: int, j: int) -> int:
    return n + (i * (i + 1) >> 1) + j


@inlined
def read_factor(belief: Array, S: Array) -> None:
    n = len(S)
    for i in range(n):
        for j in range(n):
            S[i, j] = belief[_factor_index(n, i, j)] if j <= i else 0.0


@inlined
def write_factor(S: Array, belief: Array) -> None:
    n = len(S)
    for i in range(n):
        for j in range(i + 1):
            belief[_factor_index(n, i, j)] = S[i, j]


@inlined
def variance(n: int, belief: Array, i: int) -> float:
    """P[i, i]."""
    total = 0.0
    for j in range(i + 1):
        total += belief[_factor_index(n, i, j)] ** 2
    return total


@compiled
def widen(n: int, belief: Array, direction: Array) -> None:
    """Add u uᵀ to P: one more column in the pre-array."""
    S, pre_array = scratch((n, n)), scratch((n, n + 1))
    read_factor(belief, S)
    place(S, 1.0, 0, 0, pre_array)
    place(view(direction, 0, (n, 1)), 1.0, 0, n, pre_array)
    triangularise(pre_array, S)
    write_factor(S, belief)


@sized
def absorb(n: int, m: int, other: Array, share: float, belief: Array) -> None:
    """Give `belief` the mean and covariance of a mixture in which `other` has that share.

    P = (1 − s) P₁ + s P₂ + s (1 − s) (x₂ − x₁)(x₂ − x₁)ᵀ, without forming it.
    """
    S, pre_array = scratch((n, n)), scratch((n, 2 * n + 1))
    kept, taken = math.sqrt(1.0 - share), math.sqrt(share)
    read_factor(belief, S)
    place(S, kept, 0, 0, pre_array)
    read_factor(other, S)
    place(S, taken, 0, n, pre_array)
    for i in range(n):
        apart = other[i] - belief[i]
        pre_array[i, 2 * n] = kept * taken * apart
        belief[i] += share * apart
    triangularise(pre_array, S)
    write_factor(S, belief)
