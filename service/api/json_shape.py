"""Refuses JSON with too many rows, values or levels as it arrives, before any of it is parsed."""

import numpy as np
from numpy.typing import NDArray

from service.schemas.limits import MAX_NESTING, MAX_REQUEST_ROWS
from service.schemas.problems import Problem

_NOT_STRUCTURE = bytes(set(range(256)) - set(b'"[]{},'))
_DEPTH_CHANGE = np.zeros(256, np.int32)
_DEPTH_CHANGE[list(b"[{")] = 1
_DEPTH_CHANGE[list(b"]}")] = -1
# An empty object is 2 bytes as text and 64 once parsed.
_MAX_CONTAINERS = 10 * MAX_REQUEST_ROWS
# Validation describes each unknown field, in over a kilobyte.
_MAX_FIELDS = 2000
_COMMA, _ARRAY, _OBJECT = b",[{"


def too_many_rows() -> Problem:
    return Problem(413, f"body: got over {MAX_REQUEST_ROWS:,} rows; send them in several requests")


class JsonShape:
    def __init__(self) -> None:
        self._escape = b""
        self._quote = b""
        self._depth = 0
        self._open: dict[int, tuple[int, int]] = {}  # at each depth, its bracket and its commas
        self._containers = 0

    def feed(self, chunk: bytes) -> None:
        structure = np.frombuffer(self._outside_strings(chunk), np.uint8)
        if not structure.size:
            return
        changes = _DEPTH_CHANGE[structure]
        depths = self._depth + np.cumsum(changes)
        self._depth = int(depths[-1])
        self._containers += int(np.count_nonzero(changes == 1))
        if depths.max() > MAX_NESTING:
            raise Problem(422, f"body: got JSON nested over {MAX_NESTING} levels deep")
        for depth in range(max(1, depths.min()), depths.max() + 1):
            self._count_members(depth, structure[(depths == depth) & (changes >= 0)])
        if self._containers > _MAX_CONTAINERS:
            raise Problem(413, f"body: got over {_MAX_CONTAINERS:,} arrays and objects")

    def _count_members(self, depth: int, marks: NDArray[np.uint8]) -> None:
        """`marks` are the opening brackets and the commas at this depth."""
        bracket, earlier = self._open.get(depth, (_ARRAY, 0))
        starts = np.flatnonzero(marks != _COMMA)
        commas = np.diff(np.concatenate(([-1 - earlier], starts, [marks.size]))) - 1
        brackets = np.concatenate(([bracket], marks[starts]))
        self._open[depth] = brackets[-1], commas[-1]
        if (commas[brackets == _OBJECT] >= _MAX_FIELDS).any():
            raise Problem(413, f"body: got an object of over {_MAX_FIELDS:,} fields")
        if commas.max() >= MAX_REQUEST_ROWS:
            too_long = Problem(413, f"body: got an array of over {MAX_REQUEST_ROWS:,} values")
            raise too_many_rows() if depth == 1 else too_long

    def _outside_strings(self, chunk: bytes) -> bytes:
        if self._escape or b"\\" in chunk:
            chunk = (self._escape + chunk).replace(b"\\\\", b"").replace(b'\\"', b"")
            self._escape = b"\\" if chunk.endswith(b"\\") else b""
        # Two quotes in a row change nothing of what is inside a string and what is not.
        marks = (self._quote + chunk.translate(None, _NOT_STRUCTURE)).replace(b'""', b"")
        pieces = marks.split(b'"')
        self._quote = b"" if len(pieces) % 2 else b'"'
        return b"".join(pieces[::2])
