"""The general case: each track's rows, whatever they hold, through its timeline."""

import time
from collections.abc import Callable, Mapping, Sequence

from service.schemas.limits import MAX_COMMIT_BYTES, MIB
from service.schemas.problems import Problem
from service.tracking.answers import Answers
from service.tracking.loading import Loaded
from service.tracking.owned import takes_no_measurements
from service.tracking.record import Track
from service.tracking.rows import Measured
from service.tracking.setup import Setup
from service.tracking.stepping import LONGEST_RUN
from service.tracking.submission import Submission, Work
from service.tracking.timeline import Timeline

Outcome = bytes | Problem  # the entry to answer with, or a refusal
NewTrack = Callable[[str, Submission], Track | Problem]


def step_any_order(
    found: Mapping[str, Loaded | None], work: Mapping[str, Work], new_track: NewTrack
) -> list[Timeline]:
    """The timeline of each track that exists, or is to be created."""
    timelines = []
    answers = Answers()
    for track_id, loaded in found.items():
        if loaded and loaded.track.setup.config.tracker:
            for submission, indices in work[track_id]:
                submission.refuse(indices, takes_no_measurements(loaded.track))
            continue
        timeline = Timeline(*loaded) if loaded else None
        for submission, indices in work[track_id]:
            start = timeline or new_track(track_id, submission)
            if isinstance(start, Problem):
                submission.refuse(indices, start)
                continue
            start = Timeline(start, []) if isinstance(start, Track) else start
            after = _apply(start, submission, indices, answers)
            # Refused rows alone do not create a track.
            timeline = after if timeline or after.added else None
        if timeline:
            timelines.append(timeline)
    answers.fill_in()
    return timelines


def _apply(
    timeline: Timeline, submission: Submission, indices: list[int], answers: Answers
) -> Timeline:
    track = timeline.track
    if len(indices) * track.setup.entries.size > MAX_COMMIT_BYTES:
        submission.refuse(indices, _too_many(len(indices), track.setup))
        return timeline
    attempt = timeline.fork() if submission.all_or_nothing else timeline
    outcomes = _outcomes(attempt, submission, indices)
    if submission.all_or_nothing:
        for index, outcome in outcomes.items():
            if isinstance(outcome, Problem):
                submission.refuse(
                    indices, outcome.in_row(index) if submission.is_array else outcome
                )
                return timeline
    group = answers.group(track.setup, submission.view)
    for index, outcome in outcomes.items():
        if isinstance(outcome, Problem):
            submission.answers[index] = outcome
        else:
            group.append((submission.answers, index, track.id, outcome))
    return attempt


def _outcomes(
    timeline: Timeline, submission: Submission, indices: Sequence[int]
) -> dict[int, Outcome]:
    rows, now = timeline.track.setup.rows, time.time()
    measured: dict[int, Measured] = {}
    outcomes: dict[int, Outcome] = {}
    for start in range(0, len(indices), LONGEST_RUN):
        piece = indices[start : start + LONGEST_RUN]
        if plain := rows.plain([submission.rows[index] for index in piece], now):
            measured.update(zip(piece, plain.each(), strict=True))
            continue
        for index in piece:
            try:
                measured[index] = rows.measured(submission.rows[index], now, submission.from_table)
            except Problem as problem:
                outcomes[index] = problem.with_traceback(None)
                if submission.all_or_nothing:
                    return outcomes
    outcomes.update(zip(measured, timeline.apply(list(measured.values())), strict=True))
    return outcomes


def _too_many(count: int, setup: Setup) -> Problem:
    most = MAX_COMMIT_BYTES // setup.entries.size
    return Problem(
        413,
        f"body: got {count:,} rows for one track of {len(setup.filter.labels)} states, expected at "
        f"most {most:,} ({MAX_COMMIT_BYTES // MIB} MiB of estimates); send fewer at a time",
    )
