"""How a file spells its numbers, dates and text."""

from collections.abc import Iterable, Sequence

from service.files.columns import Column, Headers
from service.files.dates import day_and_month
from service.files.fields import QUANTITIES
from service.files.numbers import WITH_UNIT, evident_mark, reads_either_way
from service.files.options import FileError, hint, shown
from service.files.plan import Plan
from service.files.text import as_western, has_stray_bytes, looks_western

Cells = Iterable[tuple[int, str]]
"""Cells from the whole file, each with its line."""


def find_decimal_marks(
    plan: Plan, headers: Headers, separator: str | None, own_columns: int
) -> None:
    numeric = [(name, column) for name, column in plan.columns.items() if name in QUANTITIES]
    numeric += [("values", column) for column in plan.values]
    if separator is None:
        plan.decimal = {column.place: "." for _, column in numeric}
        return
    # A spreadsheet respells its numbers, but not those inside text: `47.3,9.1` or `431.200 m`.
    own = [(name, column) for name, column in numeric if column.place < own_columns]
    plan.decimal = {column.place: "." for _, column in numeric}
    plan.decimal |= _decimal_marks(headers, own, separator)
    for name, column in own:
        texts = [
            found[1] for cell in headers.cells(column.place) if (found := WITH_UNIT.fullmatch(cell))
        ]
        mark = plan.decimal[column.place]
        if mark and texts and not headers.options.decimal:
            doubtful = [text for text in texts if reads_either_way(text) and mark not in text]
            own_mark = evident_mark(texts, small=QUANTITIES.get(name) == "angle")
            if doubtful and not own_mark:
                raise _which_mark(doubtful[0], column)
            plan.decimal[column.place] = own_mark or mark
    if "," in plan.decimal.values():
        headers.notes.append("Numbers have a decimal comma.")


def _decimal_marks(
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
    # Beside semicolons a point may group thousands, unless it is in every number of a position.
    is_position = any(name not in ("time", "alt") for name, _ in columns)
    if marks <= {"."} and (separator != ";" or not marks or (is_position and not whole_numbers)):
        return "." if marks else None
    column, cell = doubtful[0]
    raise _which_mark(cell, column)


def _which_mark(cell: str, column: Column) -> FileError:
    return FileError(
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
