"""Small dense matrices, in compiled code. Results are written to the last argument."""

import math

from filters.numeric.jit import Array, inlined, view

LARGEST = 1e150  # beyond this a square overflows
SMALLEST_SQUARE = 1e-300  # its reciprocal is still finite


@inlined
def triangularise(A: Array, L: Array) -> None:
    """Find the lower triangular L with L Lᵀ = A Aᵀ and no negative diagonal entry. Destroys A.

    An L with fewer columns than rows receives the leading columns. This is modified Gram–Schmidt,
    which is Householder's method on [0, A] and as stable. A row that
    depends on those above it leaves a column of zeros.
    """
    rows, width = A.shape
    for i in range(L.shape[1]):
        square = row_product(A, i, A, i)
        inverse = 0.0 if square < SMALLEST_SQUARE else 1.0 / square
        root = 0.0 if square < SMALLEST_SQUARE else math.sqrt(square)
        for j in range(i):
            L[j, i] = 0.0
        L[i, i] = root
        for j in range(i + 1, rows):
            share = row_product(A, j, A, i) * inverse
            L[j, i] = share * root
            for k in range(width):
                A[j, k] -= share * A[i, k]


@inlined
def row_product(A: Array, i: int, B: Array, j: int) -> float:
    """Row i of A times row j of B."""
    one = other = -0.0  # two sums in turn, so that neither waits for the other
    for k in range(A.shape[1]):
        one, other = other, one + A[i, k] * B[j, k]
    return one + other


@inlined
def row_times(A: Array, i: int, v: Array) -> float:
    """Entry i of A v."""
    total = 0.0
    for k in range(A.shape[1]):
        total += A[i, k] * v[k]
    return total


@inlined
def length(v: Array) -> float:
    square = 0.0
    for i in range(len(v)):
        square += v[i] ** 2
    return math.sqrt(square)


@inlined
def multiply(A: Array, B: Array, product: Array) -> None:
    """A B, into the leading columns of `product`."""
    for i in range(A.shape[0]):
        for j in range(B.shape[1]):
            total = 0.0
            for k in range(A.shape[1]):
                total += A[i, k] * B[k, j]
            product[i, j] = total


@inlined
def multiply_lower(A: Array, L: Array, product: Array) -> None:
    """As `multiply`, for a lower triangular L."""
    for i in range(A.shape[0]):
        for j in range(len(L)):
            total = 0.0
            for k in range(len(L)):
                if k >= j:  # not range(j, ...): loops of one length are the ones that unroll
                    total += A[i, k] * L[k, j]
            product[i, j] = total


@inlined
def place(block: Array, scale: float, row: int, column: int, A: Array) -> None:
    """Write scale × block into A, with its corner at (row, column)."""
    for i in range(block.shape[0]):
        for j in range(block.shape[1]):
            A[row + i, column + j] = scale * block[i, j]


@inlined
def solve_lower(L: Array, v: Array) -> None:
    """Replace v by L⁻¹ v. Where L has a zero on its diagonal, v gets one too."""
    for i in range(len(v)):
        total = v[i]
        for k in range(i):
            total -= L[i, k] * v[k]
        v[i] = total / L[i, i] if L[i, i] != 0.0 else 0.0


@inlined
def line(table: Array, index: int) -> Array:
    return view(table, index * table.shape[1], (table.shape[1],))


@inlined
def copy(source: Array, target: Array) -> None:
    for i in range(len(target)):
        target[i] = source[i]


@inlined
def fill(value: float, target: Array) -> None:
    for i in range(len(target)):
        target[i] = value


@inlined
def clear(A: Array) -> None:
    for i in range(A.shape[0]):
        for j in range(A.shape[1]):
            A[i, j] = 0.0


@inlined
def all_finite(v: Array) -> bool:
    """0 × v is zero unless v holds an infinity or a NaN."""
    a = b = c = d = 0.0
    for i in range(len(v)):
        a, b, c, d = b, c, d, a + 0.0 * v[i]
    return a + b + c + d == 0.0


@inlined
def all_below(limit: float, v: Array) -> bool:
    """Whether every entry is a number of magnitude under `limit`."""
    below = True
    for i in range(len(v)):
        below &= abs(v[i]) < limit
    return below
