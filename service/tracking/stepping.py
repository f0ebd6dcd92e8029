"""The one place where the service runs the filter."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from filters import Status
from service.limits import WINDOW
from service.problems import Problem
from service.tracking.entries import Columns, Tag, extra
from service.tracking.rows import Measured
from service.tracking.setup import Setup

# Of one track in one call: no other thread runs while its rows are packed into arrays.
LONGEST_RUN = 2000

_UNCHANGED = "the track keeps its last good state"


class Steps(NamedTuple):
    entries: list[bytes]  # one for each measurement; of no use for a track with a failure
    memories: list[bytes]  # one for each track
    failures: dict[int, Problem]  # by the measurement's index


def advance(
    setup: Setup,
    memories: Sequence[bytes],
    owners: Sequence[int],
    seqs: Sequence[int],
    measurements: Sequence[Measured],
) -> Steps:
    """Steps `memories[owners[i]]` by `measurements[i]`, which is its step number `seqs[i]`."""
    tf = setup.filter
    _, packed_rows, extras, matrices = zip(*measurements, strict=True)
    has_extras = any(extras)
    memory = np.frombuffer(bytearray().join(memories)).reshape(-1, tf.memory_size)
    rows = np.frombuffer(bytearray().join(packed_rows)).reshape(-1, tf.row_size)
    checkpoints = [index for index, seq in enumerate(seqs) if not seq % WINDOW]
    estimates, snapshots = tf.advance(
        memory,
        np.array(owners, np.int64),
        rows,
        {i: m for i, m in enumerate(matrices) if m is not None} if has_extras else None,
        np.array(checkpoints, np.int64) if checkpoints else None,
    )
    entries = setup.entries.pack(Columns(np.array(seqs, np.float64), rows, estimates))
    if has_extras:
        entries = [entry + more for entry, more in zip(entries, extras, strict=True)]
    for number, index in enumerate(checkpoints):
        entries[index] += extra(Tag.CHECKPOINT, snapshots[number].tobytes())
    statuses = estimates[:, tf.layout.status].tolist()
    failures = {}
    if max(statuses) >= Status.BREAKDOWN:
        failures = {i: _failure(setup, s) for i, s in enumerate(statuses) if s >= Status.BREAKDOWN}
    return Steps(entries, memory.view(f"V{8 * tf.memory_size}").ravel().tolist(), failures)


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
