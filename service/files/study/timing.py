"""Choose the column of the time."""

from contextlib import suppress
from statistics import median
from typing import NamedTuple

from service.files.columns import Headers, listing
from service.files.dates import day_and_month
from service.files.names import words_of
from service.files.numbers import evident_mark, is_missing
from service.files.options import FileError
from service.files.plan import Plan
from service.files.study import measured, numeric_times
from service.files.times import TimeReader, is_time_of_day

_YEAR_1990 = 631_152_000
# Two columns of one clock differ by a constant, but for rounding and a logger's delay.
_SAME_CLOCK = 2.0
_MOST_COLUMNS = 200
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
            if (of_day := _time_of_day_for(headers, by_name[0])) is not None:
                return of_day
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


def _time_of_day_for(headers: Headers, date: int) -> int | None:
    """Beside bare dates, the only column of times of day is the time, whatever its header."""
    if any(":" in cell for cell in headers.cells(date)) or headers.ranked("fix_time"):
        return None
    places = [
        place
        for place in range(min(len(headers.names), _MOST_COLUMNS))
        if not headers.matches[place] and any(map(is_time_of_day, headers.cells(place)[:1]))
    ]
    return places[0] if len(places) == 1 else None


def _unnamed_clocks(plan: Plan, headers: Headers) -> list[_Clock]:
    """Whatever its header, a column of dates with times of day holds times."""
    places = [
        place
        for place, name in enumerate(headers.names[:_MOST_COLUMNS])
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
