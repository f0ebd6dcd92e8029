"""Lines of text out of bytes in any pieces, and the times that loggers write on them."""

import datetime
import re
from abc import ABC, abstractmethod

from service.feeds.clock import Calendar
from service.feeds.harvest import Harvest

_LONGEST_LINE = 8192
_CLOCK = r"(?P<H>\d\d?):(?P<M>\d\d):(?P<S>\d\d(?:\.\d+)?)(?: ?(?P<half>[AP]M)\b)?"
# After a date, a clock needs no colons to be known.
_DATED_CLOCK = "[T _,;:-]+" + _CLOCK.replace("):(", ")[:.-](")
_ZONE = r" ?(?P<zone>[+-]\d\d:?\d\d\b)?"
_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
_MONTH = "|".join(_MONTHS)
_STAMPS = [
    re.compile(pattern)
    for pattern in (
        rf"(?P<y>\d{{4}})[-/.](?P<m>\d\d)[-/.](?P<d>\d\d){_DATED_CLOCK}{_ZONE}",
        rf"(?P<d>\d\d?)[-/. ](?P<m>\d\d?|{_MONTH})[-/. ](?P<y>\d{{4}}){_DATED_CLOCK}{_ZONE}",
        rf"(?P<m>{_MONTH}) +(?P<d>\d\d?) {_CLOCK}{_ZONE} ?(?:UTC )?(?P<y>\d{{4}})\b",
        r"\b(?P<y>(?:19|20)\d\d)(?P<m>\d\d)(?P<d>\d\d)[T _-]?"
        r"(?P<H>\d\d):?(?P<M>\d\d):?(?P<S>\d\d(?:\.\d+)?)(?P<zone>[+-]\d{4})?(?!\d)",
    )
]
_UNIX = re.compile(r"(?<![\w.:-])([12]\d{9})(?:(\d{3}|\d{6}|\d{9})|\.(\d+))?(?![\w.])")
_OF_DAY = re.compile(_CLOCK)


class LineReader(ABC):
    def __init__(self, harvest: Harvest, start: re.Pattern[str], whole: re.Pattern[str]) -> None:
        """A datagram need not end its line, and may hold part of one: the patterns tell which."""
        self._harvest, self._start, self._whole = harvest, start, whole
        self._rest = ""
        self._arrived: float | None = None

    @abstractmethod
    def _line(self, line: str) -> None: ...

    def _in_lines(self, text: str) -> str:
        return text.replace("\r", "\n")

    def read(self, data: bytes, arrived: float | None, is_datagram: bool) -> None:
        text, self._arrived = as_text(data), arrived
        if is_datagram and self._rest and self._start.match(text):
            text = "\n" + text
        *lines, self._rest = self._in_lines(self._rest + text).split("\n")
        if len(self._rest) > _LONGEST_LINE or (is_datagram and self._whole.search(self._rest)):
            lines.append(self._rest)
            self._rest = ""
        for line in filter(None, lines):
            if len(line) > _LONGEST_LINE:
                self._harvest.skipped["overlong lines"] += 1
            else:
                self._line(line)

    def settle(self, arrived: float | None) -> None:
        if arrived is None:
            self.read(b"\n", self._arrived, is_datagram=False)


def as_text(data: bytes) -> str:
    """These formats are ASCII, so without its zero bytes UTF-16 is too."""
    return data.replace(b"\0", b"").decode("latin-1")


def logged_time(text: str, calendar: Calendar) -> float | None:
    """The time in what a logger wrote before or after a message. Without a zone it is UTC."""
    for pattern in _STAMPS:
        if stamp := pattern.search(text):
            return _from_parts(stamp)
    if unix := _UNIX.search(text):
        return float(f"{unix[1]}.{unix[2] or unix[3] or 0}")
    if clock := _OF_DAY.search(text):
        return calendar.dated(_seconds(clock), None)
    return None


def unix_time(year: int, month: int, day: int, of_day: float) -> float | None:
    try:
        return datetime.datetime(year, month, day, tzinfo=datetime.UTC).timestamp() + of_day
    except (ValueError, OverflowError):
        return None


def _from_parts(stamp: re.Match[str]) -> float | None:
    year, day = int(stamp["y"]), int(stamp["d"])
    month = _MONTHS.index(stamp["m"]) + 1 if stamp["m"] in _MONTHS else int(stamp["m"])
    zone = stamp["zone"] or "+0000"
    ahead = (int(zone[1:3]) * 3600 + int(zone[-2:]) * 60) * (-1 if zone[0] == "-" else 1)
    if month > 12:
        month, day = day, month
    return unix_time(year, month, day, _seconds(stamp) - ahead)


def _seconds(clock: re.Match[str]) -> float:
    hour, half = int(clock["H"]), clock.groupdict().get("half")
    hour = hour % 12 + 12 * (half == "PM") if half else hour
    return hour * 3600 + int(clock["M"]) * 60 + float(clock["S"])


def number(text: str, low: float, high: float) -> float | None:
    """A field's value, or None where it is empty, garbled or out of range."""
    try:
        value = float(text)
    except ValueError:
        return None
    return value if low <= value <= high else None
