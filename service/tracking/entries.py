"""A track's log holds one entry for each applied measurement, in the order of arrival.

An entry is float64s (seq, the measurement's row, the estimate) and then any extras, each a tag,
a length and that many bytes. It is read by the format version of its track's record.
"""

import struct
from collections.abc import Sequence
from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np
import orjson
from numpy.typing import NDArray

import filters

_FLOAT = struct.Struct("<d")
_EXTRA = struct.Struct("<BI")

# Statuses that the service gives, numbered after the filter's own.
LATE, DUPLICATE, TOO_LATE = 16, 17, 18


class Tag(IntEnum):
    ID = 1
    OVERRIDES = 2  # JSON: this step's control and matrices
    CHECKPOINT = 3  # the filter's memory after this step; on every WINDOW-th in time order
    REVISION = 4  # of a late entry: its own step, then each later one as computed again
    QUALITY = 7  # JSON: the fields that the row's stds were made from


class Extras(NamedTuple):
    id: bytes = b""
    overrides: bytes = b""
    checkpoint: bytes = b""
    revisions: tuple[bytes, ...] = ()
    quality: bytes = b""

    def override_fields(self) -> dict[str, Any]:
        return dict(orjson.loads(self.overrides)) if self.overrides else {}

    def quality_fields(self) -> dict[str, Any]:
        return dict(orjson.loads(self.quality)) if self.quality else {}


_NO_EXTRAS = Extras()


def extra(tag: Tag, payload: bytes) -> bytes:
    return _EXTRA.pack(tag, len(payload)) + payload if payload else b""


def measurement_extras(
    retry_id: str | None, overrides: dict[str, Any], quality: dict[str, Any]
) -> bytes:
    extras = extra(Tag.ID, retry_id.encode()) if retry_id else b""
    if overrides:
        extras += extra(Tag.OVERRIDES, orjson.dumps(overrides))
    return extras + extra(Tag.QUALITY, orjson.dumps(quality)) if quality else extras


def read_extras(data: bytes, at: int = 0) -> Extras:
    if at == len(data):
        return _NO_EXTRAS
    found: dict[int, bytes] = {}
    revisions = []
    while at < len(data):
        tag, length = _EXTRA.unpack_from(data, at)
        at += _EXTRA.size + length
        found[tag] = data[at - length : at]
        if tag == Tag.REVISION:
            revisions.append(found[tag])
    single = (found.get(tag, b"") for tag in (Tag.ID, Tag.OVERRIDES, Tag.CHECKPOINT))
    retry_id, overrides, checkpoint = single
    return Extras(retry_id, overrides, checkpoint, tuple(revisions), found.get(Tag.QUALITY, b""))


def seq_of(entry: bytes) -> int:
    return int(_FLOAT.unpack_from(entry)[0])


def time_of(entry: bytes) -> float:
    return float(_FLOAT.unpack_from(entry, _FLOAT.size)[0])


def with_seq(entry: bytes, seq: int) -> bytes:
    return _FLOAT.pack(seq) + entry[_FLOAT.size :]


class Columns(NamedTuple):
    seqs: NDArray[np.float64]
    rows: NDArray[np.float64]
    estimates: NDArray[np.float64]


class EntryFormat:
    def __init__(self, tf: filters.TrackFilter) -> None:
        self._estimate_column = 1 + tf.row_size
        self._columns = self._estimate_column + tf.layout.size
        self._status_at = _FLOAT.size * (self._estimate_column + tf.layout.status)
        self.size = _FLOAT.size * self._columns

    def row(self, entry: bytes) -> bytes:
        return entry[_FLOAT.size : _FLOAT.size * self._estimate_column]

    def extras(self, entry: bytes) -> Extras:
        return read_extras(entry, self.size)

    def with_status(self, entry: bytes, status: int) -> bytes:
        after = self._status_at + _FLOAT.size
        return entry[: self._status_at] + _FLOAT.pack(status) + entry[after:]

    def pack(self, columns: Columns) -> list[bytes]:
        """Entries without extras."""
        table = np.concatenate((columns.seqs[:, None], columns.rows, columns.estimates), axis=1)
        entries: list[bytes] = table.view(f"V{self.size}").ravel().tolist()
        return entries

    def unpack(self, entries: Sequence[bytes]) -> Columns:
        size = self.size
        data = b"".join([entry[:size] for entry in entries])
        table = np.frombuffer(data).reshape(-1, self._columns)
        split = self._estimate_column
        return Columns(table[:, 0], table[:, 1:split].copy(), table[:, split:].copy())

    def in_time_order(self, entries: Sequence[bytes]) -> list[bytes]:
        """The filter's steps as they stand after `entries`, the newest of a log."""
        steps: list[bytes] = []
        for entry in entries:
            revisions = self.extras(entry).revisions or (entry,)
            steps[max(0, len(steps) + 1 - len(revisions)) :] = revisions
        return steps
