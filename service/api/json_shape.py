"""Refuses JSON with too many rows or levels as it arrives, before any of it is parsed."""

import numpy as np

from service.schemas.limits import MAX_NESTING, MAX_REQUEST_ROWS
from service.schemas.problems import Problem

_NOT_STRUCTURE = bytes(set(range(256)) - set(b'"[]{},'))
_DEPTH_CHANGE = np.zeros(256, np.int32)
_DEPTH_CHANGE[list(b"[{")] = 1
_DEPTH_CHANGE[list(b"]}")] = -1
# An empty object is 2 bytes as text and 64 once parsed.
_MAX_CONTAINERS = 10 * MAX_REQUEST_ROWS


def too_many_rows() -> Problem:
    return Problem(413, f"body: got over {MAX_REQUEST_ROWS:,} rows; send them in several requests")


class JsonShape:
    def __init__(self) -> None:
        self._escape = b""
        self._quote = b""
        self._depth = 0
        self._rows = 1
        self._containers = 0

    def feed(self, chunk: bytes) -> None:
        structure = np.frombuffer(self._outside_strings(chunk), np.uint8)
        if not structure.size:
            return
        changes = _DEPTH_CHANGE[structure]
        depths = self._depth + np.cumsum(changes)
        self._depth = int(depths[-1])
        self._rows += int(np.count_nonzero((depths == 1) & (structure == ord(","))))
        self._containers += int(np.count_nonzero(changes == 1))
        if depths.max() > MAX_NESTING:
            raise Problem(422, f"body: got JSON nested over {MAX_NESTING} levels deep")
        if self._rows > MAX_REQUEST_ROWS:
            raise too_many_rows()
        if self._containers > _MAX_CONTAINERS:
            raise Problem(413, f"body: got over {_MAX_CONTAINERS:,} arrays and objects")

    def _outside_strings(self, chunk: bytes) -> bytes:
        if self._escape or b"\\" in chunk:
            chunk = (self._escape + chunk).replace(b"\\\\", b"").replace(b'\\"', b"")
            self._escape = b"\\" if chunk.endswith(b"\\") else b""
        # Two quotes in a row change nothing of what is inside a string and what is not.
        marks = (self._quote + chunk.translate(None, _NOT_STRUCTURE)).replace(b'""', b"")
        pieces = marks.split(b'"')
        self._quote = b"" if len(pieces) % 2 else b'"'
        return b"".join(pieces[::2])
