"""A track's record: all that its next in-order measurement needs.

    format version (uint16, padded to 8 bytes)
    float64s: seq, latest time, rows of the last request
    float64s: the filter's memory, with its state and packed Cholesky factor
    the CRC-32 of each recent measurement id

All numbers are little-endian.
"""

import struct
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple
from zlib import crc32

import numpy as np
from numpy.typing import NDArray

from service.schemas.limits import WINDOW
from service.schemas.problems import Problem, shown
from service.store import Address, Stored, Write
from service.tracking.setup import Setup, stored_setup

FORMAT = 1
_FORMAT_MARK = struct.pack("<H", FORMAT)
_HEADER = struct.Struct("<H6x3d")
_SEQ, _TIME, _REQUEST_ROWS, _MEMORY = range(1, 5)
_PRINT_BYTES = 4


class Progress(NamedTuple):
    seq: int
    time: float  # NaN before any
    request_rows: int
    memory: bytes
    prints: bytes

    def record(self) -> bytes:
        return _HEADER.pack(FORMAT, *self[:3]) + self.memory + self.prints


@dataclass(slots=True)
class Track:
    id: str
    address: Address
    setup: Setup
    version: bytes  # empty while the track is not in the store
    record: bytes

    @property
    def prints(self) -> bytes:
        return self.record[_HEADER.size + len(self.setup.blank_memory) :]

    def progress(self) -> Progress:
        _, seq, time, request_rows = _HEADER.unpack_from(self.record)
        memory = self.record[_HEADER.size : _HEADER.size + len(self.setup.blank_memory)]
        return Progress(int(seq), time, int(request_rows), memory, self.prints)

    def write(self, record: bytes, entries: list[bytes], request_rows: int = 0) -> Write:
        """The log keeps `entries` and the last request, however short the history."""
        setup = self.setup
        keep = max(setup.keep, len(entries), request_rows)
        return self.address, self.version, record, entries, keep, setup.ttl_ms, setup.config_json


class Records:
    """The records of tracks with one setup, as columns."""

    def __init__(self, setup: Setup, tracks: Sequence[Track]) -> None:
        self._tracks = tracks
        self._size = size = _HEADER.size + len(setup.blank_memory)
        data = bytearray().join([track.record for track in tracks])
        self._have_prints = len(data) > size * len(tracks)
        if self._have_prints:
            data = bytearray().join([track.record[:size] for track in tracks])
        self._table = np.frombuffer(data).reshape(len(tracks), -1)
        self.seqs = self._table[:, _SEQ]
        self.times = self._table[:, _TIME]
        self.memories = self._table[:, _MEMORY:].copy()

    def advanced(
        self,
        rows: NDArray[np.int64] | int,
        last_times: NDArray[np.float64],
        prints: dict[str, bytes],
    ) -> list[bytes]:
        """Each record, now that `memories` have taken `rows` more steps and some new prints."""
        self.seqs += rows
        np.fmax(self.times, last_times, out=self.times)
        self._table[:, _REQUEST_ROWS] = rows
        self._table[:, _MEMORY:] = self.memories
        records: list[bytes] = self._table.view(f"V{self._size}").ravel().tolist()
        if not (prints or self._have_prints):
            return records
        pairs = zip(self._tracks, records, strict=True)
        return [record + prints.get(track.id, track.prints) for track, record in pairs]


def id_print(retry_id: bytes) -> bytes:
    """Lets an id be known as new without reading the log."""
    return crc32(retry_id).to_bytes(_PRINT_BYTES, "little")


def latest_prints(prints: bytes) -> bytes:
    return prints[-WINDOW * _PRINT_BYTES :]


def blank_track(track_id: str, address: Address, setup: Setup) -> Track:
    record = Progress(0, setup.start_time, 0, setup.blank_memory, b"").record()
    return Track(track_id, address, setup, b"", record)


def stored_track(track_id: str, stored: Stored) -> Track:
    record = stored.record
    setup = _readable_setup("track", track_id, record, stored.config)
    prints = len(record) - _HEADER.size - len(setup.blank_memory)
    if prints < 0 or prints % _PRINT_BYTES:
        raise _unreadable("track", track_id, "is damaged in the store")
    return Track(track_id, stored.address, setup, stored.version, record)


def pack_profile(setup: Setup) -> bytes:
    return _FORMAT_MARK + setup.config_json


def stored_profile(name: str, data: bytes) -> Setup:
    return _readable_setup("profile", name, data, data[len(_FORMAT_MARK) :])


def _readable_setup(kind: str, name: str, data: bytes, config_json: bytes) -> Setup:
    if not data.startswith(_FORMAT_MARK):
        found = int.from_bytes(data[: len(_FORMAT_MARK)], "little")
        cause = f"is stored in format version {found}, and this release reads version {FORMAT}"
        raise _unreadable(kind, name, cause)
    try:
        return stored_setup(config_json)
    except (ValueError, Problem):
        raise _unreadable(kind, name, "has a configuration that this release cannot read") from None


def _unreadable(kind: str, name: str, cause: str) -> Problem:
    advice = "it is left as it is: upgrade the service, or delete it"
    return Problem(409, f"{kind} {shown(name)} {cause}; {advice}")
