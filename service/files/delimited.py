"""The layout of a CSV file: its separator, its header, and its records."""

import csv
import re
from collections import deque
from collections.abc import Iterable, Iterator
from itertools import islice, pairwise

from service.files.names import LAST_RESORT, matches
from service.files.options import FileError, ReadOptions, hint, shown
from service.files.text import LONGEST_LINE, Text, as_western

Record = tuple[int, list[str] | str]
"""A line number, with the cells or with the reason why there are none."""

_SEPARATORS = ",;\t|"
_LINES_ABOVE_HEADER = 200
_LINES_IN_CELL = 50
_WIDEST_HEADER = 1 << 16
_BINARY = re.compile("[\x01-\x08]")
_DATE_AND_TIME = re.compile(r"\d+[-/.]\w+[-/.]\d+ \d\d?:\d\d")


class Delimited:
    """A table under a header, which may itself be under titles and comments."""

    def __init__(self, text: Text, options: ReadOptions) -> None:
        self._text = text
        self.header_line, self.separator, self.headers = _find_header(text, options)

    def above_header(self) -> list[str]:
        """The cells of the line above the header, if there is one for each column."""
        lines = list(islice(self._text.lines(), self.header_line - 1))[-1:]
        for _, _, cells in _candidates((line[:_WIDEST_HEADER] for line in lines), self.separator):
            if len(cells) == len(self.headers):
                return cells
        return []

    def records(self) -> Iterator[Record]:
        """Every record below the header, except empty ones."""
        separator = self.separator
        blank = separator + ' \t"\x00\xa0'
        lines = islice(enumerate(self._text.lines(), 1), self.header_line, None)
        read_ahead: deque[tuple[int, str]] = deque()
        while numbered := read_ahead.popleft() if read_ahead else next(lines, None):
            number, line = numbered
            if not line.strip(blank):
                continue
            if len(line) > LONGEST_LINE:
                yield number, f"it is longer than {LONGEST_LINE:,} characters"
            elif '"' not in line:
                yield number, self._words(line) if separator == " " else line.split(separator)
            elif (cells := _split(line, separator)) is not None:
                yield number, cells
            else:
                read_ahead.extend(islice(lines, _LINES_IN_CELL - len(read_ahead)))
                yield number, _split_over_lines(line, read_ahead, separator)

    def _words(self, line: str) -> list[str]:
        """A date and its time of day may share one header."""
        words = line.split()
        if len(words) == len(self.headers) + 1:
            for at, pair in enumerate(map(" ".join, pairwise(words))):
                if _DATE_AND_TIME.match(pair):
                    return [*words[:at], pair, *words[at + 2 :]]
        return words


def _split(line: str, separator: str) -> list[str] | None:
    """The cells of one line, or None if a quote is left open."""
    try:
        cells = next(csv.reader([line + "\n"], delimiter=separator, skipinitialspace=True))
    except csv.Error:
        return None
    return None if cells and cells[-1].endswith("\n") else cells


def _split_over_lines(
    line: str, following: deque[tuple[int, str]], separator: str
) -> list[str] | str:
    """Take the lines that a quoted cell runs over. A stray quote costs only its own line."""
    lines = (text + "\n" for _, text in [(0, line), *following])
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)
    try:
        cells = next(reader)
    except csv.Error:
        return "a quote is opened and not closed"
    for _ in range(reader.line_num - 1):
        following.popleft()
    return cells


def _find_header(text: Text, options: ReadOptions) -> tuple[int, str, list[str]]:
    """The line and separator that name the most fields."""
    lines = [line[:_WIDEST_HEADER] for line in islice(text.lines(), _LINES_ABOVE_HEADER)]
    first = next((line for line in lines if line.strip()), None)
    if first is None:
        raise FileError("the file is empty")
    named = {
        name.strip().casefold() for text in options.columns.values() for name in text.split(",")
    }
    named = (named | {header.casefold() for header in options.columns.values()}) - {""}
    best_score, best = 0, None
    # Spaces come last: they also separate the words of a title.
    for separators in (_SEPARATORS, " "):
        for candidate in _candidates(lines, separators):
            fields, score = _score(candidate[2], named)
            if score >= 3 and "time" in fields and fields & {"range", "lat", "x"}:
                if _names_a_position(candidate[2]):
                    return candidate
                # A summary, with a `Start Latitude`, may stand above the table itself.
                score = _WIDEST_HEADER
            if score > best_score:
                best_score, best = score, candidate
        if best_score >= 2:
            break
    if best is None and _BINARY.search("".join(lines[:9])):
        raise FileError("the file is in a binary format that is not read")
    if best is None:
        raise FileError(
            f"no header names a known column; the file begins {shown(as_western(first))}. Add a "
            f"header such as track,time,range,bearing, or name each column with "
            f"{hint('column', 'range=HEADER')}"
        )
    return best


def _names_a_position(cells: list[str]) -> bool:
    found = (each for cell in cells for each in matches(cell).items())
    return any(name in ("range", "lat", "x") and match.rank < LAST_RESORT for name, match in found)


def _candidates(lines: Iterable[str], separators: str) -> Iterator[tuple[int, str, list[str]]]:
    for number, line in enumerate(lines, 1):
        for separator in separators:
            if separator in line or separator == ",":
                uncommented = as_western(line).lstrip("#%")
                cells = _split(uncommented.strip() if separator == " " else uncommented, separator)
                yield number, separator, [cell.strip() for cell in cells or []]


def _score(cells: list[str], named: set[str]) -> tuple[set[str], int]:
    """Count the known names. Numbers count against: `lat,41.3,lon,2.1` is a remark."""
    fields: set[str] = set()
    score = 0
    for cell in cells:
        if cell.casefold() in named:
            score += 1
        elif cell.lstrip("-")[:1].isdigit():
            score -= cell.lstrip("-").replace(".", "").replace(",", "").isdigit()
        elif found := matches(cell):
            fields.update(found)
            score += 1
    return fields, score
