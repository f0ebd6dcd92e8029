"""Times as people write them, as seconds."""

import re
from contextlib import suppress
from datetime import UTC, datetime

from service.files.dates import DAY, EXPECTED_TIME, midnight_of
from service.files.numbers import is_missing, number_reader, tidied
from service.files.units import (
    CALENDAR_DIGITS,
    CLOCK_DIGITS,
    SECONDS,
    SPREADSHEET_DAYS,
    TIME_OF_DAY,
    Unit,
)
from service.files.zones import with_offset

_SPREADSHEET_EPOCH = midnight_of("1899-12-30", None)
_CLOCK = re.compile(
    r"(?<!\d)(?P<hour>\d\d?):(?P<minute>\d\d)"
    r"(?::(?P<second>\d\d)(?:[.,](?P<fraction>\d+)|:(?P<milliseconds>\d{3}))?)?(?![\d:.])"
    r"(?: ?(?P<half>[ap])\.?m\.?)?"
    r" ?(?:z|utc|gmt)?(?: ?(?P<sign>[+-])(?P<hours>[01]?\d)(?::?(?P<minutes>[0-5]\d))?(?!\d))?"
    r"(?: utc)?"
)
_FRACTION_AFTER_ZONE = re.compile(r"(?<=:\d\d)( ?[Zz]|[+-]\d\d:\d\d)([.,]\d+)$")
_DIGITS = re.compile(r"(\d{1,6})([.,]\d+)?")
_AS_A_NUMBER = re.compile(r"(\d{5,8})[.,]0")
_SERIAL_DAY = re.compile(r"4(1[3-9]|[2-9]\d)\d\d")
_CALENDAR = re.compile(r"(\d{8})[ T_]?(\d{6}(?:[.,]\d+)?)Z?")
_OFFSET = re.compile(r"(?:utc|gmt)? ?([+-]?)(\d\d?):?([0-5]\d)(?::00)?")
# Cameras put colons in a date, and file names and Oracle leave them out of the time.
_DATE_WITH_COLONS = re.compile(r"^(\d{4}):(\d\d):(?=\d\d )")
_CLOCK_WITHOUT_COLONS = re.compile(r"(?<=\d\d)[ _t](\d\d)([-._])(\d\d)\2(?=\d\d(?!\d))")
_LONGEST_TIME = 120


def _plain(cell: str) -> str:
    """In lower case, with a clock and a zone as `_CLOCK` knows them."""
    text = with_offset(tidied(cell)[:_LONGEST_TIME])
    if ":" not in text:
        return _CLOCK_WITHOUT_COLONS.sub(r" \1:\3:", text)
    return _DATE_WITH_COLONS.sub(r"\1-\2-", text)


def is_time_of_day(cell: str) -> bool:
    return _CLOCK.fullmatch(_plain(cell)) is not None


def has_zone(cell: str) -> bool:
    clock = _CLOCK.search(_plain(cell))
    return bool(clock and (clock["sign"] or clock[0].endswith(("z", "utc", "gmt"))))


def as_digits(cell: str) -> str:
    """A date that has been through a column of floats: `230817.0`."""
    text = tidied(cell)
    return found[1] if (found := _AS_A_NUMBER.fullmatch(text)) else text


def as_serial_day(cell: str) -> int | None:
    """A spreadsheet's number for a day from 2013 to 2036. As YMMDD or DMMYY it has no month."""
    digits = as_digits(cell)
    return int(digits) if _SERIAL_DAY.fullmatch(digits) else None


def clock_of_digits(cell: str) -> str | None:
    """`95930.5` as `09:59:30.5`, if there is such a time of day."""
    if not (found := _DIGITS.fullmatch(tidied(cell))):
        return None
    digits = found[1].zfill(6)
    hour, minute, second = digits[:2], digits[2:4], digits[4:]
    exists = hour < "24" and minute < "60" and second < "60"
    return f"{hour}:{minute}:{second}{found[2] or ''}" if exists else None


