"""Complete the times: their unit, their date and their zone."""

import re

from service.files.columns import Headers
from service.files.dates import day_and_month
from service.files.names import words_of
from service.files.options import FileError, shown
from service.files.plan import Plan
from service.files.study import measured, numeric_times, spelling
from service.files.times import as_digits, as_serial_day, has_zone, is_time_of_day, utc_offset
from service.files.units import CLOCK_DIGITS, DEGREES_AND_MINUTES, TIME_OF_DAY, named_unit
from service.files.zones import with_offset

_ZONE_IN_HEADER = re.compile(r"(?:UTC|GMT) ?[+-]\d\d?(?::?\d\d)?", re.IGNORECASE)
_PLAINLY_AN_OFFSET = re.compile(r"[+-]\d\d:?[034][05]")
_STATED_ORDER = re.compile(r"(?<![a-z/.-])(dd|mm)[/.-]?(?:mm|dd)[/.-]?yy", re.IGNORECASE)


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
    elif "date" in headers.matches[time.place] and not any(":" in cell for cell in cells):
        headers.notes.append("No column has a time of day. To name one, give --column time=HEADER")
    _find_order_of_dates(plan, headers)
    if any((of_day or ":" in cell) and not has_zone(cell) for cell in cells):
        _find_zone(plan, headers)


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
    elif name == "date" and cells and all(map(as_serial_day, cells)):
        plan.remarks[name] = "a spreadsheet's serial number"
        return
    elif name == "date" and any(re.fullmatch(r"\d{5,6}", as_digits(cell)) for cell in cells):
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
    named = with_offset(headers.match("time", plan.columns["time"].place).unit)
    if written := _ZONE_IN_HEADER.search(f"{header} {named}"):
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
