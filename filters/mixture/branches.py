"""The table of explanations. Those that end alike share a cell, led by the heaviest.

A line of the table is a kind of explanation with its flags, and a column is a rung.
"""

from filters.numeric.jit import Array, inlined, overlay, size_of, view
from filters.packed.memory import RUNGS

# Flags
UNPROVEN = 1  # a challenger, which has to wait before it is reported
AFTER_ERROR = 2  # its parent took the last measurement for false
DEAF = 4  # it ignores the measured velocity
# Kinds
MOVED = 0  # the measurement is true
PARTLY = 8  # some of its components are false
ERRED = 16  # it is false
LEAPT = 24  # it is true, and the hypothesis was in the wrong place
KIND, LINES = 24, 32

# A line has these rows.
WEIGHT, HEAVIEST, PARENT = 0, 1, 2
LINE_SIZE = 3 * RUNGS


class Round:
    """What holds for all the hypotheses during one measurement."""

    present: int  # a bit for each measured component
    count: int  # of those
    heard: int  # a bit for each component of a measured velocity
    lines: int  # a bit for each line of the table that is in use
    first: int  # rung in use, after rung 0
    broken: int  # first rung that breaks a hint
    least: float  # process noise
    agility: float
    doubt: float  # the reported hypothesis's density of an error


class Verdict:
    """What one hypothesis made of the measurement."""

    suspects: int  # a bit for each component that may be false alone
    whole_error: int  # the label, if all of the measurement is false
    partial_error: int  # and if the suspects are
    size: int  # of that error, or −1 if the measurement fits too well to be one
    rejects: int  # 1 if it finds an error likelier than a move
    overreach: float
    offset: float  # the squared distance from its prediction, in units of the sensor's noise


class Branch:
    line: int
    rung: int
    parent: int
    weight: float
    worth: float  # its weight, less where a kept branch is much like it; 0 once it is kept


ROUND_SIZE, VERDICT_SIZE, BRANCH_SIZE = size_of(Round), size_of(Verdict), size_of(Branch)

as_round = overlay(Round)
as_verdict = overlay(Verdict)
as_branch = overlay(Branch)


@inlined
def verdict_at(verdicts: Array, index: int) -> Verdict:
    return as_verdict(view(verdicts, index * VERDICT_SIZE, (VERDICT_SIZE,)))


@inlined
def branch_at(branches: Array, index: int) -> Branch:
    return as_branch(view(branches, index * BRANCH_SIZE, (BRANCH_SIZE,)))


@inlined
def line_of(table: Array, line: int) -> Array:
    return view(table, line * LINE_SIZE, (3, RUNGS))


@inlined
def is_error(line: int) -> bool:
    return line & KIND in (PARTLY, ERRED)


@inlined
def is_doubter(line: int) -> bool:
    return is_error(line) and not line & UNPROVEN


@inlined
def add(now: Round, table: Array, line: int, parent: int, favour: float, weights: Array) -> None:
    """A parent's explanation on each rung. `favour` helps it to lead a cell, and adds no weight."""
    cells = line_of(table, line)
    if not now.lines >> line & 1:
        now.lines |= 1 << line
        for rung in range(RUNGS):
            cells[WEIGHT, rung] = cells[HEAVIEST, rung] = cells[PARENT, rung] = 0.0
    for rung in range(RUNGS):
        claim = favour * weights[rung]
        cells[WEIGHT, rung] += weights[rung]
        cells[PARENT, rung] = (
            float(parent) if claim > cells[HEAVIEST, rung] else cells[PARENT, rung]
        )
        cells[HEAVIEST, rung] = max(claim, cells[HEAVIEST, rung])
