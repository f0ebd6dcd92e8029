"""One request's or frame's rows on their way through the tracker."""

import asyncio
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from service.problems import Problem
from service.schemas.measurements import Fields, valid_measurement, valid_measurements, valid_rows
from service.tracking.estimates import Estimate, View

# A request is committed in jobs of about this many rows, so that others get a turn in between.
JOB_ROWS = 500


@dataclass(slots=True, eq=False)
class Submission:
    rows: Sequence[Any]  # the fields of each row that is in `tracks`
    tracks: dict[str, list[int]]  # the indices of each track's rows
    answers: list[Any]  # for each row, an Estimate or a Problem
    view: View
    is_array: bool
    all_or_nothing: bool = False
    profile: str | None = None
    from_table: bool = False
    epochs: dict[str, bytes] | None = None  # if set, filled in for each track that is written
    done: asyncio.Future[None] = field(init=False)

    def jobs(self) -> Iterator["Job"]:
        """A track's rows are never split: they are one commit, and a retry knows them all."""
        if len(self.rows) <= JOB_ROWS or not self.tracks:
            yield Job(self, self.tracks, len(self.rows))
            return
        tracks, rows = {}, 0
        for track_id, indices in self.tracks.items():
            tracks[track_id] = indices
            rows += len(indices)
            if rows >= JOB_ROWS:
                yield Job(self, tracks, rows)
                tracks, rows = {}, 0
        if tracks:
            yield Job(self, tracks, rows)

    def refuse(self, indices: Sequence[int], problem: Problem) -> None:
        for index in indices:
            self.answers[index] = problem

    def result(self) -> Estimate | Problem | list[Any]:
        """What to answer, once done."""
        first = self.answers[0] if self.answers else None
        if not self.is_array or (self.all_or_nothing and isinstance(first, Problem)):
            answer: Estimate | Problem = self.answers[0]
            return answer
        return self.answers


@dataclass(slots=True, eq=False)
class Job:
    submission: Submission
    tracks: dict[str, list[int]]
    rows: int


# What one commit does to one track: rows of one or more submissions, in their order of arrival.
Work = list[tuple[Submission, list[int]]]


def for_one_track(track_id: str, body: object, view: View) -> Submission:
    """A measurement, or an array that is applied whole or not at all."""
    rows: list[Fields]
    rows = valid_measurements(body) if isinstance(body, list) else [valid_measurement(body)]
    tracks = {track_id: list(range(len(rows)))}
    return Submission(rows, tracks, [None] * len(rows), view, isinstance(body, list), True)


def for_many_tracks(
    body: object, view: View, profile: str | None, from_table: bool = False
) -> Submission:
    """Rows that name their tracks. A bad one is refused alone."""
    rows = valid_rows(body if isinstance(body, list) else [body])
    answers: list[Any] = [None] * len(rows)
    tracks: dict[str, list[int]] = defaultdict(list)
    for index, row in enumerate(rows):
        if isinstance(row, dict):
            tracks[row.pop("track")].append(index)
        else:
            answers[index] = row
    is_array = isinstance(body, list)
    return Submission(rows, tracks, answers, view, is_array, False, profile, from_table)
