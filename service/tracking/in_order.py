"""The common case: many tracks' rows that are plainly new and in order, in one filter call.

It needs the records alone, and works on whole columns. A track with anything else (a retry, a
late or bad row, a failed step) is left to its timeline.
"""

import time
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from service.schemas.limits import WINDOW
from service.schemas.problems import Problem
from service.tracking.entries import Columns, Tag, read_extras
from service.tracking.estimates import describe_columns
from service.tracking.record import (
    Change,
    Track,
    as_table,
    changes_of,
    each_row,
    id_print,
    latest_prints,
)
from service.tracking.record_table import RecordTable
from service.tracking.rows import Measurements
from service.tracking.setup import Setup
from service.tracking.stepping import LONGEST_RUN, Steps, advance
from service.tracking.submission import Job, Submission


class _Batch(NamedTuple):
    """Parallel lists: each row's track, submission, and index there."""

    ids: list[str]
    submissions: list[Submission]
    indices: list[int]

    def only(self, positions: Sequence[int]) -> "_Batch":
        ids, submissions, indices = self
        return _Batch(
            [ids[p] for p in positions],
            [submissions[p] for p in positions],
            [indices[p] for p in positions],
        )


class _NotPlain(Exception):
    def __init__(self, track_ids: Iterable[str]) -> None:
        self.track_ids = set(track_ids)


@dataclass(slots=True)
class InOrder:
    changes: list[Change] = field(default_factory=list)
    left: set[str] = field(default_factory=set)  # the ids of the tracks for a timeline
    stepped: list[tuple[Setup, _Batch, Steps]] = field(default_factory=list)

    def answer(self) -> None:
        """Apart from stepping, so that it can run while the store commits."""
        for each in self.stepped:
            _answer(*each)


def step_in_order(tracks: Mapping[str, Track], jobs: Sequence[Job]) -> InOrder:
    result = InOrder()
    for setup, batch in _by_setup(tracks, jobs).items():
        if setup.config.tracker:
            result.left.update(batch.ids)
            continue
        while batch.ids:
            try:
                _step(setup, tracks, batch, result)
                break
            except _NotPlain as refusal:
                result.left |= refusal.track_ids
                batch = batch.only([p for p, i in enumerate(batch.ids) if i not in result.left])
    return result


def _by_setup(tracks: Mapping[str, Track], jobs: Sequence[Job]) -> dict[Setup, _Batch]:
    whole = _Batch([], [], [])
    for submission, ids, indices in jobs:
        whole.ids.extend(ids)
        whole.submissions.extend([submission] * len(ids))
        whole.indices.extend(indices)
    setups = {track.setup for track in tracks.values()}
    if len(setups) == 1 and tracks.keys() >= set(whole.ids):
        return {setups.pop(): whole}
    positions = defaultdict(list)
    for place, track_id in enumerate(whole.ids):
        if track_id in tracks:
            positions[tracks[track_id].setup].append(place)
    return {setup: whole.only(its_positions) for setup, its_positions in positions.items()}


def _step(setup: Setup, known: Mapping[str, Track], batch: _Batch, result: InOrder) -> None:
    tracks = [known[track_id] for track_id in dict.fromkeys(batch.ids)]
    owners = np.arange(len(tracks))
    if len(tracks) < len(batch.ids):
        numbers = {track.id: number for number, track in enumerate(tracks)}
        owners = np.array([numbers[track_id] for track_id in batch.ids])
        if too_long := (np.bincount(owners) > LONGEST_RUN).nonzero()[0].tolist():
            raise _NotPlain(tracks[number].id for number in too_long)
    measurements = _measurements(setup, batch)
    prints = _prints(batch, measurements, known) if measurements.extras else {}
    records = RecordTable(tracks)
    seqs, out_of_order = records.advance(owners, measurements.rows)
    if out_of_order:
        raise _NotPlain(batch.ids[position] for position in out_of_order)
    memories = as_table([track.memory for track in tracks])
    steps = advance(setup, memories, owners, seqs, measurements)
    if steps.failures:
        raise _NotPlain(batch.ids[position] for position in steps.failures)

    moves = records.follow(setup.filter, owners, steps.columns.estimates)
    logs = _logs(steps.entries, owners, len(tracks))
    packed = records.packed(prints)
    result.changes += changes_of(tracks, packed, records.replays, logs, each_row(memories), moves)
    result.stepped.append((setup, batch, steps))


def _logs(entries: list[bytes], owners: NDArray[np.int64], tracks: int) -> list[list[bytes]]:
    if tracks == len(entries):
        return [[entry] for entry in entries]
    logs: list[list[bytes]] = [[] for _ in range(tracks)]
    for owner, entry in zip(owners.tolist(), entries, strict=True):
        logs[owner].append(entry)
    return logs


def _measurements(setup: Setup, batch: _Batch) -> Measurements:
    rows = [each.rows[index] for each, index in zip(batch.submissions, batch.indices, strict=True)]
    now = time.time()
    if plain := setup.rows.plain(rows, now):
        return plain
    measured, refused = [], []
    for track_id, submission, fields in zip(batch.ids, batch.submissions, rows, strict=True):
        try:
            measured.append(setup.rows.measured(fields, now, submission.from_table))
        except Problem:
            refused.append(track_id)
    if refused:
        raise _NotPlain(refused)
    return Measurements.of(measured)


def _prints(
    batch: _Batch, measurements: Measurements, tracks: Mapping[str, Track]
) -> dict[str, bytes]:
    """The id prints of the tracks that get new ones."""
    prints: dict[str, bytes] = {}
    maybe_retried = []
    for place, extras in measurements.extras.items():
        if retry_id := read_extras(extras).get(Tag.ID):
            track = tracks[batch.ids[place]]
            earlier = prints.get(track.id, track.prints)
            if id_print(retry_id) in earlier or track.progress().request_rows > WINDOW:
                maybe_retried.append(track.id)
            prints[track.id] = earlier + id_print(retry_id)
    if maybe_retried:
        raise _NotPlain(maybe_retried)
    return {track_id: latest_prints(each) for track_id, each in prints.items()}


def _answer(setup: Setup, batch: _Batch, steps: Steps) -> None:
    views = {submission.view for submission in set(batch.submissions)}
    for view in views:
        part, columns, entries = batch, steps.columns, steps.entries
        if len(views) > 1:
            positions = [p for p, each in enumerate(batch.submissions) if each.view == view]
            part, entries = batch.only(positions), [entries[p] for p in positions]
            columns = Columns(*(column[positions] for column in columns))
        estimates = describe_columns(setup, part.ids, columns, entries, view)
        for submission, index, estimate in zip(*part[1:], estimates, strict=True):
            submission.answers[index] = estimate
