"""The common case: many tracks' rows that are plainly new and in order, in one filter call.

It needs the records alone. A track with anything else (a retry, a late or bad row, a failed step)
is left to its timeline.
"""

import time
from collections import defaultdict
from collections.abc import Mapping

from service.limits import WINDOW
from service.problems import Problem
from service.store import Write
from service.tracking.answers import Answers
from service.tracking.entries import read_extras
from service.tracking.record import Track, id_print
from service.tracking.rows import Measured
from service.tracking.setup import Setup
from service.tracking.stepping import LONGEST_RUN, advance
from service.tracking.submission import Work

Change = tuple[Track, Write]


def step_in_order(tracks: list[Track], work: Mapping[str, Work]) -> tuple[list[Change], list[str]]:
    """The changes to commit, and the ids of the tracks that were left."""
    by_setup: dict[Setup, list[Track]] = defaultdict(list)
    for track in tracks:
        by_setup[track.setup].append(track)
    changes: list[Change] = []
    left: list[str] = []
    answers = Answers()
    for setup, alike in by_setup.items():
        batch = _Batch(setup)
        left += [track.id for track in alike if not batch.add(track, work[track.id])]
        left += batch.step(changes, answers)
    answers.fill_in()
    return changes, left


class _Batch:
    def __init__(self, setup: Setup) -> None:
        self._setup = setup
        self._now = time.time()
        self._tracks: list[tuple[Track, Work, int, float, int, bytes]] = []
        self._memories: list[bytes] = []
        self._owners: list[int] = []
        self._seqs: list[int] = []
        self._measurements: list[Measured] = []

    def add(self, track: Track, work: Work) -> bool:
        seq, latest, request_rows, memory, prints = track.progress()
        run = []
        for submission, indices in work:
            if not 0 < len(indices) <= LONGEST_RUN:
                return False
            for index in indices:
                try:
                    measured = self._setup.rows.measured(
                        submission.rows[index], self._now, submission.from_table
                    )
                except Problem:
                    return False
                moment, _, extras, _ = measured
                if moment <= latest:
                    return False
                if moment == moment:  # not NaN: it has a time
                    latest = moment
                if extras and (retry_id := read_extras(extras).id):
                    if request_rows > WINDOW or id_print(retry_id) in prints:
                        return False
                    prints += id_print(retry_id)
                run.append(measured)
        for _ in run:
            seq += 1
            self._seqs.append(seq)
            self._owners.append(len(self._memories))
        self._measurements += run
        self._memories.append(memory)
        self._tracks.append((track, work, seq, latest, len(run), prints))
        return True

    def step(self, changes: list[Change], answers: Answers) -> list[str]:
        """Returns the ids of the tracks on which a step failed."""
        if not self._tracks:
            return []
        setup = self._setup
        steps = advance(setup, self._memories, self._owners, self._seqs, self._measurements)
        failed = {self._tracks[self._owners[index]][0].id for index in steps.failures}
        end = 0
        for added, memory in zip(self._tracks, steps.memories, strict=True):
            track, work, seq, latest, count, prints = added
            at, end = end, end + count
            if track.id in failed:
                continue
            write = track.write((seq, latest, count, memory, prints), steps.entries[at:end])
            changes.append((track, write))
            for submission, indices in work:
                group = answers.group(setup, submission.view)
                for index in indices:
                    group.append((submission.answers, index, track.id, steps.entries[at]))
                    at += 1
        return list(failed)