def calendar_of_digits(cell: str) -> str | None:
    found = _CALENDAR.fullmatch(tidied(cell))
    clock = found and clock_of_digits(found[2])
    return f"{found[1]} {clock}" if found and clock else None


def utc_offset(cell: str, unit: Unit | None = None) -> float:
    """Seconds ahead of UTC, from `-05:00`, `+0530`, `UTC+2` or a number of hours."""
    text = with_offset(tidied(cell)[:_LONGEST_TIME])
    if unit is None or ":" in text:
        if text in ("z", "utc", "gmt"):
            return 0.0
        if (found := _OFFSET.fullmatch(text)) and (":" in text or len(found[2]) == 2):
            text = f"{found[1]}{int(found[2]) + int(found[3]) / 60}"
        unit = None
    with suppress(ValueError):
        number = float(text.removeprefix("utc").removeprefix("gmt").replace(",", "."))
        if abs(seconds := round(number * (unit.factor if unit else 3600), 0)) <= 14 * 3600:
            return seconds
    raise ValueError("expected an offset from UTC, such as -05:00")


class TimeReader:
    """Reads one pass over a time column. It counts the midnights that times of day go through."""

    def __init__(self, unit: Unit | None, decimal: str | None, day_first: bool | None) -> None:
        self._number = number_reader(decimal, unit.factor if unit else 1.0, "time")
        self._unit = unit
        self._day_first = day_first
        self._previous: float | None = None
        self._midnight = 0

    def read(self, cell: str) -> float | None:
        if self._unit in (CLOCK_DIGITS, CALENDAR_DIGITS):
            cell = self._spelled_out(cell)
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
        if self._unit == CLOCK_DIGITS:
            cell = self._spelled_out(cell)
        seconds = _seconds_of_day(clock) if (clock := _CLOCK.fullmatch(_plain(cell))) else None
        if seconds is None and self._unit == TIME_OF_DAY:
            seconds = self._number(cell)
        if seconds is None:
            raise ValueError("expected a time of day such as 10:00:00")
        if serial := as_serial_day(date_cell):
            return _SPREADSHEET_EPOCH + serial * DAY + seconds
        # Spreadsheets give a date the time 00:00.
        day = _CLOCK.sub(" ", as_digits(date_cell).lower()[:_LONGEST_TIME])
        return midnight_of(day, self._day_first) + seconds

    def _spelled_out(self, cell: str) -> str:
        if ":" in cell or is_missing(cell):
            return cell
        text = (clock_of_digits if self._unit == CLOCK_DIGITS else calendar_of_digits)(cell)
        if text is None:
            raise ValueError(f"expected a time as {self._unit.name if self._unit else ''}")
        return text

    def _from_origin(self, seconds: float) -> float:
        if self._unit == SPREADSHEET_DAYS:
            return round(seconds + _SPREADSHEET_EPOCH, 3)
        if self._unit == TIME_OF_DAY:
            return self._across_midnight(seconds)
        # Times 0.001 is not exact, and a date has no finer digits than these anyway.
        return round(seconds, 6) if seconds > 1e9 and self._unit != SECONDS else seconds

    def _written(self, cell: str) -> float:
        text = tidied(cell)
        if not text[-1:].isalpha():
            text = _FRACTION_AFTER_ZONE.sub(r"\2\1", text)
        # Without colons, Python would take the minutes of `10-04-05` for an offset.
        if (text[4:5] == "-" and text[13:14] not in ("-", ".", "_")) or text[8:9] == "T":
            try:
                moment = datetime.fromisoformat(text)
            except ValueError:
                pass
            else:
                return (moment if moment.tzinfo else moment.replace(tzinfo=UTC)).timestamp()
        if len(text) > _LONGEST_TIME:
            raise ValueError(EXPECTED_TIME)
        text = _plain(text)
        clock = _CLOCK.search(text)
        if clock is None:
            return float(midnight_of(text, self._day_first))
        day = f"{text[: clock.start()]} {text[clock.end() :]}".strip()
        if not day:
            return self._across_midnight(_seconds_of_day(clock))
        return midnight_of(day, self._day_first) + _seconds_of_day(clock)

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
