"""Find the sentences on a line, check them, and read the fields that they have in common."""

import re
from collections import Counter
from collections.abc import Iterator
from functools import reduce
from operator import xor
from typing import NamedTuple

from service.feeds.clock import Calendar
from service.feeds.lines import logged_time, number, unix_time

SENTENCE = re.compile(r"[$!]([A-Z][A-Z0-9]{3,5},[^$!*\\]*)(?:\*([0-9A-Fa-f]{2}))?")
_TAG_BLOCK = re.compile(r"\\([^\\*]*)(?:\*([0-9A-Fa-f]{2}))?\\")
_TAG_TIME = re.compile(r"(?:^|,)c:(\d{9,10})(?:(\d{3}|\d{6})|\.(\d+))?(?=,|$)")
_TAG_SOURCE = re.compile(r"(?:^|,)s:([^,]*)")
_OF_DAY = re.compile(r"([01]\d|2[0-3])([0-5]\d)((?:[0-5]\d|60)(?:\.\d*)?)")
_COORDINATE = re.compile(r"(\d{0,3})([0-5]\d(?:\.\d*)?|60(?:\.0*)?)")
_ONLY_A_STAMP = re.compile(r"\\.*\\|[^A-Za-z]{1,20}T?[^A-Za-z]{1,30}(?:Z|UTC)?\W?")
_MOST_FIELDS = 16
STAMP = "stamp"
"""Stands for a line that holds only a logger's time."""


class Sentence(NamedTuple):
    kind: str
    """Without the talker: GGA."""
    fields: list[str]
    """Numbered as in the standard, from 1. Those that were left out are empty."""
    logged: float | None
    arrived: float | None
    station: str = ""


class Sentences:
    def __init__(self, skipped: Counter[str], calendar: Calendar) -> None:
        self._skipped = skipped
        self._calendar = calendar
        self._has_checksums = self._has_sound_tags = False

    def on(self, line: str, arrived: float | None) -> Iterator[Sentence]:
        found = list(SENTENCE.finditer(line))
        if not found and line.strip():
            logged = self._logged(line, "")[0] if _ONLY_A_STAMP.fullmatch(line.strip()) else None
            if logged is None:
                self._skipped["lines that hold no sentence"] += 1
            else:
                yield Sentence(STAMP, [], logged, arrived)
        start, is_damaged = 0, False
        for match in found:
            before, start = line[start : match.start()], match.end()
            text, checksum = match.groups()
            # The checksum was once optional. Where the others have one, it has been cut off.
            if not (is_sound(text, checksum) if checksum else not self._has_checksums):
                self._skipped["lines with a bad checksum"] += not is_damaged
                is_damaged = True
                continue
            self._has_checksums |= bool(checksum)
            fields = text.rstrip().split(",")
            fields += [""] * (_MOST_FIELDS - len(fields))
            kind = fields[0] if fields[0][0] == "P" else fields[0][2:]
            logged, station = self._logged(before, line[start:] if match is found[-1] else "")
            yield Sentence(kind, fields, logged, arrived, station)

    def _trusts(self, tags: str, checksum: str) -> bool:
        """Some loggers never get their tag blocks' checksums right."""
        if checksum and is_sound(tags, checksum):
            self._has_sound_tags = True
            return True
        return not (checksum and self._has_sound_tags)

    def _logged(self, before: str, after: str) -> tuple[float | None, str]:
        station = ""
        if "\\" in before:
            tags = ",".join(
                text for text, check in _TAG_BLOCK.findall(before) if self._trusts(text, check)
            )
            station = source[1] if (source := _TAG_SOURCE.search(tags)) else ""
            if time := _TAG_TIME.search(tags):
                return float(f"{time[1]}.{time[2] or time[3] or 0}"), station
            before = before[: before.index("\\")]
        around = before + " " + after
        return (logged_time(around, self._calendar) if around.strip() else None), station


def is_sound(text: str, checksum: str) -> bool:
    return reduce(xor, text.encode("latin-1"), 0) == int(checksum, 16)


def time_of_day(text: str) -> float | None:
    parts = _OF_DAY.fullmatch(text)
    return int(parts[1]) * 3600 + int(parts[2]) * 60 + float(parts[3]) if parts else None


def full_time(sentence: Sentence) -> float | None:
    """The date and time, from the sentences that have both."""
    fields = sentence.fields
    if sentence.kind == "RMC" and fields[2] == "A":  # With no fix, the date may be the factory's.
        of_day, date = time_of_day(fields[1]), [fields[9][4:], fields[9][2:4], fields[9][:2]]
    elif sentence.kind == "ZDA":
        of_day, date = time_of_day(fields[1]), fields[4:1:-1]
    elif sentence.kind == "PGHP" and fields[1] == "1":
        clock = "".join(part.zfill(2) for part in fields[5:8])
        of_day, date = time_of_day(f"{clock}.{fields[8].zfill(3)}"), fields[2:5]
    else:
        return None
    if of_day is None or not all(part.isdecimal() and len(part) <= 4 for part in date):
        return None
    year, month, day = map(int, date)
    if year < 100:
        year += 1900 if year >= 80 else 2000
    return unix_time(year, month, day, of_day)


def position(fields: list[str], at: int) -> dict[str, float] | None:
    """From four fields: degrees and minutes, and a hemisphere, twice."""
    lat = _coordinate(fields[at], fields[at + 1], ("N", "S"), 90)
    lon = _coordinate(fields[at + 2], fields[at + 3], ("E", "W"), 180)
    return None if lat is None or lon is None else {"lat": lat, "lon": lon}


def _coordinate(text: str, side: str, sides: tuple[str, str], most: int) -> float | None:
    parts = _COORDINATE.fullmatch(text.zfill(2) if text else "")
    if parts is None or side not in sides:
        return None
    degrees = int(parts[1] or 0) + float(parts[2]) / 60
    return None if degrees > most else degrees if side == sides[0] else -degrees


def velocity(speed: str, unit: float, course: str) -> dict[str, float]:
    size, direction = number(speed, 0, 5000), number(course, 0, 360)
    if size is None:
        return {}
    return {"speed": size * unit} | ({} if direction is None else {"course": direction % 360})
