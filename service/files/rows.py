"""Turn the cells of one record into the JSON row that the service takes."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from service.files.cells import (
    JOINT,
    CellReader,
    cell_readers,
    joined_time,
    time_is_joined,
    track_reader,
)
from service.files.columns import Column
from service.files.numbers import number_reader, tidied
from service.files.options import ReadOptions, shown
from service.files.plan import HEMISPHERES, Plan
from service.files.text import as_western

Row = dict[str, Any]

_NO_AIS_POSITION = (91, 181)


@dataclass(frozen=True)
class BadRow:
    """A row that cannot be read. `reason` names the line, and the column and value at fault."""

    line: int
    reason: str
    track: str | None = None
    no_fix: bool = False
    """Whether the device said so itself, and nothing is wrong with the file."""


class CellError(ValueError):
    def __init__(self, header: str, cell: str, expected: object) -> None:
        got = shown(as_western(" ".join(filter(None, cell.split(JOINT)))))
        super().__init__(f"column {shown(header)}: got {got}; {expected}")


class NoFixError(CellError):
    def __init__(self, header: str, cell: str) -> None:
        super().__init__(header, cell, "the device had no fix")


def require_fix(plan: Plan, cell: str) -> None:
    if tidied(cell).lower() in plan.no_fix:
        raise NoFixError(plan.columns["fix"].header, cell)


class RowReader:
    """Reads one pass over the records of a CSV file."""

    def __init__(self, plan: Plan, options: ReadOptions) -> None:
        self._plan = plan
        self._default_track = options.default_track
        self._needs_track = "track" in plan.columns
        readers = cell_readers(plan)
        self._readers = [(name, plan.columns[name].place, read) for name, read in readers.items()]
        self._values = [
            (column, number_reader(plan.decimal[column.place])) for column in plan.values
        ]
        taken = options.fields or plan.columns
        self._stds = [
            (kind.components, kind.stds[: sum(name in taken for name in kind.components)])
            for kind in plan.kinds
            if any(std in plan.columns for std in kind.stds)
        ]
        self._optional = [
            name
            for name in readers
            if name.startswith(("id", "sensor", "name")) or plan.is_aid(name)
        ]
        self._joins = bool(plan.hemispheres) or time_is_joined(plan)
        self._needs_time = "time" in plan.columns and not plan.values
        self._fix = plan.columns.get("fix")
        self._on_earth = "lat" in plan.columns
        self.width = 1 + max(plan.used(), default=0)
        """The cells that a record needs."""

    def read(self, cells: Sequence[str]) -> Row:
        if self._fix:
            require_fix(self._plan, cells[self._fix.place])
        if self._joins:
            cells = self._joined(cells)
        row: Row = {} if self._default_track is None else {"track": self._default_track}
        try:
            for name, place, read in self._readers:
                row[name] = read(cells[place])
        except ValueError as error:
            raise self._error(name, cells, error) from None
        if self._needs_track and row["track"] is None:
            raise self._error("track", cells, "expected the id of a track")
        if self._needs_time and row["time"] is None:
            raise self._error("time", cells, "expected a time")
        if self._on_earth and (row["lat"], row.get("lon")) == _NO_AIS_POSITION:
            lat = self._plan.columns["lat"]
            raise NoFixError(lat.header, cells[lat.place])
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
            return track_reader(self._plan)(cells[column.place]) if column else self._default_track
        except (IndexError, ValueError):
            return None

    def _joined(self, record: Sequence[str]) -> list[str]:
        cells, columns = list(record), self._plan.columns
        for name, place in self._plan.hemispheres.items():
            angle, letter = cells[columns[name].place].strip(), cells[place].strip().upper()
            # Some loggers write the sign as well as its letter.
            if angle and not (angle.startswith("-") and letter == HEMISPHERES[name][1]):
                cells[columns[name].place] += cells[place]
        if time_is_joined(self._plan):
            cells[columns["time"].place] = joined_time(self._plan, record.__getitem__)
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

    def _error(self, name: str, cells: Sequence[str], expected: object) -> CellError:
        column = self._plan.columns[name]
        return CellError(column.header, cells[column.place], expected)


def _read_value(column: Column, read: CellReader, cells: Sequence[str]) -> Any:
    try:
        return read(cells[column.place])
    except ValueError as error:
        raise CellError(column.header, cells[column.place], error) from None
