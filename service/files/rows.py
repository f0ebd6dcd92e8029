"""Turn the cells of one record into the JSON row that the service takes."""

import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from service.files.columns import Column
from service.files.names import QUANTITIES
from service.files.numbers import number_reader
from service.files.options import ReadOptions, shown
from service.files.plan import HEMISPHERES, TEXT_FIELDS, Plan
from service.files.text import as_western
from service.files.times import TimeReader

Row = dict[str, Any]
CellReader = Callable[[str], Any]

_NO_ID = ("", "N/A", "n/a", "#N/A")
# Pasted text brings no-break and zero-width spaces, which would split a track in two.
_LOOKALIKES = str.maketrans("\xa0\u2007\u202f", "   ", "\u200b\u2060")
_DATE_JOINT = "\n"  # No unquoted cell holds one.


@dataclass(frozen=True)
class BadRow:
    """A row that cannot be read. `reason` names the line, and the column and value at fault."""

    line: int
    reason: str
    track: str | None = None


class CellError(ValueError):
    def __init__(self, header: str, cell: str, expected: object) -> None:
        got = shown(as_western(cell).replace(_DATE_JOINT, " "))
        super().__init__(f"column {shown(header)}: got {got}; {expected}")


def read_id(cell: str) -> str | None:
    """An id stays text. Only padding, and the `="007"` that guards it in a spreadsheet, go."""
    text = cell.strip().strip("\x00")
    if text.isascii() and text.isalnum():
        return text
    if text.startswith('="') and text.endswith('"'):
        text = text[2:-1]
    text = unicodedata.normalize("NFC", as_western(text)).translate(_LOOKALIKES)
    if "\ufffd" in text:
        raise ValueError("expected text in the file's encoding")
    return None if text in _NO_ID else text


def cell_readers(plan: Plan) -> dict[str, CellReader]:
    """A reader for each field, good for one pass over the file."""
    readers: dict[str, CellReader] = {}
    for name, column in plan.columns.items():
        decimal = plan.decimal.get(column.place)
        if name in TEXT_FIELDS:
            readers[name] = read_id
        elif name == "time":
            times = TimeReader(column.unit, decimal, plan.day_first)
            readers[name] = _dated(times) if "date" in plan.columns else times.read
        elif name in QUANTITIES:
            factor = column.unit.factor if column.unit else 1.0
            readers[name] = number_reader(
                decimal, factor, QUANTITIES[name], HEMISPHERES.get(name, "")
            )
    return readers


def _dated(times: TimeReader) -> CellReader:
    def read(joined: str) -> float | None:
        date, _, time = joined.rpartition(_DATE_JOINT)
        return times.read_with_date(time, date)

    return read


def with_date(date: str, time: str) -> str:
    """The cell that the time's reader takes where the date has a column of its own."""
    return date + _DATE_JOINT + time


class RowReader:
    """Reads one pass over the records of a CSV file."""

    def __init__(self, plan: Plan, options: ReadOptions) -> None:
        self._plan = plan
        self._default_track = options.default_track
        self._readers = [
            (name, plan.columns[name].place, read) for name, read in cell_readers(plan).items()
        ]
        self._values = [
            (column, number_reader(plan.decimal[column.place])) for column in plan.values
        ]
        taken = options.fields or plan.columns
        self._stds = [
            (kind.components, kind.stds[: sum(name in taken for name in kind.components)])
            for kind in plan.kinds
            if any(std in plan.columns for std in kind.stds)
        ]
        self._optional = [name for name in plan.columns if name.startswith(("id", "sensor"))]
        self._joins = bool(plan.hemispheres) or "date" in plan.columns
        self._needs_time = "time" in plan.columns and not plan.values
        used = [column.place for column in (*plan.columns.values(), *plan.values)]
        self.width = 1 + max([*used, *plan.hemispheres.values()])
        """The cells that a record needs."""

    def read(self, cells: list[str]) -> Row:
        if self._joins:
            cells = self._joined(cells)
        row: Row = {"track": self._default_track}
        try:
            for name, place, read in self._readers:
                row[name] = read(cells[place])
        except ValueError as error:
            raise self._error(name, cells, error) from None
        if row["track"] is None:
            raise self._error("track", cells, "expected the id of a track")
        if self._needs_time and row["time"] is None:
            raise self._error("time", cells, "expected a time")
        if self._values:
            row["values"] = [_read_value(column, read, cells) for column, read in self._values]
        if self._stds:
            self._gather_std(row)
        for name in self._optional:
            if row[name] is None:
                del row[name]
        return row

    def track_of(self, cells: Sequence[str]) -> str | None:
        """The track of a bad record, if that much can be read."""
        column = self._plan.columns.get("track")
        try:
            return read_id(cells[column.place]) if column else self._default_track
        except (IndexError, ValueError):
            return None

    def _joined(self, cells: list[str]) -> list[str]:
        cells, columns = cells.copy(), self._plan.columns
        for name, place in self._plan.hemispheres.items():
            if cells[columns[name].place].strip():
                cells[columns[name].place] += cells[place]
        if "date" in columns:
            time = columns["time"].place
            cells[time] = with_date(cells[columns["date"].place], cells[time])
        return cells

    def _gather_std(self, row: Row) -> None:
        for components, names in self._stds:
            std = [row.pop(name, None) for name in names]
            if any(value is not None for value in std):
                # Two are right for a sensor of two components, and for a row of two from any.
                third = std[2:] == [None] and row.get(components[2]) is None
                row.setdefault("std", std[:2] if third else std)
        for name in [name for name in row if name.endswith("_std")]:
            del row[name]

    def _error(self, name: str, cells: list[str], expected: object) -> CellError:
        column = self._plan.columns[name]
        return CellError(column.header, cells[column.place], expected)


def _read_value(column: Column, read: CellReader, cells: list[str]) -> Any:
    try:
        return read(cells[column.place])
    except ValueError as error:
        raise CellError(column.header, cells[column.place], error) from None
