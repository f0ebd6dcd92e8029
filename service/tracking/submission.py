"""One request's or frame's rows on their way through the dispatcher."""

import asyncio
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from service.schemas.measurements import valid_measurement, valid_measurements, valid_rows
from service.schemas.problems import Problem
from service.tracking.estimates import Estimate, View

# A request is committed in jobs of about this many rows, so that others get a turn in between.
JOB_ROWS = 250


@dataclass(slots=True, eq=False)
class Submission:
    rows: Sequence[Any]  # the fields of each row that is in a part
    parts: list[tuple[list[str], Sequence[int]]]  # for each job, its rows' tracks and indices
    answers: list[Any]  # for each row, an Estimate or a Problem
    view: View
    is_array: bool
    all_or_nothing: bool = False
    profile: str | None = None
    from_table: bool = False
    epochs: dict[str, bytes] | None = None  # if set, filled in for each track that is written
    too_late: int = 0  # rows, once done
    unfinished_jobs: int = 0
    done: asyncio.Future[None] = field(init=False)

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


class Job(NamedTuple):
    submission: Submission
    ids: list[str]
    indices: Sequence[int]


# What one commit does to one track: rows of one or more submissions, in their order of arrival.
Work = list[tuple[Submission, list[int]]]


def work_by_track(jobs: Sequence[Job]) -> dict[str, Work]:
    work: dict[str, Work] = defaultdict(list)
    for submission, ids, indices in jobs:
        for track_id, its_indices in _by_track(ids, indices).items():
            work[track_id].append((submission, its_indices))
    return work


def for_one_track(track_id: str, body: object, view: View) -> Submission:
    """A measurement, or an array that is applied whole or not at all."""
    rows = valid_measurements(body) if isinstance(body, list) else [valid_measurement(body)]
    part = [track_id] * len(rows), range(len(rows))
    return Submission(rows, [part], [None] * len(rows), view, isinstance(body, list), True)


def for_many_tracks(
    body: object, view: View, profile: str | None, from_table: bool = False
) -> Submission:
    """Rows that name their tracks. A bad one is refused alone."""
    is_array = isinstance(body, list)
    rows: list[Any] = valid_rows(body if isinstance(body, list) else [body])
    indices = [index for index, row in enumerate(rows) if isinstance(row, dict)]
    ids = [rows[index].pop("track") for index in indices]
    # A refused row is its own answer, and each of the others will be replaced by its own.
    answers = rows.copy()
    return Submission(
        rows, _parts(ids, indices), answers, view, is_array, False, profile, from_table
    )


def _parts(ids: list[str], indices: list[int]) -> list[tuple[list[str], Sequence[int]]]:
    """A track's rows are never split: they are one commit, and a retry knows them all."""
    if len(ids) <= JOB_ROWS:
        return [(ids, indices)]
    if len(set(ids)) == len(ids):
        starts = range(0, len(ids), JOB_ROWS)
        return [(ids[at : at + JOB_ROWS], indices[at : at + JOB_ROWS]) for at in starts]
    parts: list[tuple[list[str], list[int]]] = []
    for track_id, its_indices in _by_track(ids, indices).items():
        if not parts or len(parts[-1][0]) >= JOB_ROWS:
            parts.append(([], []))
        parts[-1][0].extend([track_id] * len(its_indices))
        parts[-1][1].extend(its_indices)
    return list(parts)


def _by_track(ids: list[str], indices: Sequence[int]) -> dict[str, list[int]]:
    grouped = defaultdict(list)
    for track_id, index in zip(ids, indices, strict=True):
        grouped[track_id].append(index)
    return grouped
