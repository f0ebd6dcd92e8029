"""Results as CSV, in the order of the file."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from itertools import islice
from typing import BinaryIO

from service.picture.exports import spreadsheet_text
from service.replay.spool import Result, Spool

_ROWS_IN_WRITE = 2000
# Only a refused row's id can hold these, and a terminal must not obey them.
_CONTROLS = re.compile(r"[\x00-\x1f\x7f-\x9f]")


class Writer:
    def __init__(self, stream: BinaryIO, spool: Spool) -> None:
        self._stream = stream
        self._spool = spool
        self._written: int | None = None

    def catch_up(self, labels: Sequence[str]) -> None:
        """Write the results that no unanswered row is ahead of."""
        if self._written is None:
            self._write([["track", "time", "status", "weight", *map(spreadsheet_text, labels)]])
            self._written = 0
        results = self._spool.results_after(self._written)
        while some := list(islice(results, _ROWS_IN_WRITE)):
            self._write(_cells(result, len(labels)) for result in some)
            self._written = some[-1].number

    def _write(self, rows: Iterable[Sequence[object]]) -> None:
        text = io.StringIO()
        csv.writer(text, lineterminator="\n").writerows(rows)
        self._stream.write(text.getvalue().encode())
        self._stream.flush()


def _cells(result: Result, width: int) -> list[object]:
    # The numbers keep their JSON spelling, which is exact.
    state = result.state[1:-1].decode().split(",") if result.state else [""] * width
    track = _CONTROLS.sub(" ", spreadsheet_text(result.track or ""))
    return [track, result.time, result.status, result.weight, *state]
