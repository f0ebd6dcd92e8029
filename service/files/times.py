"""Dates and times as people write them, as seconds."""

import re
from datetime import UTC, date, datetime
from functools import lru_cache

from service.files.numbers import is_missing, number_reader, tidied
from service.files.units import SPREADSHEET_DAYS, TIME_OF_DAY, Unit

DAY = 86400
_UNIX_EPOCH = date(1970, 1, 1)
_SPREADSHEET_EPOCH = (date(1899, 12, 30) - _UNIX_EPOCH).days * DAY
_MONTH_NAMES = (
    "january february march april may june july august september october november december"
)
_MONTHS = {
    name[:length]: number
    for number, name in enumerate(_MONTH_NAMES.split(), 1)
    for length in (3, 4, None)
}
_CLOCK = re.compile(
    r"(?<!\d)(?P<hour>\d\d?):(?P<minute>\d\d)"
    r"(?::(?P<second>\d\d)(?:[.,](?P<fraction>\d+)|:(?P<milliseconds>\d{3}))?)?(?![\d:.])"
    r"(?: ?(?P<half>[ap])\.?m\.?)?"
    r" ?(?:z|utc|gmt)?(?: ?(?P<sign>[+-])(?P<hours>[01]?\d)(?::?(?P<minutes>[0-5]\d))?(?!\d))?"
    r"(?: utc)?"
)
_FILLER = re.compile(r"\b(mon|tue|wed|thu|fri|sat|sun)[a-z]*|(?<=\d)(st|nd|rd|th|t)\b|\b(at|of)\b")
_YEAR_LAST = re.compile(r"(?<![\d:/.-])(\d\d?)([/.-]) ?(\d\d?)\2 ?(?:\d{4}|\d\d)(?!\d)")
_EXPECTED = "expected seconds, or a time such as 2024-03-14 10:00:00"
_LONGEST_TIME = 80


def day_and_month(cell: str) -> tuple[int, str, int] | None:
    """The first two numbers of a date such as 01/02/2024, and what separates them."""
    found = _YEAR_LAST.search(cell)
    return (int(found[1]), found[2], int(found[3])) if found else None


def is_time_of_day(cell: str) -> bool:
    return _CLOCK.fullmatch(tidied(cell).lower()) is not None


class TimeReader:
    """Reads one pass over a time column. It counts the midnights that times of day go through."""

    def __init__(self, unit: Unit | None, decimal: str | None, day_first: bool | None) -> None:
        self._number = number_reader(decimal, unit.factor if unit else 1.0, "time")
        self._unit = unit
        self._day_first = day_first
        self._previous: float | None = None
        self._midnight = 0

    def read(self, cell: str) -> float | None:
        if ":" in cell:
            return self._written(cell)
        try:
            seconds = self._number(cell)
        except ValueError:
            return self._written(cell)
        return seconds if seconds is None or self._unit is None else self._from_origin(seconds)

    def read_with_date(self, cell: str, date_cell: str) -> float | None:
        if is_missing(cell):
            return None
        seconds = (
            _seconds_of_day(clock) if (clock := _CLOCK.fullmatch(tidied(cell).lower())) else None
        )
        if seconds is None and self._unit == TIME_OF_DAY:
            seconds = self._number(cell)
        if seconds is None:
            raise ValueError("expected a time of day such as 10:00:00")
        # Spreadsheets give a date the time 00:00.
        day = _CLOCK.sub(" ", tidied(date_cell).lower()[:_LONGEST_TIME])
        return _midnight_of(day, self._day_first) + seconds

    def _from_origin(self, seconds: float) -> float:
        if self._unit == SPREADSHEET_DAYS:
            return round(seconds + _SPREADSHEET_EPOCH, 3)
        return self._across_midnight(seconds) if self._unit == TIME_OF_DAY else seconds

    def _written(self, cell: str) -> float:
        text = tidied(cell)
        if text[4:5] == "-" or text[8:9] == "T":
            try:
                moment = datetime.fromisoformat(text)
            except ValueError:
                pass
            else:
                return (moment if moment.tzinfo else moment.replace(tzinfo=UTC)).timestamp()
        if len(text) > _LONGEST_TIME:
            raise ValueError(_EXPECTED)
        text = text.lower()
        clock = _CLOCK.search(text)
        if clock is None:
            return float(_midnight_of(text, self._day_first))
        day = f"{text[: clock.start()]} {text[clock.end() :]}".strip()
        if not day:
            return self._across_midnight(_seconds_of_day(clock))
        return _midnight_of(day, self._day_first) + _seconds_of_day(clock)

    def _across_midnight(self, seconds: float) -> float:
        """Files mostly run forwards, so a step back over midnight needs the stronger evidence."""
        if self._previous is not None:
            if seconds < self._previous - DAY / 2:
                self._midnight += DAY
            elif seconds > self._previous + DAY * 3 / 4:
                self._midnight -= DAY
        self._previous = seconds
        return self._midnight + seconds


def _seconds_of_day(clock: re.Match[str]) -> float:
    hour, minute, second = (int(clock[part] or 0) for part in ("hour", "minute", "second"))
    if hour > (12 if clock["half"] else 24) or minute > 59 or second > 60:
        raise ValueError("there is no such time of day")
    if clock["half"]:
        hour = hour % 12 + (12 if clock["half"] == "p" else 0)
    zone = int(clock["hours"] or 0) * 3600 + int(clock["minutes"] or 0) * 60
    whole = hour * 3600 + minute * 60 + second + (zone if clock["sign"] == "-" else -zone)
    return whole + float(f"0.{clock['fraction'] or clock['milliseconds'] or 0}")


@lru_cache(maxsize=256)
def _midnight_of(text: str, day_first: bool | None) -> int:
    year, month, day = _date_parts(_FILLER.sub(" ", text), day_first)
    if len(year) not in (2, 4) or len(month) > 2 or len(day) > 2:
        raise ValueError(_EXPECTED)
    century = 0 if len(year) == 4 else 2000 if int(year) < 69 else 1900
    try:
        return (date(century + int(year), int(month), int(day)) - _UNIX_EPOCH).days * DAY
    except ValueError:
        raise ValueError(f"there is no day {day} of month {month} in {year}") from None


def _date_parts(text: str, day_first: bool | None) -> tuple[str, str, str]:
    """Year, month and day."""
    numbers: list[str] = re.findall(r"\d+", text)
    words = re.findall(r"[^\W\d_年月日]+", text)
    if len(words) == 1 and words[0] in _MONTHS and len(numbers) == 2:
        day, year = reversed(numbers) if len(numbers[0]) == 4 else numbers
        return year, str(_MONTHS[words[0]]), day
    if words and words[-1] not in _MONTHS and len(numbers) == 3:
        raise ValueError("expected an English month, and a zone such as Z or +02:00")
    if not words and len(numbers) == 1 and len(numbers[0]) == 8:
        return numbers[0][:4], numbers[0][4:6], numbers[0][6:]
    if words or len(numbers) != 3:
        raise ValueError(_EXPECTED)
    first, second, third = numbers
    if len(first) == 4:
        return first, second, third
    if "-" in text and len(third) == 2:
        raise ValueError("expected a year of four digits, since it could be first or last")
    if day_first is None and int(first) != int(second) and max(int(first), int(second)) <= 12:
        raise ValueError("the day or the month could be first: give --day-first or --month-first")
    if day_first is None:
        day_first = int(first) > 12
    return (third, second, first) if day_first else (third, first, second)
