"""A track's log holds one entry for each applied measurement, in the order of arrival.

An entry is float64s (seq, the measurement's row, the estimate) and then any extras, each a tag,
a length and that many bytes. The n-th entry is the n-th answer. Its slot also holds the filter's
n-th step in the order of time, which is the entry itself until a late measurement moves the steps.
"""

import struct
from collections.abc import Collection, Iterator, Sequence
from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np
import orjson
from numpy.typing import NDArray

import filters

_FLOAT = struct.Struct("<d")
_EXTRA = struct.Struct("<BI")

# Statuses that the service gives, numbered after the filter's own. Only a step is ever ASIDE: the
# filter skips its row, and its estimate is that of the step beside it.
LATE, DUPLICATE, TOO_LATE, ASIDE = 16, 17, 18, 19
# A reason that the service gives, likewise.
CLOCK_AHEAD = 16


class Tag(IntEnum):
    ID = 1
    OVERRIDES = 2  # JSON: this step's control and matrices
    CHECKPOINT_1 = 3  # format 1's CHECKPOINT
    REVISION = 4  # format 1's late entry has one for each of the steps that end at its slot
    CHECKPOINT = 5  # the filter's memory after this step; in every WINDOW-th slot
    STEP = 6  # the slot's step. It comes first, so that Lua finds it
    QUALITY = 7  # JSON: the fields that the row's stds were made from
    REASON = 8  # one byte: why the row was set aside


MEASUREMENT_TAGS = frozenset((Tag.ID, Tag.OVERRIDES, Tag.QUALITY))
ANSWER_TAGS = MEASUREMENT_TAGS | {Tag.REASON}
_BESIDE_A_STEP = ANSWER_TAGS | {Tag.REVISION}  # revisions also speak of earlier slots
_NO_EXTRAS: dict[int, bytes] = {}


def extra(tag: int, payload: bytes) -> bytes:
    return _EXTRA.pack(tag, len(payload)) + payload if payload else b""


def measurement_extras(
    retry_id: str | None, overrides: dict[str, Any], quality: dict[str, Any]
) -> bytes:
    extras = extra(Tag.ID, retry_id.encode()) if retry_id else b""
    if overrides:
        extras += extra(Tag.OVERRIDES, orjson.dumps(overrides))
    return extras + extra(Tag.QUALITY, orjson.dumps(quality)) if quality else extras


def read_extras(data: bytes, at: int = 0) -> dict[int, bytes]:
    return dict(_each_extra(data, at)) if at < len(data) else _NO_EXTRAS


def fields_in(extras: dict[int, bytes], tag: Tag) -> dict[str, Any]:
    return dict(orjson.loads(extras[tag])) if tag in extras else {}


def _each_extra(data: bytes, at: int) -> Iterator[tuple[int, bytes]]:
    while at < len(data):
        tag, length = _EXTRA.unpack_from(data, at)
        at += _EXTRA.size + length
        yield tag, data[at - length : at]


def seq_of(entry: bytes) -> int:
    return int(_FLOAT.unpack_from(entry)[0])


def time_of(entry: bytes) -> float:
    """The measurement's own."""
    return float(_FLOAT.unpack_from(entry, _FLOAT.size)[0])


class Columns(NamedTuple):
    seqs: NDArray[np.float64]
    rows: NDArray[np.float64]
    estimates: NDArray[np.float64]


class EntryFormat:
    def __init__(self, tf: filters.TrackFilter) -> None:
        self._estimate_column = 1 + tf.row_size
        self._columns = self._estimate_column + tf.layout.size
        self._estimate_at = _FLOAT.size * self._estimate_column
        self._status_at = self._estimate_at + _FLOAT.size * tf.layout.status
        self.size = _FLOAT.size * self._columns

    def row(self, entry: bytes) -> bytes:
        return entry[_FLOAT.size : self._estimate_at]

    def extras(self, entry: bytes) -> dict[int, bytes]:
        return read_extras(entry, self.size)

    def only(self, entry: bytes, tags: Collection[int]) -> bytes:
        """Some of an entry's extras, still packed."""
        if len(entry) == self.size:
            return b""
        return b"".join(extra(*each) for each in _each_extra(entry, self.size) if each[0] in tags)

    def is_aside(self, step: bytes) -> bool:
        return bool(_FLOAT.unpack_from(step, self._status_at)[0] == ASIDE)

    def aside(self, seq: int, row: bytes, beside: bytes) -> bytes:
        """A step that skips `row`, without extras."""
        step = _FLOAT.pack(seq) + row + beside[self._estimate_at : self.size]
        return self._with_status(step, ASIDE)

    def as_duplicate(self, entry: bytes) -> bytes:
        return self._with_status(entry[: self.size], DUPLICATE) + self.only(entry, ANSWER_TAGS)

    def too_late(self, present: bytes) -> bytes:
        own = self.only(present, MEASUREMENT_TAGS)
        return self._with_status(present[: self.size], TOO_LATE) + own

    def with_reason(self, entry: bytes, reason: int) -> bytes:
        """0 is none."""
        others = self.only(entry, set(Tag) - {Tag.REASON})
        return entry[: self.size] + others + extra(Tag.REASON, bytes([reason] if reason else []))

    def with_step(self, entry: bytes, step: bytes) -> bytes:
        kept = self.only(entry, _BESIDE_A_STEP)
        return b"".join((entry[: self.size], _EXTRA.pack(Tag.STEP, len(step)), step, kept))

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

    def steps(self, entries: Sequence[bytes]) -> list[bytes]:
        """The step in each of these slots."""
        steps, size = list(entries), self.size
        moved = {}
        for slot, entry in enumerate(entries):
            if len(entry) > size:
                extras = list(_each_extra(entry, size))
                revisions = [step for tag, step in extras if tag == Tag.REVISION][-slot - 1 :]
                steps[slot + 1 - len(revisions) : slot + 1] = revisions
                if extras[0][0] == Tag.STEP:
                    moved[slot] = extras[0][1]
        for slot, step in moved.items():
            steps[slot] = step
        return steps

    def in_time_order(self, entries: Sequence[bytes]) -> list[bytes]:
        """The steps that the filter has taken."""
        return [step for step in self.steps(entries) if not self.is_aside(step)]

    def _with_status(self, entry: bytes, status: int) -> bytes:
        after = self._status_at + _FLOAT.size
        return entry[: self._status_at] + _FLOAT.pack(status) + entry[after:]
