"""Dates as people write them."""

import re
from datetime import date
from functools import lru_cache

DAY = 86400
_UNIX_EPOCH = date(1970, 1, 1)
_MONTH_NAMES = (
    "january february march april may june july august september october november december"
)
_MONTHS = {
    name[:length]: number
    for number, name in enumerate(_MONTH_NAMES.split(), 1)
    for length in (3, 4, None)
}
_FILLER = re.compile(r"\b(mon|tue|wed|thu|fri|sat|sun)[a-z]*|(?<=\d)(st|nd|rd|th|t)\b|\b(at|of)\b")
_YEAR_LAST = re.compile(r"(?<![\d:/.-])(\d\d?)([/.-]) ?(\d\d?)\2 ?(?:\d{4}|\d\d)(?!\d)")
EXPECTED_TIME = "expected seconds, or a time such as 2024-03-14 10:00:00"


def day_and_month(cell: str) -> tuple[int, str, int] | None:
    """The first two numbers of a date such as 01/02/2024, and what separates them."""
    found = _YEAR_LAST.search(cell)
    return (int(found[1]), found[2], int(found[3])) if found else None


@lru_cache(maxsize=256)
def midnight_of(text: str, day_first: bool | None) -> int:
    year, month, day = _date_parts(_FILLER.sub(" ", text), day_first)
    if len(year) not in (2, 4) or len(month) > 2 or len(day) > 2:
        raise ValueError(EXPECTED_TIME)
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
    if not words and len(numbers) == 1 and len(numbers[0]) in (5, 6):
        digits = numbers[0].zfill(6)
        first, second, third = digits[:2], digits[2:4], digits[4:]
        if day_first is None:
            return first, second, third
        return (third, second, first) if day_first else (third, first, second)
    if words or len(numbers) != 3:
        raise ValueError(EXPECTED_TIME)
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
