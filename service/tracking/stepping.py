"""The one place where the service runs the filter."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from filters import Status
from service.schemas.limits import WINDOW
from service.schemas.problems import Problem
from service.tracking.entries import Columns, Tag, extra
from service.tracking.rows import Measured, Measurements
from service.tracking.setup import Setup

# Of one track in one call: no other thread runs while its rows are packed into arrays.
LONGEST_RUN = 2000

_FIRST_FAILURE = float(Status.BREAKDOWN)
_UNCHANGED = "the track keeps its last good state"


class Steps(NamedTuple):
    columns: Columns
    entries: list[bytes]  # of no use for a track with a failure, whose seqs are then wrong
    failures: dict[int, Problem]  # by the measurement's index


def advance(
    setup: Setup,
    memories: NDArray[np.float64],
    owners: NDArray[np.int64],
    seqs: NDArray[np.float64],
    measurements: Measurements,
) -> Steps:
    """Changes `memories[owners[i]]` by measurement i, which is its step number `seqs[i]`."""
    tf = setup.filter
    rows, extras, matrices = measurements
    [checkpoints] = (seqs % WINDOW == 0).nonzero()
    estimates, snapshots = tf.advance(memories, owners, rows, matrices, checkpoints)
    columns = Columns(seqs, rows, estimates)
    entries = setup.entries.pack(columns)
    for index, more in extras.items():
        entries[index] += more
    for number, index in enumerate(checkpoints.tolist()):
        entries[index] += extra(Tag.CHECKPOINT, snapshots[number].tobytes())
    statuses = estimates[:, tf.layout.status]
    failed = (statuses >= _FIRST_FAILURE).nonzero()[0].tolist()
    return Steps(columns, entries, {index: _failure(setup, statuses[index]) for index in failed})


def advance_one(
    setup: Setup, memory: bytes, first_seq: int, run: Sequence[Measured]
) -> tuple[Steps, bytes]:
    """The steps of one track, and its memory after them."""
    memories = np.frombuffer(bytearray(memory)).reshape(1, -1)
    seqs = np.arange(first_seq, first_seq + len(run), dtype=np.float64)
    steps = advance(setup, memories, np.zeros(len(run), np.int64), seqs, Measurements.of(run))
    return steps, memories.tobytes()


def _failure(setup: Setup, status: float) -> Problem:
    algorithm = setup.config.algorithm
    if status == Status.CANNOT_START:
        return Problem(
            422,
            "measurement: got too few components to start a track, expected a position; "
            "send a complete first measurement, or give the track an `initial`",
        )
    if status == Status.BREAKDOWN and algorithm != "1b":
        return Problem(
            422,
            f"algorithm: Algorithm {algorithm} broke down, because a matrix that it inverts is "
            f'singular to working precision; {_UNCHANGED}. Use "algorithm": "1b"',
        )
    return Problem(
        422,
        "measurement: its values, noise or time step are so large that the estimate would not be "
        f"finite; {_UNCHANGED}",
    )
