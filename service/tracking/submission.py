"""One request's or frame's rows on their way through the dispatcher."""

import asyncio
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any, NamedTuple

from service.schemas.measurements import valid_measurement, valid_measurements, valid_rows
from service.schemas.problems import Problem
from service.store import StoreError
from service.store.keys import bucket_of
from service.tracking.estimates import Estimate, View, to_json

# A request is committed in jobs of about this many rows, so that others get a turn in between.
JOB_ROWS = 250

Part = tuple[list[str], Sequence[int]]  # a job's rows: their tracks, and their indices


@dataclass(slots=True, eq=False)
class Submission:
    rows: list[Any]  # the fields of each row that is in a part
    parts: list[Part]
    answers: list[Any]  # for each row, an Estimate or a Problem
    view: View
    is_array: bool
    all_or_nothing: bool = False
    profile: str | None = None
    from_table: bool = False
    # Each part is a span of the rows, and is validated only when its turn comes.
    in_spans: bool = False
    texts: dict[int, bytes] | None = None  # if set, each span's answers go here, by its start
    epochs: dict[str, bytes] | None = None  # if set, filled in for each track that is written
    unfinished_jobs: int = 0
    # Once done:
    too_late: int = 0
    store_error: StoreError | None = None
    done: asyncio.Future[None] = field(init=False)

    def refuse(self, indices: Sequence[int], problem: Problem) -> None:
        for index in indices:
            self.answers[index] = problem
        if isinstance(problem, StoreError):
            self.store_error = problem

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

    def validated(self) -> "Job":
        """Without its bad rows, which are answered."""
        submission, ids, indices = self
        if not submission.in_spans:
            return self
        span = slice(indices[0], indices[-1] + 1)
        submission.rows[span] = rows = valid_rows(submission.rows[span])
        good, its_ids = _good_rows(rows)
        if len(good) == len(ids):
            return self
        submission.answers[span] = rows
        return Job(submission, its_ids, [indices[position] for position in good])

    def finish(self) -> list[str]:
        """Returns its rows' statuses."""
        submission, _, indices = self
        answers = list(map(submission.answers.__getitem__, indices))
        statuses = [a["status"] if isinstance(a, dict) else "invalid" for a in answers]
        submission.too_late += statuses.count("too_late")
        if submission.texts is not None:
            # The store is busy with the next job now, and would be idle at the end.
            span = slice(indices[0], indices[-1] + 1)
            submission.texts[span.start] = to_json(answers)[1:-1]
            submission.rows[span] = submission.answers[span] = [None] * len(answers)
        return statuses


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
    body: object, view: View, profile: str | None, from_table: bool = False, by_slot: bool = False
) -> Submission:
    """Rows that name their tracks. A bad one is refused alone.

    A cluster takes a call for each slot of each job, so `by_slot` keeps a slot's rows together.
    """
    is_array = isinstance(body, list)
    rows = body if isinstance(body, list) else [body]
    if len(rows) > JOB_ROWS and not by_slot and (spans := _spans(rows)):
        answers = [None] * len(rows)
        return Submission(rows, spans, answers, view, True, False, profile, from_table, True)
    rows = valid_rows(rows)
    indices, ids = _good_rows(rows)
    # A refused row is its own answer, and each of the others will be replaced by its own.
    return Submission(
        rows, _parts(ids, indices, by_slot), rows.copy(), view, is_array, False, profile, from_table
    )


def _good_rows(rows: list[Any]) -> tuple[list[int], list[str]]:
    """The positions of the valid rows, and their tracks, which are taken out of them."""
    positions = [position for position, row in enumerate(rows) if isinstance(row, dict)]
    return positions, [rows[position].pop("track") for position in positions]


def _spans(rows: list[Any]) -> list[Part]:
    """None unless each row is plainly another track's."""
    try:
        ids = [row["track"] for row in rows]
        if not set(map(type, ids)) <= {str, int}:
            return []
    except (KeyError, TypeError):
        return []
    ids = list(map(str, ids))
    if len(set(ids)) < len(ids):
        return []
    bounds = pairwise([*range(0, len(ids), JOB_ROWS), len(ids)])
    return [(ids[start:end], range(start, end)) for start, end in bounds]


def _parts(ids: list[str], indices: list[int], by_slot: bool) -> list[Part]:
    """A track's rows are never split: they are one commit, and a retry knows them all."""
    if len(ids) <= JOB_ROWS:
        return [(ids, indices)]
    parts: list[tuple[list[str], list[int]]] = []
    tracks = list(_by_track(ids, indices).items())
    if by_slot:
        tracks.sort(key=lambda track: bucket_of(track[0].encode()))
    for track_id, its_indices in tracks:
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
