"""The records of tracks with one setup, as one table that a batch of rows moves on."""

import math
import time
from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from filters import TrackFilter
from filters.numeric.jit import Array, Indices, entry
from service.schemas.limits import WINDOW
from service.tracking import places
from service.tracking.record import (
    DUE,
    HEAD_BYTES,
    HEARD,
    PLACE,
    REPLAY_AT,
    REQUEST_ROWS,
    SEQ,
    TIME,
    Track,
    each_row,
)


class RecordTable:
    def __init__(self, tracks: Sequence[Track]) -> None:
        self._tracks = tracks
        data = bytearray().join([track.record for track in tracks])
        self._have_prints = len(data) > HEAD_BYTES * len(tracks)
        if self._have_prints:
            data = bytearray().join([track.record[:HEAD_BYTES] for track in tracks])
        self._data = data
        self._table = np.frombuffer(data).reshape(len(tracks), -1)

    @property
    def replays(self) -> bytearray:
        return self._data[REPLAY_AT::HEAD_BYTES]

    def advance(self, owners: Indices, rows: Array) -> tuple[Array, list[int]]:
        """Each row's seq, and the rows that are not plainly in order."""
        seqs, odd = np.empty(len(owners)), np.empty(len(owners), np.int64)
        replays = np.frombuffer(self._data, np.uint8)
        count = _advance(self._table, replays, owners, rows, time.time(), WINDOW, seqs, odd)
        return seqs, odd[:count].tolist()

    def rest_on_last(self, seqs: Array) -> None:
        """For tracks whose memory follows from their last entry alone, which has this seq."""
        self._table[:, SEQ] = seqs
        self._data[REPLAY_AT::HEAD_BYTES] = b"\1" * len(seqs)

    def follow(self, tf: TrackFilter, owners: Indices, estimates: Array) -> list[bytes]:
        """Each track's move in the spatial index, mostly none."""
        moves = [b""] * len(self._tracks)
        for owner, move in places.follow(tf, self._table[:, PLACE:], owners, estimates).items():
            moves[owner] = move
        return moves

    def packed(self, prints: Mapping[str, bytes]) -> list[bytes]:
        """Each record, some with new prints."""
        records = each_row(self._table)
        if not (prints or self._have_prints):
            return records
        pairs = zip(self._tracks, records, strict=True)
        return [record + prints.get(track.id, track.prints) for track, record in pairs]


# Compiled because a batch of one row would pay for a dozen calls of NumPy.
@entry("i8(f8[:,::1], u1[::1], i8[::1], f8[:,::1], f8, i8, f8[::1], i8[::1])")
def _advance(
    table: Array,
    as_bytes: NDArray[np.uint8],
    owners: Indices,
    rows: Array,
    now: float,
    window: int,
    seqs: Array,
    odd: Indices,
) -> int:
    for owner in range(len(table)):
        table[owner, REQUEST_ROWS], table[owner, HEARD] = 0, now
    count = 0
    for i in range(len(owners)):
        owner, moment = owners[i], rows[i, 0]
        if moment <= table[owner, TIME] or moment >= table[owner, DUE]:
            odd[count] = i
            count += 1
        if not math.isnan(moment):
            table[owner, TIME] = moment
        seq = int(table[owner, SEQ]) + 1
        table[owner, SEQ] = seqs[i] = seq
        table[owner, REQUEST_ROWS] += 1
        replay_at = owner * HEAD_BYTES + REPLAY_AT
        if as_bytes[replay_at] or seq == 1 or seq % window == 0:
            as_bytes[replay_at] = min(seq, seq % window + 1)
    return count
