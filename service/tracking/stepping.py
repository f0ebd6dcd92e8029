"""The one place where the service runs the filter."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from filters import Status
from service.schemas.limits import WINDOW
from service.schemas.problems import Problem
from service.tracking.entries import MEASUREMENT_TAGS, Columns, Tag, extra, fields_in, time_of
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


class Run(NamedTuple):
    steps: list[bytes]
    memory: bytes
    failures: dict[int, Problem]


def advance(
    setup: Setup,
    memories: NDArray[np.float64],
    owners: NDArray[np.int64],
    seqs: NDArray[np.float64],
    measurements: Measurements,
    slots: NDArray[np.float64] | None = None,
) -> Steps:
    """Changes `memories[owners[i]]` by measurement i. Its slot is its seq, unless given."""
    tf = setup.filter
    rows, extras, matrices = measurements
    [checkpoints] = ((seqs if slots is None else slots) % WINDOW == 0).nonzero()
    estimates, snapshots = tf.advance(memories, owners, rows, matrices, checkpoints)
    columns = Columns(seqs, rows, estimates)
    entries = setup.entries.pack(columns)
    for index, more in extras.items():
        entries[index] += more
    reasons = tf.set_aside(rows, estimates)
    for index in reasons.nonzero()[0].tolist():
        entries[index] += extra(Tag.REASON, bytes([reasons[index]]))
    for number, index in enumerate(checkpoints.tolist()):
        entries[index] += extra(Tag.CHECKPOINT, snapshots[number].tobytes())
    statuses = estimates[:, tf.layout.status]
    failed = (statuses >= _FIRST_FAILURE).nonzero()[0].tolist()
    return Steps(columns, entries, {index: _failure(setup, statuses[index]) for index in failed})


def step_through(
    setup: Setup,
    memory: bytes,
    first_slot: int,
    rows: Sequence[Measured],
    seqs: NDArray[np.float64],
    aside: Sequence[int],
    step_before: bytes,
) -> Run:
    """One track's steps. The filter skips the rows in `aside`, which ascend."""
    memories = np.frombuffer(bytearray(memory)).reshape(1, -1)
    slots = np.arange(first_slot, first_slot + len(rows), dtype=np.float64)
    steps: list[bytes] = []
    failures: dict[int, Problem] = {}
    for stop in (*aside, len(rows)):
        for start in range(len(steps), stop, LONGEST_RUN):
            piece = slice(start, min(start + LONGEST_RUN, stop))
            owners, measurements = (
                np.zeros(piece.stop - start, np.int64),
                Measurements.of(rows[piece]),
            )
            taken = advance(setup, memories, owners, seqs[piece], measurements, slots[piece])
            steps += taken.entries
            failures |= {start + index: each for index, each in taken.failures.items()}
        if stop < len(rows):
            steps.append(extra(Tag.CHECKPOINT, b"" if slots[stop] % WINDOW else memories.tobytes()))
    first_taken = next((i for i, each in enumerate(aside) if i != each), len(aside))
    for index in aside:
        beside = steps[index - 1] if index else step_before or steps[first_taken]
        _, row, extras, _ = rows[index]
        steps[index] = setup.entries.aside(int(seqs[index]), row, beside) + extras + steps[index]
    return Run(steps, memories.tobytes(), failures)


def measured_in(setup: Setup, entry: bytes) -> Measured:
    """The measurement that an entry was made from."""
    extras = setup.entries.only(entry, MEASUREMENT_TAGS)
    matrices = _own_matrices(setup, entry) if extras else None
    return Measured(time_of(entry), setup.entries.row(entry), extras, matrices)


def matrices_in(setup: Setup, entries: Sequence[bytes]) -> dict[int, NDArray[np.float64]]:
    """By index, for the entries whose measurement brought its own."""
    if "H" not in setup.rows.fields:
        return {}
    found = {index: _own_matrices(setup, entry) for index, entry in enumerate(entries)}
    return {index: each for index, each in found.items() if each is not None}


def _own_matrices(setup: Setup, entry: bytes) -> NDArray[np.float64] | None:
    sensor = int(memoryview(setup.entries.row(entry)).cast("d")[1])
    return setup.rows.step_matrices(sensor, fields_in(setup.entries.extras(entry), Tag.OVERRIDES))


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
