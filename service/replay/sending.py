"""Send the spooled rows in time order, and keep the answers."""

import math
import time
from collections.abc import Iterable, Iterator
from typing import Any

import orjson

from service.client import Client, Problem, ServiceError
from service.replay.job import Job
from service.replay.report import Report
from service.replay.spool import Answered, Pending, Spool
from service.schemas.limits import MIB

BATCH_ROWS = 2000
_FIRST_BATCH_ROWS = 16
_BATCH_BYTES = 4 * MIB
_LONG_WAIT = 30.0


class Sender:
    def __init__(self, job: Job, client: Client, spool: Spool, report: Report) -> None:
        self._job = job
        self._client = client
        self._spool = spool
        self._report = report
        self.labels: list[str] | None = None
        """The names of the numbers in a result, known from the first estimate."""

    def send(self, profile: str) -> Iterator[Answered]:
        for batch in _batches(self._spool.in_time_order(), _Pace(self._job.speed, self._report)):
            answers = self._client.bulk(
                map(self._row, batch), profile=profile, detail="brief" if self.labels else "full"
            )
            answered: Answered = []
            for pending, answer in zip(batch, answers, strict=True):
                if answer["status"] == "invalid":
                    _require_row_at_fault(answer["error"])
                    self._report.refused(f"line {pending.line}: {answer['error']['detail']}")
                    answered.append((pending, None))
                    continue
                if self.labels is None:
                    self.labels = answer["labels"] + (["lat", "lon"] if "geo" in answer else [])
                self._report.statuses[answer["status"]] += 1
                answered.append((pending, answer))
            self._spool.record(answered)
            self._report.advance(len(batch))
            yield answered

    def _row(self, pending: Pending) -> dict[str, Any]:
        row: dict[str, Any] = orjson.loads(pending.body)
        if pending.track is not None:
            row["track"] = self._job.prefix + pending.track
        return row


def _require_row_at_fault(problem: Problem) -> None:
    """Stop where the service failed: going on would leave holes in tracks."""
    if problem["status"] >= 500:
        raise ServiceError(problem["status"], orjson.dumps(problem))


class _Pace:
    """When each row is due. With no speed, at once."""

    def __init__(self, speed: float | None, report: Report) -> None:
        self._speed = speed
        self._report = report
        self._first: tuple[float, float] | None = None

    def seconds_until(self, row: Pending) -> float:
        if self._speed is None or not math.isfinite(row.turn):
            return 0.0
        self._first = self._first or (row.turn, time.monotonic())
        origin, started = self._first
        return started + (row.turn - origin) / self._speed - time.monotonic()

    def wait_for(self, row: Pending) -> None:
        # One wrong time in a file can mean a wait of years.
        if (seconds := self.seconds_until(row)) > _LONG_WAIT:
            self._report.say(f"Waiting {seconds:,.0f} s for the time of line {row.line}.")
        while (seconds := self.seconds_until(row)) > 0:
            time.sleep(min(seconds, _LONG_WAIT))


def _batches(rows: Iterable[Pending], pace: _Pace) -> Iterator[list[Pending]]:
    """Batches start small, for the first is asked for in full. No row in one is early."""
    batch: list[Pending] = []
    most_rows, size = _FIRST_BATCH_ROWS, 0
    for row in rows:
        is_early = pace.seconds_until(row) > 0
        if batch and (is_early or len(batch) == most_rows or size > _BATCH_BYTES):
            yield batch
            batch, most_rows, size = [], min(4 * most_rows, BATCH_ROWS), 0
        if is_early:
            pace.wait_for(row)
        batch.append(row)
        size += len(row.body)
    if batch:
        yield batch
