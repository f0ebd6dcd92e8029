"""The loop over many rows of many tracks."""

import math

from filters.numeric.jit import Array, Indices, copy_block, entry, scratch, view
from filters.numeric.linalg import fill, line
from filters.packed.constants import ROW_TIME, has_sensor
from filters.packed.estimate import STATUS, TIME, Status
from filters.tracking.step import step


@entry(
    "void(f8[::1], f8[:,::1], i8[::1], f8[:,::1], f8[::1], i8[::1], i8[::1], f8[:,::1], f8[:,::1])"
)
def advance(
    constants: Array,
    memories: Array,
    owners: Indices,
    rows: Array,
    matrices: Array,
    matrix_ends: Indices,
    snapshot_after: Indices,
    estimates: Array,
    snapshots: Array,
) -> None:
    """Row i's own matrices lie between matrix_ends[i] and [i + 1], unless no row has any."""
    size = memories.shape[1]
    backup = scratch((size,))
    taken = 0
    for i in range(len(rows)):
        memory, estimate = line(memories, owners[i]), line(estimates, i)
        start, end = (matrix_ends[i], matrix_ends[i + 1]) if len(matrix_ends) else (0, 0)
        copy_block(memory, backup)
        status = step(
            constants, memory, line(rows, i), view(matrices, start, (end - start,)), estimate
        )
        if status >= Status.BREAKDOWN:
            copy_block(backup, memory)
            fill(math.nan, estimate)
        estimate[STATUS], estimate[TIME] = status.value, rows[i, ROW_TIME]
        while taken < len(snapshot_after) and snapshot_after[taken] == i:
            copy_block(memory, line(snapshots, taken))
            taken += 1


@entry("b1(f8[::1], i8, i8[::1], f8[:,::1])")
def can_index(constants: Array, tracks: int, owners: Indices, rows: Array) -> bool:
    """Compiled code checks no bounds, so indices from outside are checked first."""
    within = True
    for i in range(len(rows)):
        within &= 0 <= owners[i] < tracks and has_sensor(constants, line(rows, i))
    return within
