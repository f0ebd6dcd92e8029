"""Settle from a file's contents what its header leaves open, or ask."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise
from statistics import median

from service.files.columns import Column, Headers
from service.files.names import QUANTITIES
from service.files.numbers import evident_mark, is_missing, number_reader, reads_either_way
from service.files.options import FileError, hint, shown
from service.files.text import as_western, has_stray_bytes, looks_western
from service.files.times import day_and_month
from service.files.units import is_any_unit

Cells = Iterable[tuple[int, str]]
"""Cells from the whole file, each with its line."""

SAMPLE_ROWS = 200
"""The first rows, which are studied before any is read."""

_SPREADSHEET_YEARS = (25569, 73051)  # 1970 to 2100, in days
_BEYOND_UNIX_SECONDS = 1e11


def is_row_of_units(cells: Sequence[str]) -> bool:
    """Whether the cells under the headers of times and measurements are units, not data."""
    if any(character.isdigit() for cell in cells for character in cell):
        return False
    return any(cell.strip() == "-" or is_any_unit(as_western(cell)) for cell in cells)


def decimal_marks(
    headers: Headers, columns: Sequence[tuple[str, Column]], separator: str
) -> dict[int, str | None]:
    """The decimal mark of each column: its own, else that of the others."""
    if headers.options.decimal:
        return {column.place: headers.options.decimal for _, column in columns}
    marks = {
        column.place: evident_mark(
            (row[column.place] for row in headers.sample if column.place < len(row)),
            small=QUANTITIES.get(field) == "angle" and (not column.unit or column.unit.factor >= 1),
        )
        for field, column in columns
    }
    evident = {mark for mark in marks.values() if mark}
    if len(evident) == 1:
        return dict.fromkeys(marks, evident.pop())
    open_columns = [(field, column) for field, column in columns if not marks[column.place]]
    usual = _usual_mark(headers, open_columns, separator)
    return {place: mark or usual for place, mark in marks.items()}


def _usual_mark(
    headers: Headers, columns: Sequence[tuple[str, Column]], separator: str
) -> str | None:
    """With nothing but numbers such as 1,234 to go on, the separator tells the convention."""
    cells = [
        (name, column, cell) for name, column in columns for cell in headers.cells(column.place)
    ]
    doubtful = [(column, cell) for _, column, cell in cells if reads_either_way(cell)]
    marks = {"," if "," in cell else "." for _, cell in doubtful}
    whole_numbers = any(cell.lstrip("-").isdigit() for name, _, cell in cells if name != "time")
    if marks <= {","} and separator == ";":
        return "," if marks else None
    if marks <= {"."} and (separator != ";" or not whole_numbers):
        return "." if marks else None
    column, cell = doubtful[0]
    raise FileError(
        f"{shown(cell)} in column {shown(column.header)} could have a decimal mark or a thousands "
        f"separator: give the decimal mark with {hint('decimal', 'comma')} or --decimal point"
    )


def day_comes_first(cells: Cells, header: str) -> bool | None:
    """Look as far into the file as it takes to find a date that can be read only one way."""
    doubtful = None
    for line, cell in cells:
        if parts := day_and_month(cell):
            first, separator, second = parts
            if (first > 12) != (second > 12):
                return first > 12
            if first != second:
                doubtful = doubtful or (line, cell, separator)
    if doubtful is None:
        return None
    line, cell, separator = doubtful
    if separator == ".":  # Where dates have dots, the day comes first.
        return True
    raise FileError(
        f"line {line}, column {shown(header)}: {shown(cell)} could have the day or the month "
        f"first. Give --day-first or --month-first (over HTTP, day_first=true or day_first=false)"
    )


def require_plausible_seconds(cells: Sequence[str], header: str, decimal: str | None) -> None:
    """Refuse times without a unit that are hardly seconds: every speed would be wrong."""
    read = number_reader(decimal)
    try:
        if not cells or read(cells[0]) is None:
            return
        times = sorted({time for cell in cells if (time := read(cell)) is not None})
    except ValueError:
        return
    if times[0] > _BEYOND_UNIX_SECONDS:
        unit = "ms" if times[0] < 1e14 else "us" if times[0] < 1e17 else "ns"
        likely = {"ms": "milliseconds", "us": "microseconds", "ns": "nanoseconds"}[unit]
    elif _are_spreadsheet_days(times):
        unit, likely = "excel", "a spreadsheet's date serial number"
    else:
        return
    raise FileError(
        f"{shown(cells[0])} in column {shown(header)} looks like {likely}, not seconds: "
        f"give {hint('unit', 'time=' + unit)}, or --unit time=s"
    )


def _are_spreadsheet_days(times: Sequence[float]) -> bool:
    earliest, latest = _SPREADSHEET_YEARS
    if len(times) < 2 or times[0] < earliest or times[-1] > latest:
        return False
    finer_than_milliseconds = any(abs(time - round(time, 3)) > 1e-9 for time in times)
    return finer_than_milliseconds and median(b - a for a, b in pairwise(times)) < 0.05


def has_western_ids(cells: Cells, header: str) -> bool:
    """Whether ids are in Windows-1252. Other code pages cannot be told apart, so ask."""
    western = False
    for line, cell in cells:
        if has_stray_bytes(cell):
            if not looks_western(cell):
                raise FileError(
                    f"line {line}, column {shown(header)}: {shown(as_western(cell))} is not UTF-8. "
                    f"Name the file's encoding, such as {hint('encoding', 'cp1251')}"
                )
            western = True
    return western


def hemisphere_column(headers: Headers, place: int, letters: str) -> int | None:
    """The column of N and S, or of E and W, that belongs to a coordinate: the nearest one."""
    for other in sorted(range(len(headers.names)), key=lambda other: abs(other - place - 0.1)):
        name = "".join(filter(str.isalpha, headers.names[other].upper()))
        if other == place + 1 or letters in name or "HEM" in name or name.endswith("REF"):
            cells = (row[other] for row in headers.sample if other < len(row))
            seen = (cell.strip().upper() for cell in cells if not is_missing(cell))
            if next(seen, None) in tuple(letters) and set(seen) <= set(letters):
                return other
    return None


def require_distinct_ids(headers: Headers, columns: Mapping[str, Column]) -> None:
    """An `id` that names the target would make every row after its first a retry."""
    if "id" not in columns or "id" in headers.options.columns:
        return
    places = [columns[field].place for field in ("id", "track") if field in columns]
    rows = {
        tuple(row) for row in headers.sample if len(row) > max(places) and row[places[0]].strip()
    }
    keys = {tuple(row[place] for place in places) for row in rows}
    if len(rows) > 2 * len(keys):
        header = columns["id"].header
        raise FileError(
            f"column {shown(header)} repeats, so it cannot identify measurements: make it the "
            f"track with {hint('column', 'track=' + header)}, or leave it out with --column id="
        )
