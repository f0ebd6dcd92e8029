"""Cut the rows into batches, and hold each until its time."""

import math
import time
from collections.abc import Iterable, Iterator

from service.replay.report import Report
from service.replay.spool import Pending
from service.schemas.limits import MIB

BATCH_ROWS = 2000
_FIRST_BATCH_ROWS = 16
_BATCH_BYTES = 4 * MIB
_LONG_WAIT = 30.0


class Pace:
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


def batches(rows: Iterable[Pending], pace: Pace) -> Iterator[list[Pending]]:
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
