"""Results as CSV, in the order of the file."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from itertools import islice
from typing import BinaryIO

import orjson

from service.picture.exports import spreadsheet_text
from service.replay.spool import Result, Spool

_ROWS_IN_WRITE = 2000
# A terminal must not obey what a file holds.
_CONTROLS = re.compile(r"[\x00-\x1f\x7f-\x9f]")
_SIGNED_NUMBER = re.compile(r"\s*[+-](\d+[.,:]?\d*|[.,]\d+)([eE][+-]?\d+)?\s*")


class Writer:
    def __init__(self, stream: BinaryIO, spool: Spool, others: Sequence[str]) -> None:
        self._stream = stream
        self._spool = spool
        self._others = others
        self._written: int | None = None

    def catch_up(self, columns: Sequence[str]) -> None:
        """Write the results that no unanswered row is ahead of."""
        if self._written is None:
            write_rows(self._stream, [self._header(columns)])
            self._written = 0
        results = self._spool.results_after(self._written)
        while some := list(islice(results, _ROWS_IN_WRITE)):
            write_rows(self._stream, (self._cells(result, len(columns)) for result in some))
            self._written = some[-1].number

    def _header(self, columns: Sequence[str]) -> list[str]:
        header = ["track", "time", "status", "weight", *columns, "reason"]
        for name in self._others:
            while name.casefold() in map(str.casefold, header):
                name = f"input_{name}"
            header.append(name)
        return list(map(as_text, header))

    def _cells(self, result: Result, width: int) -> list[object]:
        # The numbers keep their JSON spelling, which is exact.
        numbers = result.state.replace(b"null", b"")[1:-1].decode() if result.state else None
        state = [""] * width if numbers is None else numbers.split(",")
        kept = orjson.loads(result.kept) if result.kept else [""] * len(self._others)
        return [
            *(as_text(result.track or ""), result.time, result.status, result.weight),
            *(*state, result.reason),
            *(cell if _SIGNED_NUMBER.fullmatch(cell) else as_text(cell) for cell in kept),
        ]


def as_text(cell: str) -> str:
    return _CONTROLS.sub(" ", spreadsheet_text(cell))


def write_rows(stream: BinaryIO, rows: Iterable[Sequence[object]]) -> None:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    stream.write(text.getvalue().encode())
    stream.flush()
