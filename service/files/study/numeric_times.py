"""What the numbers mean in a column of times, or of dates, that has no unit."""

from collections.abc import Sequence
from itertools import islice, pairwise
from statistics import median
from time import time as now

from service.files.columns import Column, Headers
from service.files.dates import DAY, midnight_of
from service.files.numbers import number_reader
from service.files.options import FileError, hint, shown
from service.files.times import as_digits, calendar_of_digits, clock_of_digits
from service.files.units import CALENDAR_DIGITS, CLOCK_DIGITS, TIME_OF_DAY, Unit, named_unit

_UNIX_YEARS = (1e9, 4.1e9)  # 2001 to 2100
_SPREADSHEET_YEARS = (25569, 73051)  # 1970 to 2100, in days
_BEYOND_UNIX_SECONDS = 1e11
_FRACTIONS = {"ms": "milliseconds", "us": "microseconds", "ns": "nanoseconds"}
_ROUND_ORIGINS = 1000  # Under this, numbers are seconds since a start.
_LONG_STEP = 100  # for seconds that are no date, but usual for milliseconds since a start
_MOST_ROWS = 100_000


def evident_unit(cells: Sequence[str], decimal: str | None) -> Unit | None:
    """The unit of numbers that are a date of our age in only one way."""
    if cells and all(cell[:2] in ("19", "20") and calendar_of_digits(cell) for cell in cells):
        return CALENDAR_DIGITS
    if times := _numbers(cells, decimal):
        for name in _FRACTIONS:
            unit = named_unit(name, "time")
            if unit and _UNIX_YEARS[0] < median(times) * unit.factor < _UNIX_YEARS[1]:
                return unit
    return None


def unit_of(headers: Headers, column: Column, decimal: str | None, date: int | None) -> Unit | None:
    """Refuses numbers that are hardly seconds, since every speed would be wrong."""
    cells = headers.cells(column.place)
    if not (times := _numbers(cells, decimal)):
        return evident_unit(cells, decimal)
    if times[-1] > _BEYOND_UNIX_SECONDS and (unit := evident_unit(cells, decimal)):
        return unit
    if _could_be_a_clock(headers, column):
        has_six_digits = all(cell[:6].isdigit() and len(cell) > 5 for cell in cells)
        dates = [] if date is None else headers.cells(date)
        is_past_origin = times[0] >= _ROUND_ORIGINS
        has_its_steps = (is_past_origin or bool(dates)) and _steps_like_a_clock(times)
        beside_digits = is_past_origin and any(as_digits(d).isdigit() for d in dates)
        wraps = times[-1] > DAY and _starts_again_each_day(headers, column, decimal, date)
        if sum((has_six_digits, has_its_steps, bool(dates), beside_digits, wraps)) > 1:
            return CLOCK_DIGITS
        if has_its_steps:
            raise _hardly_seconds(cells[0], column, "hours, minutes and seconds", "hhmmss")
    if times[0] > _BEYOND_UNIX_SECONDS:
        name = "ms" if times[0] < 1e14 else "us" if times[0] < 1e17 else "ns"
        raise _hardly_seconds(cells[0], column, _FRACTIONS[name], name)
    if _are_spreadsheet_days(times):
        raise _hardly_seconds(cells[0], column, "a spreadsheet's date serial number", "excel")
    if times[-1] <= DAY and _starts_again_each_day(headers, column, decimal, date):
        return TIME_OF_DAY
    steps = [b - a for a, b in pairwise(times)]
    if len(steps) > 4 and times[0] < _UNIX_YEARS[0] / 2 and median(steps) >= _LONG_STEP:
        headers.notes.append(
            f"Read as seconds, {column.header} has steps of {median(steps):,.0f} s. If it counts "
            "milliseconds or microseconds, give --unit time=ms or --unit time=us"
        )
    return None


def order_of_six_digits(headers: Headers, column: Column, *, is_nmea: bool) -> bool | None:
    """None for 230817 as a logger means it, with the year first, and True for NMEA's day first.

    Of the readings that give real days in the past, the one that spans the least time is right.
    """
    cells = (as_digits(cell) for _, cell in islice(headers.whole_column(column.place), _MOST_ROWS))
    dates = {cell for cell in cells if cell.isdigit()}
    spans: dict[bool | None, float] = {}
    for day_first in (True, None) if is_nmea else (None, True):
        try:
            days = [midnight_of(date, day_first) for date in dates]
        except ValueError:
            continue
        if max(days) < now() + DAY:
            spans[day_first] = max(days) - min(days)
    if not spans:
        raise FileError(
            f"{shown(min(dates))} in column {shown(column.header)} is no past date as YYMMDD or "
            "DDMMYY. For MMDDYY give --month-first (over HTTP, day_first=false)"
        )
    if len(spans) == 2 and spans[None] == spans[True] and not is_nmea:
        headers.notes.append(
            f"If {column.header} has the day first, not the year, give --day-first."
        )
    return min(spans, key=spans.__getitem__)


def _numbers(cells: Sequence[str], decimal: str | None) -> list[float]:
    """The distinct numbers in order, if most cells are numbers."""
    read, found = number_reader(decimal), []
    for cell in cells:
        if ":" not in cell:
            try:
                found.append(read(cell) or 0.0)
            except ValueError:
                continue
    return sorted(set(found)) if 2 * len(found) > len(cells) else []


def _could_be_a_clock(headers: Headers, column: Column) -> bool:
    cells = (cell.strip() for _, cell in islice(headers.whole_column(column.place), _MOST_ROWS))
    return all(clock_of_digits(cell) for cell in cells if cell.lstrip("-")[:1].isdigit())


def _steps_like_a_clock(times: Sequence[float]) -> bool:
    """A clock steps from 59 to 100, and from 5959 to 10000."""

    def usual_steps(seconds: Sequence[float]) -> int:
        steps = [b - a for a, b in pairwise(seconds)]
        usual = median(steps)
        return sum(usual / 2 < step < 1.5 * usual for step in steps)

    if len(times) < 6:
        return False
    as_clock = [time // 10_000 * 3600 + time // 100 % 100 * 60 + time % 100 for time in times]
    if usual_steps(as_clock) > max(usual_steps(times), 0.7 * len(times)):
        return True
    # Uneven seconds would not miss 60 to 99 so many times by chance.
    return len({time // 100 for time in times}) >= 20 and len({int(t % 100) for t in times}) >= 20


def _are_spreadsheet_days(times: Sequence[float]) -> bool:
    earliest, latest = _SPREADSHEET_YEARS
    if len(times) < 2 or times[0] < earliest or times[-1] > latest:
        return False
    finer_than_milliseconds = any(abs(time - round(time, 3)) > 1e-9 for time in times)
    return finer_than_milliseconds and median(b - a for a, b in pairwise(times)) < 0.05


def _starts_again_each_day(
    headers: Headers, time: Column, decimal: str | None, date: int | None
) -> bool:
    if date is None:
        return False
    rows = (cells for _, cells in headers.records() if max(date, time.place) < len(cells))
    for before, after in pairwise(rows):
        if before[date] != after[date]:
            first, second = (_numbers([row[time.place]], decimal) for row in (before, after))
            return second < first
    return False


def _hardly_seconds(cell: str, column: Column, likely: str, unit: str) -> FileError:
    return FileError(
        f"{shown(cell)} in column {shown(column.header)} looks like {likely}, not seconds: "
        f"give {hint('unit', 'time=' + unit)}, or --unit time=s"
    )
