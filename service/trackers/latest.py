"""Each tracker as this worker last left it. A commit's comparison catches one that is stale."""

from service.schemas.limits import MIB
from service.store.trackers import StoredTracker

_MOST_BYTES = 64 * MIB
_MOST_TRACKERS = 1000


class Latest:
    def __init__(self) -> None:
        self._trackers: dict[str, StoredTracker] = {}
        self._undisturbed: set[str] = set()
        self._bytes = 0
        self.get = self._trackers.get

    def put(self, name: str, built_on: bytes, stored: StoredTracker) -> None:
        """Its tracks must hold all of its scans. `built_on` is its version before."""
        before = self._drop(name)
        if before is None or before.version == built_on:
            self._undisturbed.add(name)
        self._trackers[name] = stored
        self._bytes += len(stored.state)
        while self._bytes > _MOST_BYTES or len(self._trackers) > _MOST_TRACKERS:
            self._drop(next(iter(self._trackers)))

    def guess(self, name: str) -> StoredTracker | None:
        """Once for each `put`, and not while workers take turns: a wrong guess wastes a scan."""
        if name not in self._undisturbed:
            return None
        self._undisturbed.remove(name)
        return self._trackers[name]

    def _drop(self, name: str) -> StoredTracker | None:
        self._undisturbed.discard(name)
        if stored := self._trackers.pop(name, None):
            self._bytes -= len(stored.state)
        return stored
