"""Rows from NDJSON: one JSON object on each line."""

import json
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from typing import Any

import orjson

from service.files.columns import Headers
from service.files.names import QUANTITIES
from service.files.options import ReadOptions, shown
from service.files.plan import Plan, make_plan
from service.files.rows import BadRow, CellError, CellReader, Row, cell_readers, with_date
from service.files.survey import SAMPLE_ROWS, Cells
from service.files.text import LONGEST_LINE, Text, as_western
from service.files.times import TimeReader

_MOST_KEYS = 200
_COMMENTS = ("#", "//", "```")
# The API's own lists and matrices. `R` is a noise covariance here, never a range.
_VERBATIM = {"std", "control", "F", "G", "Q", "H", "R"}


class NdjsonSource:
    """Keys are matched and converted as columns are. Others stay, for the service to judge."""

    def __init__(self, text: Text, options: ReadOptions) -> None:
        self._text = text
        self._options = options
        objects = [row for _, row in islice(self._objects(), SAMPLE_ROWS) if isinstance(row, dict)]
        seen = dict.fromkeys(key for row in objects for key in row if key not in _VERBATIM)
        keys = list(islice(seen, _MOST_KEYS))
        sample = [[_as_cell(row.get(key)) for key in keys] for row in objects]
        self.headers = Headers(keys, sample, options)

    def plan(self) -> Plan:
        plan = make_plan(self.headers, None, self.whole_column)
        plan.decimal = dict.fromkeys(plan.decimal, ".")
        plan.columns = {
            name: column for name, column in plan.columns.items() if not name.endswith("_std")
        }
        return plan

    def whole_column(self, place: int) -> Cells:
        key = self.headers.names[place]
        for line, text in content_lines(self._text):
            # Unlike orjson, this keeps bytes that are not UTF-8 as they are.
            with suppress(ValueError, AttributeError, RecursionError):
                yield line, _as_cell(json.loads(text).get(key))

    def rows(self, plan: Plan) -> Iterator[tuple[int, Row | BadRow]]:
        readers = cell_readers(plan)
        readers.setdefault("time", TimeReader(None, ".", self._options.day_first).read)
        for line, row in self._objects():
            if isinstance(row, dict):
                try:
                    self._convert(row, plan, readers)
                except CellError as error:
                    track = row.get("track")
                    known = track if isinstance(track, str) else None
                    yield line, BadRow(line, f"line {line}, {error}", known)
                    continue
            yield line, row

    def _convert(self, row: Row, plan: Plan, readers: dict[str, CellReader]) -> None:
        for name, read in readers.items():
            column = plan.columns.get(name)
            key = column.header if column else name
            if key not in row:
                continue
            value = row.pop(key)
            if isinstance(value, str):
                cell = value
            elif column and column.unit and name in QUANTITIES and type(value) in (int, float):
                cell = repr(value)
            else:
                row[name] = value
                continue
            if name == "time" and "date" in plan.columns:
                cell = with_date(_as_cell(row.pop(plan.columns["date"].header, None)), cell)
            try:
                row[name] = read(cell)
            except ValueError as error:
                raise CellError(key, cell, error) from None
        if plan.values and plan.values[0].header != "values":
            row["values"] = [row.pop(column.header, None) for column in plan.values]
        if "track" not in plan.columns and self._options.default_track is not None:
            row.setdefault("track", self._options.default_track)

    def _objects(self) -> Iterator[tuple[int, Row | BadRow]]:
        return ((line, _parse(line, text)) for line, text in content_lines(self._text))


def content_lines(text: Text) -> Iterator[tuple[int, str]]:
    """Lines that are neither empty nor comments, without the comma left from an array."""
    for number, line in enumerate(text.lines(), 1):
        if (content := line.strip().removesuffix(",")) and not content.startswith(_COMMENTS):
            yield number, content


def _parse(line: int, text: str) -> Row | BadRow:
    if len(text) > LONGEST_LINE:
        return BadRow(line, f"line {line}: it is longer than {LONGEST_LINE:,} characters")
    try:
        row = orjson.loads(as_western(text))
    except orjson.JSONDecodeError as error:
        return BadRow(line, f"line {line}: got {shown(text)}; expected JSON ({error.msg})")
    if not isinstance(row, dict):
        return BadRow(line, f"line {line}: got {shown(text)}; expected a JSON object")
    return row


def _as_cell(value: Any) -> str:
    return str(value) if isinstance(value, str | int | float) else ""
