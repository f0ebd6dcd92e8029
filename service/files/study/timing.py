"""Choose the column of the time, and those that complete it."""

import re
from contextlib import suppress
from statistics import median
from typing import NamedTuple

from service.files.columns import Headers, listing
from service.files.dates import day_and_month
from service.files.names import words_of
from service.files.numbers import evident_mark, is_missing
from service.files.options import FileError, shown
from service.files.plan import Plan
from service.files.study import measured, numeric_times, spelling
from service.files.times import TimeReader, has_zone, is_time_of_day, utc_offset
from service.files.units import CLOCK_DIGITS, DEGREES_AND_MINUTES, TIME_OF_DAY, named_unit

_YEAR_1990 = 631_152_000
_ZONE_IN_HEADER = re.compile(r"(?:UTC|GMT) ?[+-]\d\d?(?::?\d\d)?", re.IGNORECASE)
_PLAINLY_AN_OFFSET = re.compile(r"[+-]\d\d:?[034][05]")
_STATED_ORDER = re.compile(r"(?<![a-z/.-])(dd|mm)[/.-]?(?:mm|dd)[/.-]?yy", re.IGNORECASE)
# Two columns of one clock differ by a constant, but for rounding and a logger's delay.
_SAME_CLOCK = 2.0
_OLDEST_FIX = 3600.0


class _Clock(NamedTuple):
    place: int
    times: dict[int, float]
    """By row of the sample."""

    @property
    def is_dated(self) -> bool:
        return median(self.times.values()) > _YEAR_1990

    def lead(self, other: "_Clock") -> list[float]:
        return [time - other.times[row] for row, time in self.times.items() if row in other.times]


def choose_time(plan: Plan, headers: Headers) -> None:
    ranked = [place for place in headers.ranked("time") if place not in plan.used()]
    if "time" in headers.named:
        place = next(iter(headers.named["time"]), None)
    else:
        place = ranked[0] if len(ranked) == 1 else _among_rivals(plan, headers, ranked)
    if place is None:
        return
    plan.columns["time"] = headers.column("time", place)
    if "time" not in headers.named and (better := _time_of_fix(headers, place)) is not None:
        plan.columns["logged"] = plan.columns["time"]
        plan.columns["time"] = headers.column("time", better)


def study_times(plan: Plan, headers: Headers) -> None:
    if "time" not in plan.columns:
        return
    dates = [p for p in headers.ranked("date") if p not in plan.used() and _has_dates(headers, p)]
    date = dates[0] if dates else None
    for name in ("time", "logged"):
        if name in plan.columns and plan.columns[name].unit is None:
            decimal = plan.decimal.get(plan.columns[name].place)
            plan.set_unit(name, numeric_times.unit_of(headers, plan.columns[name], decimal, date))
    time = plan.columns["time"]
    cells = headers.cells(time.place)[:20]
    of_day = time.unit in (TIME_OF_DAY, CLOCK_DIGITS) or any(map(is_time_of_day, cells))
    if of_day and dates:
        plan.columns["date"] = headers.column("date", _date_of(headers, dates, time.header))
    elif of_day:
        headers.notes.append("Times of day count from the midnight before the first row.")
    elif date is not None and headers.rank("date", date) <= 0:
        unused = headers.names[date]
        headers.notes.append(f"Column {unused} is not used: {time.header} is not a time of day.")
    _find_order_of_dates(plan, headers)
    if any((of_day or ":" in cell) and not has_zone(cell) for cell in cells):
        _find_zone(plan, headers)


def _clock(headers: Headers, place: int) -> _Clock | None:
    """A column's times, read loosely, if most of its cells are times."""
    cells = headers.cells(place)
    try:
        column = headers.column("time", place)
        mark = evident_mark(cells, small=False) or "."
        unit = column.unit or numeric_times.evident_unit(cells, mark)
    except FileError:
        return None
    dates = [parts for cell in cells if (parts := day_and_month(cell))]
    reader = TimeReader(unit, mark, not any(second > 12 for _, _, second in dates))
    times = {}
    for number, row in enumerate(headers.sample):
        with suppress(ValueError, IndexError):
            if (time := reader.read(row[place])) is not None:
                times[number] = time
    return _Clock(place, times) if 2 * len(times) > len(cells) else None


