"""Recently written tracks, which save a read. A commit's comparison catches a stale one."""

import random
from collections import Counter, OrderedDict

from service.tracking.record import Track
from service.tracking.setup import Setup

# Python's own overhead, measured roughly.
_TRACK_BYTES = 950
_SETUP_BYTES = 12_000
_SETUP_BYTES_PER_JSON_BYTE = 16
# Always dropping the oldest would never hit for a fleet just too large that reports in turn.
_DROP_CHANCE = 0.25


class TrackCache:
    def __init__(self, max_bytes: int) -> None:
        self._room = max_bytes
        self._tracks: OrderedDict[str, Track] = OrderedDict()
        self._users: Counter[Setup] = Counter()
        self._random = random.Random(0).random
        self.get = self._tracks.get

    def put(self, track: Track) -> None:
        self.drop(track.id)
        self._tracks[track.id] = track
        self._users[track.setup] += 1
        self._room -= self._size(track)
        # Whatever a track's use: that costs a busy one a read, and a hit nothing.
        while self._room < 0:
            oldest = next(iter(self._tracks))
            if self._random() < _DROP_CHANCE:
                self.drop(oldest)
            else:
                self._tracks.move_to_end(oldest)

    def drop(self, track_id: str) -> None:
        if track := self._tracks.pop(track_id, None):
            self._room += self._size(track)
            self._users[track.setup] -= 1
            if not self._users[track.setup]:
                del self._users[track.setup]

    def _size(self, track: Track) -> int:
        """A setup counts along with the only track that uses it."""
        setup = track.setup
        size = _TRACK_BYTES + len(setup.blank_memory) + len(track.meta)
        if self._users[setup] == 1:
            size += _SETUP_BYTES + _SETUP_BYTES_PER_JSON_BYTE * len(setup.config_json)
        return size
