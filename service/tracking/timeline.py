"""One track with the end of its log: knows retries, and folds in late measurements."""

import copy
import math
from collections.abc import Sequence
from typing import Self

from service.schemas.limits import WINDOW
from service.schemas.problems import Problem, bad_field
from service.store import Write
from service.tracking.entries import (
    DUPLICATE,
    LATE,
    TOO_LATE,
    Columns,
    Extras,
    Tag,
    extra,
    read_extras,
    seq_of,
    time_of,
    with_seq,
)
from service.tracking.record import Progress, Track, id_print, latest_prints
from service.tracking.rows import Measured
from service.tracking.setup import LOG_ENTRIES_NEEDED, Setup
from service.tracking.stepping import LONGEST_RUN, advance_one

_Key = tuple[bytes, bytes]
Outcome = bytes | Problem  # the entry to answer with, or a refusal


class Timeline:
    def __init__(self, track: Track, entries: Sequence[bytes]) -> None:
        self.track = track
        self.added: list[bytes] = []
        self._setup = track.setup
        self._format = track.setup.entries
        self._seq, self._time, _, self._memory, self._prints = track.progress()
        self._present = entries[-1] if entries else b""
        self._steps = self._format.in_time_order(entries[-LOG_ENTRIES_NEEDED:])
        self._request_start = self._seq + 1
        self._answered: dict[_Key, bytes] = {}
        for entry in (*self._steps, *entries):
            self._remember(entry)

    def fork(self) -> Self:
        """A copy on which to try rows that may be refused together."""
        twin = copy.copy(self)
        twin.added, twin._steps = self.added.copy(), self._steps.copy()
        twin._answered = self._answered.copy()
        return twin

    def apply(self, measurements: Sequence[Measured]) -> list[Outcome]:
        outcomes: list[Outcome] = []
        run: list[Measured] = []
        run_keys: set[_Key] = set()
        latest = self._time
        for measured in measurements:
            time, row, extras, _ = measured
            keys = self._keys(time, row, read_extras(extras))
            earlier = self._earlier_answer(keys)
            # Where this row stands depends on whether those before it succeed.
            if earlier or time < latest or len(run) == LONGEST_RUN or run_keys.intersection(keys):
                outcomes += self._append(run)
                run, run_keys, latest = [], set(), self._time
                earlier = self._earlier_answer(keys)
            if earlier:
                self._request_start = min(self._request_start, seq_of(earlier))
                outcomes.append(self._format.with_status(earlier, DUPLICATE))
            elif time < latest:
                outcomes.append(self._fold_in(measured))
            else:
                run.append(measured)
                run_keys.update(keys)
                latest = latest if math.isnan(time) else time
        return outcomes + self._append(run)

    def write(self) -> Write:
        # The last request includes the rows of it that an earlier try applied.
        request_rows = self._seq + 1 - self._request_start
        progress = Progress(self._seq, self._time, request_rows, self._memory, self._prints)
        record = progress.record() if self.added else self.track.record
        return self.track.write(record, self.added, request_rows)

    def _append(self, run: list[Measured]) -> list[Outcome]:
        if not run:
            return []
        steps, memory = advance_one(self._setup, self._memory, self._seq + 1, run)
        if steps.failures:
            # A failed step changes nothing, so the others give the same again, with their own seqs.
            rest = iter(self._append([m for i, m in enumerate(run) if i not in steps.failures]))
            return [steps.failures.get(index) or next(rest) for index in range(len(run))]
        self._memory = memory
        self._time = next((m.time for m in reversed(run) if not math.isnan(m.time)), self._time)
        self._steps = (self._steps + steps.entries)[-LOG_ENTRIES_NEEDED:]
        for entry in steps.entries:
            self._add(entry)
        return list(steps.entries)

    def _fold_in(self, measured: Measured) -> Outcome:
        """Runs the filter again from the last checkpoint before the measurement's place."""
        time, _, extras, _ = measured
        if not self._present:
            return bad_field("time", time, f"no earlier than initial.time, {self._time!r}")
        first_later = next((i for i, step in enumerate(self._steps) if time_of(step) > time), 0)
        later = self._steps[first_later:]
        if len(later) >= WINDOW or time < self._setup.start_time:
            return self._format.with_status(self._present, TOO_LATE)

        place = self._seq - len(later)
        repeated = place % WINDOW
        start = first_later - repeated
        memory = self._setup.blank_memory
        if place >= WINDOW:
            memory = self._format.extras(self._steps[start - 1]).checkpoint
        run = [measured_in(self._setup, step) for step in self._steps[start:]]
        run.insert(repeated, measured)
        steps, memory = advance_one(self._setup, memory, place - repeated + 1, run)
        if steps.failures:
            return next(iter(steps.failures.values()))

        seqs = [self._seq + 1, *map(seq_of, later)]
        revisions = list(map(with_seq, steps.entries[repeated:], seqs))
        self._memory = memory
        self._steps = (self._steps[:first_later] + revisions)[-LOG_ENTRIES_NEEDED:]
        entry = self._late_answer(revisions[0], revisions[-1]) + extras
        self._add(entry + b"".join(extra(Tag.REVISION, step) for step in revisions))
        return self._present

    def _late_answer(self, own: bytes, present: bytes) -> bytes:
        """The corrected present estimate, with the late measurement's own weight and innovation."""
        layout = self._setup.filter.layout
        seqs, rows, estimates = self._format.unpack([own, present])
        for part in (layout.time, layout.state, layout.cholesky, layout.geo):
            estimates[0, part] = estimates[1, part]
        estimates[0, layout.status] = LATE
        return self._format.pack(Columns(seqs, rows, estimates))[0]

    def _add(self, entry: bytes) -> None:
        self._seq += 1
        self._present = entry
        self.added.append(entry)
        if retry_id := self._remember(entry).id:
            self._prints = latest_prints(self._prints + id_print(retry_id))

    def _remember(self, entry: bytes) -> Extras:
        extras = self._format.extras(entry)
        for key in self._keys(time_of(entry), self._format.row(entry), extras):
            self._answered[key] = entry
        return extras

    def _earlier_answer(self, keys: list[_Key]) -> bytes | None:
        return next((self._answered[key] for key in keys if key in self._answered), None)

    def _keys(self, time: float, row: bytes, extras: Extras) -> list[_Key]:
        """What makes a measurement a retry: its id, or its time, sensor and values."""
        keys = [(b"", extras.id)] if extras.id else []
        if not math.isnan(time):
            keys.append((row[: 8 * (2 + self._setup.filter.measured)], extras.overrides))
        return keys


def measured_in(setup: Setup, entry: bytes) -> Measured:
    """The measurement that an entry was made from."""
    row, extras = setup.entries.row(entry), setup.entries.extras(entry)
    sensor = int(memoryview(row).cast("d")[1])
    own_extras = extra(Tag.ID, extras.id) + extra(Tag.OVERRIDES, extras.overrides)
    own_extras += extra(Tag.QUALITY, extras.quality)
    matrices = setup.rows.step_matrices(sensor, extras.override_fields())
    return Measured(time_of(entry), row, own_extras, matrices)
