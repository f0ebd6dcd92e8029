"""A track's record: all that its next in-order measurement needs.

    format (uint16) | seq (uint64) | time (float64) | rows of the last request (uint32)
    the filter's memory (float64s: state, packed Cholesky factor, ...) | CRC-32 of recent ids

All numbers are little-endian.
"""

import struct
from dataclasses import dataclass
from zlib import crc32

from service.limits import WINDOW
from service.problems import Problem, shown
from service.store import Stored, Write
from service.tracking.setup import Setup, stored_setup

FORMAT = 1
_FORMAT_MARK = struct.pack("<H", FORMAT)
_HEADER = struct.Struct("<HQdI")
_PRINT_BYTES = 4

# (seq, latest time or NaN, rows of the last request, memory, prints of ids)
Progress = tuple[int, float, int, bytes, bytes]


@dataclass(slots=True)
class Track:
    id: str
    setup: Setup
    version: bytes  # empty while the track is not in the store
    record: bytes

    def progress(self) -> Progress:
        record = self.record
        _, seq, time, request_rows = _HEADER.unpack_from(record)
        end = _HEADER.size + len(self.setup.blank_memory)
        return seq, time, request_rows, record[_HEADER.size : end], record[end:]

    def write(self, progress: Progress, entries: list[bytes]) -> Write:
        seq, time, request_rows, memory, prints = progress
        setup = self.setup
        record = _HEADER.pack(FORMAT, seq, time, request_rows) + memory
        if prints:
            record += latest_prints(prints)
        keep = request_rows if request_rows > setup.keep else setup.keep
        return Write(self.id, self.version, record, entries, keep, setup.ttl_ms, setup.config_json)


def id_print(retry_id: bytes) -> bytes:
    """Lets an id be known as new without reading the log."""
    return crc32(retry_id).to_bytes(_PRINT_BYTES, "little")


def latest_prints(prints: bytes) -> bytes:
    return prints[-WINDOW * _PRINT_BYTES :]


def blank_track(track_id: str, setup: Setup) -> Track:
    record = _HEADER.pack(FORMAT, 0, setup.start_time, 0) + setup.blank_memory
    return Track(track_id, setup, b"", record)


def stored_track(track_id: str, stored: Stored) -> Track:
    record = stored.record or b""
    setup = _readable_setup("track", track_id, record, stored.config or b"")
    prints = len(record) - _HEADER.size - len(setup.blank_memory)
    if prints < 0 or prints % _PRINT_BYTES:
        raise _unreadable("track", track_id, "is damaged in the store")
    return Track(track_id, setup, stored.version, record)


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
