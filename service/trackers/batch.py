"""One request's scans, applied to a copy of a tracker's state. No I/O.

It takes two passes, since new tracks need ids that the store does not hold yet: `associate` finds
out how many, and `conclude` names them.
"""

from collections.abc import Collection, Iterator, Mapping
from typing import Literal, NamedTuple

import numpy as np

from filters import Status
from filters.association import LimitError, Outcome
from service.schemas.limits import WINDOW
from service.schemas.problems import Problem
from service.schemas.trackers import MAX_ESTIMATES, past_limit
from service.store.trackers import Change
from service.trackers.progress import Progress
from service.trackers.result import Result
from service.trackers.scans import Scan
from service.trackers.setup import TrackerSetup
from service.tracking.entries import Columns


class Verdict(NamedTuple):
    status: Literal["applied", "duplicate", "too_late"]
    seq: int  # of its result; if it is too late, the tracker's
    scan: Scan


class Batch:
    def __init__(self, setup: TrackerSetup, state: bytes, lost: Collection[int]) -> None:
        """`lost` are numbers whose ids a client has taken. Their targets go on under new ones."""
        self._setup = setup
        self._progress = Progress.unpacked(state, len(setup.sensor_names))
        self._outcomes: list[tuple[Scan, Outcome]] = []
        roster = self._progress.roster
        self._lost = [roster.pop(n)[0] for n, listed in list(roster.items()) if listed[0] in lost]
        self._room = MAX_ESTIMATES
        self.first_seq = self._progress.seq + 1
        self.verdicts: list[Verdict] = []
        self.results: list[Result] = []

    @property
    def has_changes(self) -> bool:
        return bool(self._outcomes)

    def associate(self, scans: list[Scan], is_array: bool) -> int:
        """Returns how many ids are needed."""
        progress = self._progress
        numbers: set[int] = set()
        for index, scan in enumerate(scans):
            if seq := next(filter(None, map(progress.recent.get, scan.prints)), 0):
                self.verdicts.append(Verdict("duplicate", seq, scan))
            elif not progress.clock.admit(scan.sensor, scan.time):
                self.verdicts.append(Verdict("too_late", progress.seq, scan))
            else:
                outcome = self._step(scan, f"[{index}]." if is_array else "")
                numbers.update(outcome.numbers.tolist())
                self._answer_with(len(outcome.numbers))
        return len(numbers - progress.roster.keys())

    def repeated_seqs(self) -> list[int]:
        """Of the earlier requests' scans that this one repeats."""
        repeats = (each.seq for each in self.verdicts if each.status == "duplicate")
        return [seq for seq in repeats if seq < self.first_seq]

    def recall(self, earlier: Mapping[int, Result]) -> None:
        """Takes the results of `repeated_seqs`. A scan whose result is gone is too late."""
        for index, (status, seq, scan) in enumerate(self.verdicts):
            if status != "duplicate":
                continue
            if seq >= self.first_seq:
                self._answer_with(len(self._outcomes[seq - self.first_seq][1].numbers))
            elif seq in earlier:
                self._answer_with(len(earlier[seq].ids))
            else:
                self.verdicts[index] = Verdict("too_late", self.first_seq - 1, scan)

    def conclude(self, free_ids: list[int], issued: int) -> Change:
        progress, unused = self._progress, iter(free_ids)
        for seq, (scan, outcome) in enumerate(self._outcomes, self.first_seq):
            self.results.append(self._result(seq, scan, outcome, unused))
        start = min(each.seq for each in self.verdicts if each.status != "too_late")
        # The request before is kept too, for subscribers that have not read it yet.
        oldest = min(start, progress.request_start, progress.seq + 1 - WINDOW)
        progress.request_start = start
        progress.recent = {key: seq for key, seq in progress.recent.items() if seq >= oldest}
        return Change(
            progress.seq,
            max(progress.clock.latest),
            max(free_ids, default=issued),
            progress.packed(),
            [result.packed() for result in self.results],
            progress.seq + 1 - oldest,
        )

    def _answer_with(self, estimates: int) -> None:
        self._room -= estimates
        if self._room < 0:
            raise past_limit("body", None, MAX_ESTIMATES, "estimates in the answers")

    def _step(self, scan: Scan, place: str) -> Outcome:
        progress = self._progress
        try:
            outcome = self._setup.association.step(
                progress.association, scan.time, scan.rows, scan.sensor
            )
        except ValueError as error:
            status = 413 if isinstance(error, LimitError) else 422
            raise Problem(status, f"{place}detections: {error}") from None
        progress.seq, progress.association = progress.seq + 1, outcome.state
        progress.recent |= dict.fromkeys(scan.prints, progress.seq)
        self.verdicts.append(Verdict("applied", progress.seq, scan))
        # A long request must hold on to neither the states nor the array that these are part of.
        kept = outcome._replace(state=b"", estimates=outcome.estimates.copy())
        self._outcomes.append((scan, kept))
        return outcome

    def _result(self, seq: int, scan: Scan, outcome: Outcome, unused: Iterator[int]) -> Result:
        roster, tracks = self._progress.roster, self._setup.tracks
        listed = []
        for number in outcome.numbers.tolist():
            id_number, count = roster.get(number) or (next(unused), 0)
            listed.append((id_number, count + 1))
            roster[number] = listed[-1]
        ids, seqs = np.array(listed, np.int64).reshape(-1, 2).T
        ended = self._lost + [roster.pop(n)[0] for n in outcome.ended.tolist() if n in roster]
        self._lost = []

        estimates, taken = outcome.estimates, outcome.detections
        estimates[seqs == 1, tracks.filter.layout.status] = Status.STARTED
        rows = np.concatenate((scan.rows, scan.blank[None]))[taken]
        entries = (
            tracks.entries.pack(Columns(seqs.astype(float), rows, estimates)) if listed else []
        )
        if scan.extras:
            pairs = zip(entries, taken.tolist(), strict=True)
            entries = [entry + scan.extras.get(row, b"") for entry, row in pairs]
        assignments = np.zeros(len(scan.rows) + 1, np.int64)  # the last is for the blank row
        assignments[taken] = ids
        order = ids.argsort()
        return Result(
            seq,
            scan.blank,
            ids[order],
            outcome.serials[order],
            outcome.existence[order],
            outcome.origins[order],
            [entries[index] for index in order.tolist()],
            scan.rows,
            assignments[:-1],
            outcome.owners,
            np.array(sorted(ended), np.int64),
        )
