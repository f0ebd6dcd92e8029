"""The two equations of a step, each packed into one vector.

motion:       x ← F x + shift + noise w      shift is B u, and noise is a square factor of G Q Gᵀ
measurement:  y = H x + R^½ v

A missing component is the row 0 = 0 x + v, which says nothing, so every step has the same shape.
"""

from filters.numeric.jit import Array, compiled, inlined, scratch, sized, view
from filters.numeric.linalg import clear, place, row_product, row_times, triangularise

PARALLEL = 1e-6  # the squared sine of the angle between two rows of H that count as parallel
COMPARABLE = 1e6  # the most that a subtraction may raise a row's noise variance


@inlined
def motion_size(n: int) -> int:
    return 2 * n * n + n


@inlined
def motion_parts(n: int, motion: Array) -> tuple[Array, Array, Array]:
    """F, noise and shift."""
    return view(motion, 0, (n, n)), view(motion, n * n, (n, n)), view(motion, 2 * n * n, (n,))


@inlined
def measurement_size(n: int, m: int) -> int:
    return m * (n + m + 2)


@inlined
def measurement_parts(n: int, m: int, measurement: Array) -> tuple[Array, Array, Array]:
    """H, R^½ and y."""
    H, chol_R = view(measurement, 0, (m, n)), view(measurement, m * n, (m, m))
    return H, chol_R, view(measurement, m * (n + m), (m,))


@inlined
def presence(n: int, m: int, measurement: Array) -> Array:
    """1 for each component that was measured, and 0 for the others."""
    return view(measurement, m * (n + m + 1), (m,))


@inlined
def innovate(H: Array, y: Array, x: Array, e: Array) -> None:
    """e = y − H x."""
    for i in range(len(e)):
        e[i] = y[i] - row_times(H, i, x)


@compiled
def silence_missing(n: int, m: int, measurement: Array) -> int:
    """Empty the rows that are not present, and return how many others there are."""
    pre_array = scratch((m, 2 * m))
    H, chol_R, y = measurement_parts(n, m, measurement)
    present = presence(n, m, measurement)
    count = 0
    for i in range(m):
        count += present[i] != 0.0
    if count == m:
        return m
    clear(pre_array)
    place(chol_R, 1.0, 0, 0, pre_array)
    for i in range(m):
        if not present[i]:
            clear(view(H, i * n, (1, n)))
            clear(view(pre_array, i * 2 * m, (1, m)))
            y[i], pre_array[i, m + i] = 0.0, 1.0
    triangularise(pre_array, chol_R)
    return count


@sized
def subtract_parallel_rows(n: int, m: int, measurement: Array) -> None:
    """Gaussian elimination between nearly parallel rows, which changes nothing but round-off.

    What tells such rows apart is their small difference. Taken here it is exact; taken after
    multiplying by the state and by P^½ it would be mostly rounding error.
    """
    H, chol_R, y = measurement_parts(n, m, measurement)
    for i in range(m - 1):
        for j in range(i + 1, m):
            overlap = row_product(H, i, H, j) ** 2
            if overlap <= (1 - PARALLEL) * row_product(H, i, H, i) * row_product(H, j, H, j):
                continue
            pivot = 0
            for k in range(n):
                if abs(H[i, k]) > abs(H[i, pivot]):
                    pivot = k
            multiple = H[j, pivot] / H[i, pivot]
            added_noise = multiple**2 * row_product(chol_R, i, chol_R, i)
            if added_noise <= COMPARABLE * row_product(chol_R, j, chol_R, j):
                y[j] -= multiple * y[i]
                for k in range(n):
                    H[j, k] -= multiple * H[i, k]
                for k in range(m):
                    chol_R[j, k] -= multiple * chol_R[i, k]
