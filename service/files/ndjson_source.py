"""Rows from NDJSON: one JSON object on each line, or an array of them."""

import json
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice
from typing import Any

import orjson

from service.files.cells import CellReader, cell_readers, joined_time, time_is_joined
from service.files.columns import SAMPLE_ROWS, Headers
from service.files.fields import QUANTITIES
from service.files.json_objects import flattened, object_texts
from service.files.options import ReadOptions, shown
from service.files.plan import Plan
from service.files.rows import BadRow, CellError, NoFixError, Row, require_fix
from service.files.study import make_plan
from service.files.text import LONGEST_LINE, Text, as_western
from service.files.times import TimeReader

_MOST_KEYS = 200
# The API's own lists and matrices. `R` is a noise covariance here, never a range.
_VERBATIM = {"std", "control", "F", "G", "Q", "H", "R"}


class NdjsonSource:
    """Keys are matched and converted as columns are. Others stay, for the service to judge."""

    def __init__(self, text: Text, options: ReadOptions) -> None:
        self._text = text
        self._options = options
        self._is_nested = False
        objects = [row for _, row in islice(self._objects(), SAMPLE_ROWS) if isinstance(row, dict)]
        if any(isinstance(value, dict) for row in objects for value in row.values()):
            self._is_nested, objects = True, list(map(flattened, objects))
        seen = dict.fromkeys(key for row in objects for key in row if key not in _VERBATIM)
        self._keys = list(islice(seen, _MOST_KEYS))
        self.own_columns = len(self._keys)
        self.headers = Headers(self._keys, self.cells, options)

    def plan(self) -> Plan:
        plan = make_plan(self.headers, None, self.own_columns)
        plan.columns = {
            name: column for name, column in plan.columns.items() if not name.endswith("_std")
        }
        return plan

    def rows(self, plan: Plan) -> Iterator[tuple[int, Row | BadRow]]:
        readers = cell_readers(plan)
        readers.setdefault("time", TimeReader(None, ".", self._options.day_first).read)
        for line, row in self._objects():
            if isinstance(row, dict):
                try:
                    row = self._converted(flattened(row) if self._is_nested else row, plan, readers)
                except CellError as error:
                    track = row.get("track")
                    known = track if isinstance(track, str) else None
                    row = BadRow(
                        line, f"line {line}, {error}", known, isinstance(error, NoFixError)
                    )
            yield line, row

    def cells(self) -> Iterator[tuple[int, Sequence[str]]]:
        for line, text in object_texts(self._text):
            # Unlike orjson, this keeps bytes that are not UTF-8 as they are.
            with suppress(ValueError, AttributeError, RecursionError):
                row = json.loads(text[:LONGEST_LINE])
                row = flattened(row) if self._is_nested else row
                yield line, [_as_cell(row.get(key)) for key in self._keys]

    def _converted(self, given: Row, plan: Plan, readers: dict[str, CellReader]) -> Row:
        if "fix" in plan.columns:
            require_fix(plan, _as_cell(given.get(plan.columns["fix"].header)))
        used = {"time", *(column.header for column in plan.columns.values())}
        row = {key: value for key, value in given.items() if key not in used}
        for name, read in readers.items():
            column = plan.columns.get(name)
            key = column.header if column else name
            value = given.get(key)
            if name == "time" and time_is_joined(plan):
                value = joined_time(plan, lambda place: _as_cell(given.get(self._keys[place])))
            elif key not in given:
                continue
            elif type(value) in (int, float) and _needs_reading(plan, name, value):
                value = repr(value)
            try:
                row[name] = read(value) if isinstance(value, str) else value
            except ValueError as error:
                raise CellError(key, str(value), error) from None
        if plan.values and plan.values[0].header != "values":
            row["values"] = [row.pop(column.header, None) for column in plan.values]
        if self._options.unlabelled:
            row.pop("track", None)
        elif "track" not in plan.columns and self._options.default_track is not None:
            is_ruled_out = "track" in self._keys
            row["track"] = (
                None if is_ruled_out else row.get("track")
            ) or self._options.default_track
        return row

    def _objects(self) -> Iterator[tuple[int, Row | BadRow]]:
        return ((line, _parse(line, text)) for line, text in object_texts(self._text))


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


def _needs_reading(plan: Plan, name: str, number: object) -> bool:
    """Other numbers pass as they are."""
    if name == "track":
        return isinstance(number, float) and number.is_integer()
    column = plan.columns.get(name)
    return bool(column and name in QUANTITIES and (column.unit or plan.is_aid(name)))