def _among_rivals(plan: Plan, headers: Headers, ranked: list[int]) -> int | None:
    clocks = [clock for place in ranked if (clock := _clock(headers, place))]
    if not ranked:
        if by_name := headers.ranked("fix_time") or headers.ranked("date"):
            return measured.only(headers, "date", by_name)
        clocks = _unnamed_clocks(plan, headers)
    if not clocks:
        return measured.only(headers, "time", ranked) if ranked else None
    # A time that never changes is when something began, unless no other changes either.
    clocks = [clock for clock in clocks if len(set(clock.times.values())) > 1] or clocks
    best = headers.best("time", [clock.place for clock in clocks])
    clocks = [clock for clock in clocks if clock.place in best]
    leads = [clock.lead(clocks[0]) for clock in clocks[1:]]
    if not leads or not all(
        len(lead) > 2 and max(lead) - min(lead) <= _SAME_CLOCK for lead in leads
    ):
        return measured.only(headers, "time", best)

    def merit(clock: _Clock) -> tuple[int, bool, bool, bool]:
        is_local = not {"local", "lcl"}.isdisjoint(words_of(headers.names[clock.place]))
        is_absolute = clock.is_dated or ":" in headers.cells(clock.place)[0]
        return len(set(clock.times.values())), clock.is_dated, is_absolute, not is_local

    chosen = max(clocks, key=merit).place
    rivals = listing(headers.names[place] for place in best)
    headers.notes.append(f"The times in {rivals} agree; {headers.names[chosen]} is used.")
    return chosen


def _unnamed_clocks(plan: Plan, headers: Headers) -> list[_Clock]:
    """Whatever its header, a column of dates with times of day holds times."""
    places = [
        place
        for place, name in enumerate(headers.names[:200])
        if place not in plan.used()
        and any(":" in cell or "time" in name.lower() for cell in headers.cells(place)[:1])
    ]
    return [clock for place in places if (clock := _clock(headers, place)) and clock.is_dated]


def _time_of_fix(headers: Headers, logged: int) -> int | None:
    for place in headers.ranked("fix_time"):
        ours, theirs = _clock(headers, place), _clock(headers, logged)
        if place == logged or not ours or not theirs or not (leads := ours.lead(theirs)):
            continue
        missing = [is_missing(cell) for _, cell in headers.whole_column(place)]
        if abs(median(leads)) < _OLDEST_FIX and 2 * sum(missing) < len(missing):
            headers.notes.append(
                f"{headers.names[place]} says when each position was measured, so it is the time. "
                f"To use {headers.names[logged]}, give --column time={headers.names[logged]}"
            )
            return place
    return None


def _has_dates(headers: Headers, place: int) -> bool:
    digits = (sum(map(str.isdigit, cell)) for cell in headers.cells(place))
    return headers.rank("date", place) <= 0 or any(count > 3 for count in digits)


def _date_of(headers: Headers, dates: list[int], time: str) -> int:
    """`Local Date` goes with `Local Time`."""
    qualifier = set(words_of(time)) - {"time"}
    paired = [
        place for place in dates if set(words_of(headers.names[place])) - {"date"} == qualifier
    ]
    return measured.only(headers, "date", dates if "date" in headers.named else paired or dates)


def _find_order_of_dates(plan: Plan, headers: Headers) -> None:
    name = "date" if "date" in plan.columns else "time"
    column = plan.columns[name]
    cells = headers.cells(column.place)[:20]
    plan.day_first = headers.options.day_first
    stated = _STATED_ORDER.search(f"{column.header} {headers.units.get(column.place, '')}")
    if plan.day_first is None and stated:
        plan.day_first = stated[1].lower() == "dd"
    if any(map(day_and_month, cells)):
        if plan.day_first is None:
            plan.day_first = spelling.day_comes_first(
                headers.whole_column(column.place), column.header
            )
    elif name == "date" and any(cell.isdigit() and len(cell) in (5, 6) for cell in cells):
        if plan.day_first is None:
            is_nmea = any(each.unit == DEGREES_AND_MINUTES for each in plan.columns.values())
            plan.day_first = numeric_times.order_of_six_digits(headers, column, is_nmea=is_nmea)
        plan.remarks[name] = "year first"
    else:
        return
    if plan.day_first is not None:
        plan.remarks[name] = "day first" if plan.day_first else "month first"


def _find_zone(plan: Plan, headers: Headers) -> None:
    header = plan.columns["time"].header
    if written := _ZONE_IN_HEADER.search(header):
        try:
            plan.zone = utc_offset(written[0])
        except ValueError as error:
            raise FileError(f"column {shown(header)}: {error}") from None
        return
    if "utc_offset" not in headers.named and {"utc", "gmt", "zulu"} & set(words_of(header)):
        return
    for place in headers.ranked("utc_offset"):
        unit = named_unit(headers.match("utc_offset", place).unit, "time")
        cells, is_plain = headers.cells(place), headers.rank("utc_offset", place) <= 0
        # An `offset` or a `timezone` could be many things, unless it looks like -05:00.
        if cells and (is_plain or all(map(_PLAINLY_AN_OFFSET.fullmatch, cells))):
            try:
                utc_offset(cells[0], unit)
            except ValueError as error:
                headers.notes.append(f"Column {headers.names[place]} is not used: {error}.")
            else:
                plan.columns["utc_offset"] = headers.column("utc_offset", place)._replace(unit=unit)
            return
