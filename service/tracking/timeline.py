"""One track with the end of its log: knows retries, and takes the other rows in any order."""

import copy
import math
import time
from collections.abc import Sequence
from typing import Self

from service.schemas.problems import Problem, bad_field
from service.tracking.clock import Review, Verdict
from service.tracking.entries import Tag, read_extras, seq_of
from service.tracking.log_end import LogEnd, Outcome
from service.tracking.record import Change, Progress, Track, id_print, latest_prints
from service.tracking.rows import Measured
from service.tracking.setup import LOG_ENTRIES_NEEDED

_Key = tuple[bytes, bytes]


class Timeline:
    def __init__(self, track: Track, entries: Sequence[bytes]) -> None:
        self.track = track
        self._setup = track.setup
        self._format = form = track.setup.entries
        self._log = LogEnd(track, entries)
        progress = track.progress()
        self._prints, self._due = progress.prints, progress.due
        self._request_start = progress.seq + 1
        # Some devices count their ids round and round, so an old one marks no retry.
        ids_after = progress.seq - max(LOG_ENTRIES_NEEDED, progress.request_rows)
        pairs = zip(self._log.steps, entries, strict=True)
        self._answered: dict[_Key, bytes] = {}
        for entry in (*(step for step, own in pairs if step is not own), *entries):
            for key in self._keys(form.row(entry), form.extras(entry)):
                if key[0] or seq_of(entry) > ids_after:
                    self._answered[key] = entry

    @property
    def added(self) -> int:
        return len(self._log.entries) - self._log.stored

    def fork(self) -> Self:
        """A copy on which to try rows that may be refused together."""
        twin = copy.copy(self)
        twin._log, twin._answered = self._log.fork(), self._answered.copy()
        return twin

    def apply(self, measurements: Sequence[Measured]) -> list[bytes | Problem]:
        """For each row, the entry to answer with, or its refusal."""
        new: list[Measured] = []
        numbers: dict[_Key, int] = {}  # of the new rows
        sources: list[bytes | int] = []
        for measured in measurements:
            keys = self._keys(measured.row, read_extras(measured.extras))
            for key in keys:
                if (source := self._answered.get(key) or numbers.get(key)) is not None:
                    break
            else:
                source = len(new)
                numbers.update(dict.fromkeys(keys, source))
                new.append(measured)
            sources.append(source)

        has_present = self._log.seq > 0
        outcomes = self._merge(new) if new else []
        firsts = [self._first_answer(*each) for each in zip(new, outcomes, strict=True)]
        if new and not has_present and outcomes[0] is None:
            firsts[0] = self._before_the_start(new[0])
        for key, number in numbers.items():
            if isinstance(outcomes[number], int) and isinstance(entry := firsts[number], bytes):
                self._answered[key] = entry
                if not key[0]:
                    self._prints = latest_prints(self._prints + id_print(key[1]))

        answers: list[bytes | Problem] = []
        met = 0
        for source in sources:
            if isinstance(source, bytes):
                answers.append(self._duplicate(source))
                continue
            answer = firsts[source]
            is_again = source < met and isinstance(outcomes[source], int)
            answers.append(
                self._duplicate(answer) if is_again and isinstance(answer, bytes) else answer
            )
            met = max(met, source + 1)
        return answers

    def change(self) -> Change:
        log, track = self._log, self.track
        # The last request includes the rows of it that an earlier try applied.
        rows = log.seq + 1 - self._request_start
        record, move = track.record, b""
        if self.added:
            place, move = log.place_and_move()
            record = Progress(
                log.seq, log.time, rows, b"", self._prints, time.time(), self._due, place
            ).record()
        entries, replaced = log.entries[log.changed_from :], log.stored - log.changed_from
        write = track.write(record, entries, log.memory, move, replaced, rows)
        return track, write, record, log.memory

    def _merge(self, new: list[Measured]) -> list[Outcome]:
        log = self._log
        verdict = Verdict({}, self._due)
        if self._setup.doubts_clocks:
            verdict = Review(self._setup, log.steps, new).verdict(log.seq, self._due, log.lowest)
        # The rows before the first late one are answered as if they had come alone.
        split = 0 if verdict.changes else _in_order_count(new, log.time)
        seq = log.seq
        outcomes = log.merge(new[:split], {}) if split else []
        if split < len(new):
            outcomes += log.merge(new[split:], verdict.changes)
        if log.seq > seq:
            self._due = verdict.due
        return outcomes

    def _first_answer(self, measured: Measured, outcome: Outcome) -> bytes | Problem:
        if isinstance(outcome, int):
            return self._log.entries[outcome - self._log.seq - 1]
        if outcome or not self._log.entries:
            return outcome or self._before_the_start(measured)
        return self._format.too_late(self._log.entries[-1])

    def _before_the_start(self, measured: Measured) -> Problem:
        expected = f"no earlier than initial.time, {self._setup.start_time!r}"
        return bad_field("time", measured.time, expected)

    def _duplicate(self, earlier: bytes) -> bytes:
        seq = seq_of(earlier)
        self._request_start = min(self._request_start, seq)
        return self._format.as_duplicate(self._log.entry(seq) or earlier)

    def _keys(self, row: bytes, extras: dict[int, bytes]) -> list[_Key]:
        """What makes a measurement a retry: its id, or its time, sensor and values."""
        keys = [(b"", extras[Tag.ID])] if extras and Tag.ID in extras else []
        if values := self._setup.rows.identity(row):
            keys.append((values, extras.get(Tag.OVERRIDES, b"") if extras else b""))
        return keys


def _in_order_count(new: Sequence[Measured], latest: float) -> int:
    for count, measured in enumerate(new):
        if measured.time < latest:
            return count
        latest = latest if math.isnan(measured.time) else measured.time
    return len(new)
