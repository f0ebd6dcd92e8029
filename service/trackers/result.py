"""What one scan did. It is kept for retries and subscribers, and is the outbox of its tracks.

This is a stored format.
"""

import struct
from collections.abc import Iterable
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from service.trackers.framing import joined, split
from service.tracking.setup import Setup

Integers = NDArray[np.int64]
Numbers = NDArray[np.float64]
_HEAD = struct.Struct("<q")


class Result(NamedTuple):
    seq: int
    blank: Numbers  # the scan as a row: its time, sensor and platform
    # For each confirmed track
    ids: Integers  # the number in its id
    candidates: Integers
    existence: Numbers
    origins: Numbers
    entries: list[bytes]  # for its log
    # For each detection; 0 stands for none
    rows: Numbers
    assignments: Integers
    owners: Integers  # its candidate
    ended: Integers

    @classmethod
    def unpacked(cls, data: bytes, setup: Setup) -> Self:
        head, blank, ids, candidates, existence, origins, entries, rows, *rest = split(data)
        assignments, owners, ended = map(_integers, rest)
        return cls(
            _HEAD.unpack(head)[0],
            np.frombuffer(blank),
            _integers(ids),
            _integers(candidates),
            np.frombuffer(existence),
            np.frombuffer(origins).reshape(-1, 2),
            split(entries),
            np.frombuffer(rows).reshape(-1, setup.filter.row_size),
            assignments,
            owners,
            ended,
        )

    def packed(self) -> bytes:
        parts = (joined(*each) if isinstance(each, list) else each.tobytes() for each in self[1:])
        return joined(_HEAD.pack(self.seq), *parts)


def work_in(results: Iterable[Result]) -> int:
    """In ordinary rows."""
    return sum(10 + len(result.ids) + len(result.rows) // 4 for result in results)


def _integers(data: bytes) -> Integers:
    return np.frombuffer(data, np.int64)
