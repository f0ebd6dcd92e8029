"""A track's record: where it stands, so that a commit can tell what is plainly new.

    format (uint16), replay (uint8), padded to 8 bytes
    float64s: seq, latest time, rows of the last request, heard, due, the place
    the CRC-32 of each recent measurement id; for a tracker's track, its origin
    the filter's memory, if replay is 0

The memory is most of a record, and would be most of a commit. So a worker that has it cached leaves
it out, and `replay` says how many of the log's last entries give it back. A track that was read
from the store is written whole until its next checkpoint, since the log may not explain its memory.
All numbers are little-endian.
"""

import math
import struct
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple
from zlib import crc32

import numpy as np
from numpy.typing import NDArray

from service.schemas.limits import WINDOW
from service.store import Address, Write
from service.tracking import places
from service.tracking.setup import Setup

FORMAT = 2
REPLAY_AT = 2
_NUMBERS = struct.Struct("<HB5x5d")
HEAD_BYTES = _NUMBERS.size + 8 * places.SIZE
SEQ, TIME, REQUEST_ROWS, HEARD, DUE, PLACE = range(1, 7)  # as float64s
TIME_AT, HEARD_AT, PLACE_AT = 8 * TIME, 8 * HEARD, 8 * PLACE
PRINT_BYTES = 4


class Progress(NamedTuple):
    seq: int
    time: float  # NaN before any
    request_rows: int
    memory: bytes
    prints: bytes
    heard: float = math.nan  # the server's clock at the last applied measurement
    due: float = math.inf  # the time from which a row that was set aside needs another look
    place: bytes = bytes(8 * places.SIZE)

    def record(self) -> bytes:
        """Without the memory, which `Track.write` adds."""
        numbers = self.seq, self.time, self.request_rows, self.heard, self.due
        return _NUMBERS.pack(FORMAT, 0, *numbers) + self.place + self.prints


@dataclass(slots=True)
class Track:
    id: str
    address: Address
    setup: Setup
    version: bytes  # empty while the track is not in the store
    record: bytes
    memory: bytes  # empty if it was not asked for
    meta: bytes = b""  # JSON

    @property
    def seq(self) -> int:
        return int(_NUMBERS.unpack_from(self.record)[2])

    @property
    def prints(self) -> bytes:
        return self.record[HEAD_BYTES:]

    def progress(self) -> Progress:
        _, _, seq, latest, rows, heard, due = _NUMBERS.unpack_from(self.record)
        place = self.record[_NUMBERS.size : HEAD_BYTES]
        return Progress(int(seq), latest, int(rows), self.memory, self.prints, heard, due, place)

    def write(
        self,
        record: bytes,
        entries: list[bytes],
        memory: bytes = b"",
        move: bytes = b"",
        replaced: int = 0,
        request_rows: int = 0,
    ) -> Write:
        """The log keeps `entries` and the last request, however short the history."""
        setup, config = self.setup, b""
        if not record[REPLAY_AT]:
            if not (memory := memory or self.memory):
                raise ValueError("got a track that was loaded without its memory")
            record += memory
        if not self.version:
            config, move = _config(setup, self.meta), move or places.NOWHERE
        keep = max(setup.keep, len(entries) - replaced, request_rows)
        return (
            self.address, self.version, record, entries, replaced, keep, setup.ttl_ms, config, move
        )  # fmt: skip

    def amendment(self, setup: Setup, meta: bytes, ttl_ms: float | None = None) -> Write:
        """Changes the configuration of a track that was just loaded. Its layout must stay."""
        address, version, record, *_ = self.write(self.record, [])
        keep = max(setup.keep, self.progress().request_rows)
        ttl_ms = setup.ttl_ms if ttl_ms is None else ttl_ms
        return address, version, record, [], 0, keep, ttl_ms, _config(setup, meta), b""


# A track, its write, and its record and memory if that applies.
Change = tuple[Track, Write, bytes, bytes]


def changes_of(
    tracks: Sequence[Track],
    records: list[bytes],
    replays: Sequence[int],
    logs: list[list[bytes]],
    memories: list[bytes],
    moves: list[bytes],
) -> Iterator[Change]:
    """For tracks of one setup. As `Track.write`, but quicker for the usual ones."""
    keep, ttl_ms = tracks[0].setup.keep, tracks[0].setup.ttl_ms
    writes: list[Write] = [
        (track.address, track.version, record, log, 0, keep, ttl_ms, b"", move)
        if replay and track.version and len(log) <= keep
        else track.write(record, log, memory, move)
        for track, record, replay, log, memory, move in zip(
            tracks, records, replays, logs, memories, moves, strict=True
        )
    ]
    return zip(tracks, writes, records, memories, strict=True)


def each_row(table: NDArray[np.float64]) -> list[bytes]:
    rows: list[bytes] = table.view(f"V{8 * table.shape[1]}").ravel().tolist()
    return rows


def as_table(rows: Sequence[bytes]) -> NDArray[np.float64]:
    return np.frombuffer(bytearray().join(rows)).reshape(len(rows), -1)


def id_print(retry_id: bytes) -> bytes:
    """Lets an id be known as new without reading the log."""
    return crc32(retry_id).to_bytes(PRINT_BYTES, "little")


def latest_prints(prints: bytes) -> bytes:
    return prints[-WINDOW * PRINT_BYTES :]


def blank_track(track_id: str, address: Address, setup: Setup, meta: bytes = b"") -> Track:
    record = Progress(0, setup.start_time, 0, b"", b"").record()
    return Track(track_id, address, setup, b"", record, setup.blank_memory, meta)


def pack_profile(setup: Setup) -> bytes:
    return struct.pack("<H", FORMAT) + setup.config_json


def _config(setup: Setup, meta: bytes) -> bytes:
    return setup.config_json + b"\n" + meta if meta else setup.config_json
