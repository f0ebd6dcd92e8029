"""The end of one track's log, into which rows of any times are merged in one pass."""

import copy
import math
from collections.abc import Mapping, Sequence
from typing import Self

import numpy as np
from numpy.typing import NDArray

from filters import Status
from service.schemas.limits import WINDOW
from service.schemas.problems import Problem
from service.tracking import places
from service.tracking.clock import Role
from service.tracking.entries import ANSWER_TAGS, CLOCK_AHEAD, LATE, Columns, seq_of, time_of
from service.tracking.formats import checkpoint_in, damaged
from service.tracking.record import Track, as_table
from service.tracking.rows import Measured
from service.tracking.stepping import LONGEST_RUN, Run, measured_in, step_through

Indices = NDArray[np.int64]
Outcome = int | Problem | None  # a row's seq, its refusal, or None if it is too late


class LogEnd:
    def __init__(self, track: Track, entries: Sequence[bytes]) -> None:
        self._track, self._setup, self._format = track, track.setup, track.setup.entries
        progress = track.progress()
        self.entries = list(entries)
        self.steps = self._format.steps(entries)
        self.time, self.memory = progress.time, progress.memory
        self._estimates: list[NDArray[np.float64]] = []  # of each step that has been computed
        self.stored = self.changed_from = len(entries)
        self._before = progress.seq - len(entries)  # the slots before these
        # The fewest of these steps that a late row may follow: it must be within the history, and
        # have a checkpoint before it.
        self.lowest = 0
        if self._before or progress.seq > self._setup.reach:
            first_checkpoint = WINDOW - self._before % WINDOW if self._before else 0
            within_history = self.stored + 1 - self._setup.reach
            self.lowest = min(self.stored, max(first_checkpoint, within_history))

    @property
    def seq(self) -> int:
        return self._before + len(self.entries)

    def entry(self, seq: int) -> bytes | None:
        return self.entries[seq - self._before - 1] if seq > self._before else None

    def fork(self) -> Self:
        twin = copy.copy(self)
        twin.entries, twin.steps = self.entries.copy(), self.steps.copy()
        twin._estimates = self._estimates.copy()
        return twin

    def place_and_move(self) -> tuple[bytes, bytes]:
        """In the spatial index, after at least one merge."""
        place, estimates = as_table([self._track.progress().place]), np.concatenate(self._estimates)
        owners = np.zeros(len(estimates), np.int64)
        moves = places.follow(self._setup.filter, place, owners, estimates)
        return place.tobytes(), moves.get(0, b"")

    def merge(self, new: Sequence[Measured], changes: Mapping[int, Role]) -> list[Outcome]:
        """`changes` are by index: first the steps, then the new rows."""
        count = len(self.steps)
        times = np.array([*map(time_of, self.steps), *(each.time for each in new)])
        roles = np.zeros(len(times), np.int64)
        roles[:count] = [self._format.is_aside(step) for step in self.steps]
        roles[list(changes)] = list(changes.values())
        # What has no time of its own stays behind the latest row before it.
        counts_as_latest = roles == Role.LIVE
        counts_as_latest[[index for index in changes if index < count]] = False
        latest = np.fmax.accumulate(np.where(counts_as_latest, times, math.nan))
        latest[np.isnan(latest)] = -math.inf
        keys = np.where((roles == Role.ASIDE) | np.isnan(times), latest, times)
        follows = np.searchsorted(latest[:count], keys[count:], "right")
        taken = (follows >= self.lowest) & ~(times[count:] < self._setup.start_time)

        outcomes: list[Outcome] = [None] * len(new)
        while len(chosen := count + taken.nonzero()[0]):
            start = min(int(follows[taken].min()), *changes, count)
            if not self._before and (roles[:start] == Role.ASIDE).all():
                start = 0  # these steps take their estimate from the one after them
            items = np.concatenate((np.arange(start, count), chosen))
            if start == 0 and (roles[items] == Role.ASIDE).all():
                roles[items] = Role.LIVE  # the rows that spoke against them have failed
            order = np.argsort(keys[items], kind="stable")
            rows = [new[index] for index in (chosen - count).tolist()]
            run = self._run(start, rows, order, roles[items] == Role.ASIDE)
            if not run.failures:
                for seq, index in enumerate((chosen - count).tolist(), self.seq + 1):
                    outcomes[index] = seq
                self._accept(start, run, order, roles[items], changes)
                used = items[roles[items] != Role.ASIDE]
                before = latest[start - 1] if start else -math.inf
                present = float(np.fmax.reduce(times[used], initial=before))
                self.time = present if present > -math.inf else self.time
                break
            for index, problem in _blamed(run.failures, items[order] - count, chosen - count):
                outcomes[index], taken[index] = problem, False
        return outcomes

    def _run(
        self, start: int, new: list[Measured], order: Indices, is_aside: NDArray[np.bool]
    ) -> Run:
        """The steps from `start` on, computed from the last checkpoint before it."""
        setup, steps = self._setup, self.steps
        first, memory = start, self.memory
        if start < len(steps):
            first, memory = start - (self._before + start) % WINDOW, setup.blank_memory
            if self._before + first:
                memory = checkpoint_in(setup, self._format.extras(steps[first - 1]))
            if not memory:
                return Run([], memory, {0: damaged(self._track.id)})
        repeated = start - first
        rows = [measured_in(setup, step) for step in steps[first:]] + new
        seqs = [*map(seq_of, steps[first:]), *range(self.seq + 1, self.seq + 1 + len(new))]
        whole = [*range(repeated), *(order + repeated).tolist()]
        aside = [i for i in range(repeated) if self._format.is_aside(steps[first + i])]
        aside += (is_aside[order].nonzero()[0] + repeated).tolist()
        run = step_through(
            setup,
            memory,
            self._before + first + 1,
            [rows[index] for index in whole],
            np.array(seqs, np.float64)[whole],
            aside,
            steps[first - 1] if first else b"",
        )
        failures = {max(0, index - repeated): each for index, each in run.failures.items()}
        return Run(run.steps[repeated:], run.memory, failures)

    def _accept(
        self, start: int, run: Run, order: Indices, roles: Indices, changes: Mapping[int, Role]
    ) -> None:
        form, count = self._format, len(self.steps)
        turned = {seq_of(self.steps[i]): role for i, role in changes.items() if i < count}
        self.entries += self._answers(run.steps, np.argsort(order), roles, count - start)
        self.steps[start:] = run.steps
        self.entries[start:] = [
            entry if entry is step else form.with_step(entry, step)
            for entry, step in zip(self.entries[start:], run.steps, strict=True)
        ]
        self.memory, self.changed_from = run.memory, min(self.changed_from, start)
        for seq, role in turned.items():
            if entry := self.entry(seq):
                at = seq - self._before - 1
                self.entries[at] = form.with_reason(entry, CLOCK_AHEAD * (role == Role.ASIDE))
                self.changed_from = min(self.changed_from, at)
        pieces = (run.steps[at : at + LONGEST_RUN] for at in range(0, len(run.steps), LONGEST_RUN))
        self._estimates += [form.unpack(piece).estimates for piece in pieces]

    def _answers(self, steps: list[bytes], at: Indices, roles: Indices, old: int) -> list[bytes]:
        """For each new row, its own step or, if it is late, the one that was then the latest.

        Item i's step is `steps[at[i]]`, and the first `old` items were in the log already.
        """
        form, layout = self._format, self._setup.filter.layout
        latest = np.maximum.accumulate(np.where(roles == Role.LIVE, at, -1))
        own, shown = at[old:], np.maximum(at, latest)[old:]
        shown[-1] = at[roles != Role.ASIDE].max(initial=own[-1])  # the last entry is the present
        is_aside = roles[old:] == Role.ASIDE
        answers = [steps[index] for index in own.tolist()]
        [special] = ((own != shown) | is_aside).nonzero()
        for first in range(0, len(special), LONGEST_RUN):
            piece = special[first : first + LONGEST_RUN]
            seqs, rows, estimates = form.unpack([answers[index] for index in piece.tolist()])
            presents = form.unpack([steps[index] for index in shown[piece].tolist()]).estimates
            for part in (layout.time, layout.state, layout.cholesky, layout.geo):
                estimates[:, part] = presents[:, part]
            unused = is_aside[piece]
            estimates[:, layout.status] = np.where(unused, Status.COASTED, LATE)
            for part in (layout.nis, layout.innovation, layout.weights):
                estimates[unused, part] = math.nan
            estimates[unused, layout.weight] = estimates[unused, layout.velocity_weight] = 0
            packed = form.pack(Columns(seqs, rows, estimates))
            for index, answer in zip(piece.tolist(), packed, strict=True):
                answers[index] = answer + form.only(answers[index], ANSWER_TAGS)
        for index in is_aside.nonzero()[0].tolist():
            answers[index] = form.with_reason(answers[index], CLOCK_AHEAD)
        return answers


def _blamed(
    failures: Mapping[int, Problem], in_order: Indices, chosen: Indices
) -> list[tuple[int, Problem]]:
    """The new rows that failed or, if only older steps did, the new rows before those."""
    if own := [(int(in_order[at]), each) for at, each in failures.items() if in_order[at] >= 0]:
        return own
    at, problem = min(failures.items())
    earlier = in_order[:at][in_order[:at] >= 0]
    return [(index, problem) for index in (earlier if len(earlier) else chosen).tolist()]
