"""What waits to be sent. It is bounded, and drops the oldest, since the newest matter most."""

import threading
from collections import deque
from dataclasses import dataclass
from typing import Any, NamedTuple

_ROWS_IN_BATCH = 5000
_SCANS_IN_BATCH = 20


@dataclass(eq=False, frozen=True)
class Route:
    """Where one sensor's rows go: to tracks of this configuration, or else to this tracker."""

    config: dict[str, Any]
    tracker: str | None = None


class Batch(NamedTuple):
    route: Route
    items: list[dict[str, Any]]
    """Rows, or a tracker's scans."""
    rows: int


class Outbox:
    def __init__(self, most_rows: int) -> None:
        self._most_rows = most_rows
        self._changed = threading.Condition()
        self._queues: dict[Route, deque[dict[str, Any]]] = {}
        self._queued = 0
        self._taken = 0
        self.dropped = 0
        self.is_overflowing = False
        """Rows have been dropped, and the queue has not been empty since."""

    @property
    def rows(self) -> int:
        """Not yet acknowledged."""
        return self._queued + self._taken

    @property
    def has_a_full_batch(self) -> bool:
        return self._queued >= min(_ROWS_IN_BATCH, self._most_rows // 2)

    def add(self, route: Route, items: list[dict[str, Any]]) -> None:
        with self._changed:
            self._queues.setdefault(route, deque()).extend(items)
            self._queued += _rows_in(route, items)
            self._changed.notify_all()

    def trim(self) -> None:
        with self._changed:
            while self._queued > self._most_rows:
                route = max(self._queues, key=lambda each: _rows_about(each, self._queues[each]))
                most = 1 if route.tracker else self._queued - self._most_rows
                self.dropped += self._pop(route, most).rows
                self.is_overflowing = True

    def wait_for_room(self, timeout: float) -> bool:
        with self._changed:
            most = min(self._most_rows, 4 * _ROWS_IN_BATCH)
            return self._changed.wait_for(lambda: self._queued <= most, timeout)

    def wait_until_sent(self, timeout: float) -> bool:
        with self._changed:
            return self._changed.wait_for(lambda: not (self._queues or self._taken), timeout)

    def take(self, timeout: float) -> Batch | None:
        """The routes take turns. The batch stays counted until `done`."""
        with self._changed:
            if not self._changed.wait_for(lambda: self._queues, timeout):
                return None
            route = next(iter(self._queues))
            batch = self._pop(route, _SCANS_IN_BATCH if route.tracker else _ROWS_IN_BATCH)
            self._taken = batch.rows
            self._changed.notify_all()
            return batch

    def done(self) -> None:
        with self._changed:
            self._taken = 0
            self.is_overflowing &= bool(self._queues)
            self._changed.notify_all()

    def _pop(self, route: Route, most: int) -> Batch:
        waiting = self._queues.pop(route)
        items = [waiting.popleft() for _ in range(min(most, len(waiting)))]
        if waiting:
            self._queues[route] = waiting
        rows = _rows_in(route, items)
        self._queued -= rows
        return Batch(route, items, rows)


def _rows_in(route: Route, items: list[dict[str, Any]]) -> int:
    return sum(len(scan["detections"]) or 1 for scan in items) if route.tracker else len(items)


def _rows_about(route: Route, waiting: deque[dict[str, Any]]) -> int:
    return len(waiting) * _rows_in(route, [waiting[0]])
