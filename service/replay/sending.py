"""Send the spooled rows in time order, and keep the answers."""

import math
import time
from collections.abc import Iterable, Iterator
from typing import Any

import orjson

from service.client import Client, Estimate, Problem, ServiceError
from service.limits import MIB
from service.replay.job import Job
from service.replay.report import Report
from service.replay.spool import Pending, Spool

BATCH_ROWS = 2000
_FIRST_BATCH_ROWS = 16
_BATCH_BYTES = 4 * MIB

Answered = list[tuple[Pending, Estimate | None]]
"""Rows with their estimates; None where one was refused."""


class Sender:
    def __init__(self, job: Job, client: Client, spool: Spool, report: Report) -> None:
        self._job = job
        self._client = client
        self._spool = spool
        self._report = report
        self.labels: list[str] | None = None
        """The names of the numbers in a result, known from the first estimate."""

    def send(self, profile: str) -> Iterator[Answered]:
        for batch in _batches(self._spool.in_time_order(), self._job.speed):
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
            self._spool.record((pending.number, estimate) for pending, estimate in answered)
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


def _batches(rows: Iterable[Pending], speed: float | None) -> Iterator[list[Pending]]:
    """Batches start small, for the first is asked for in full. With a speed, none is early."""
    batch: list[Pending] = []
    most_rows, size = _FIRST_BATCH_ROWS, 0
    origin: float | None = None
    for row in rows:
        due = 0.0
        if speed and math.isfinite(row.turn):
            if origin is None:
                origin, started = row.turn, time.monotonic()
            due = started + (row.turn - origin) / speed
        is_early = due > 0 and due > time.monotonic()
        if batch and (is_early or len(batch) == most_rows or size > _BATCH_BYTES):
            yield batch
            batch, most_rows, size = [], min(4 * most_rows, BATCH_ROWS), 0
        while is_early and (wait := due - time.monotonic()) > 0:
            time.sleep(min(wait, 60))
        batch.append(row)
        size += len(row.body)
    if batch:
        yield batch
