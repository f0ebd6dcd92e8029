"""Numbers and coordinates as people write them."""

import math
import re
import unicodedata
from collections.abc import Callable, Iterable

from service.files.options import hint
from service.files.text import as_western
from service.files.units import Quantity, named_unit

NumberReader = Callable[[str], float | None]
"""Gives None for a missing value, and raises ValueError with what was expected."""

_MISSING = {"", "-", "--", "—", "?", "n/a", "n.a.", "#n/a", "na", "<na>", "nan", "-nan", "nat"}
_MISSING |= {"null", "none", "\\n"}
_MARKS = str.maketrans({"−": "-", "–": "-", "’": "'", "º": "°", "˚": "°", "″": '"', "\x00": None})
_PLAIN = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([., '])\d{3}(?:\1\d{3})*(?:(?!\1)([.,])\d*)?")
_EITHER_WAY = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")
WITH_UNIT = re.compile(r"(.*\d) ?([^\W\d]+(?:/[hs])?|°)")
_SEXAGESIMAL = re.compile(
    r"([+-]?)(\d{1,3})[°d: ] ?(?:(\d\d?)['′m: ] ?)?(\d\d?(?:[.,]\d+)?) ?(['′]{0,2}|\")"
)
_LONGEST_NUMBER = 400


def tidied(cell: str) -> str:
    """A cell with full-width digits, typographic signs and odd spaces made plain."""
    if cell.isascii():
        return cell.strip(" \t\x00")
    return unicodedata.normalize("NFKC", as_western(cell).translate(_MARKS)).strip()


def is_missing(cell: str) -> bool:
    return tidied(cell).lower() in _MISSING


def evident_mark(cells: Iterable[str], *, small: bool) -> str | None:
    """The decimal mark of the first cell that can be read only one way.

    `1,234` can be read two ways, unless the column is `small`: it never reaches a thousand.
    """
    for cell in cells:
        text = tidied(cell)
        if either := _EITHER_WAY.fullmatch(text):
            if small:
                return either[1]
        elif grouped := _GROUPED.fullmatch(text):
            if mark := grouped[2] or {".": ",", ",": "."}.get(grouped[1]):
                return mark
        elif _PLAIN.fullmatch(text) and ("." in text or "," in text):
            return "." if "." in text else ","
    return None


def reads_either_way(cell: str) -> bool:
    return _EITHER_WAY.fullmatch(tidied(cell)) is not None


def number_reader(
    decimal: str | None, factor: float = 1.0, quantity: Quantity | None = None, letters: str = ""
) -> NumberReader:
    """A reader for one column. `letters` are its hemispheres, the positive one first."""

    def unusual(cell: str) -> float | None:
        if is_missing(cell):
            return None
        text = tidied(cell)
        if len(text) > _LONGEST_NUMBER:
            raise ValueError("expected a number")
        text, sign = _without_sign(text, letters)
        value = sign * _measure(text, decimal, factor, quantity)
        if not math.isfinite(value):
            raise ValueError("expected a finite number")
        return value

    def with_point(cell: str) -> float | None:
        try:
            value = float(cell) * factor
        except ValueError:
            return unusual(cell)
        return value if value - value == 0 and "_" not in cell else unusual(cell)

    def with_comma(cell: str) -> float | None:
        try:
            value = float(cell.replace(",", ".")) * factor
        except ValueError:
            return unusual(cell)
        return (
            value if value - value == 0 and "." not in cell and "_" not in cell else unusual(cell)
        )

    return with_comma if decimal == "," else with_point


def degrees_and_minutes(read: NumberReader) -> NumberReader:
    """For angles as NMEA writes them: 4807.038 is 48° 7.038′."""

    def converted(cell: str) -> float | None:
        if (value := read(cell)) is None:
            return None
        degrees, minutes = divmod(abs(value), 100)
        if minutes >= 60:
            raise ValueError("expected degrees, then minutes under 60")
        return math.copysign(degrees + minutes / 60, value)

    return converted


def _without_sign(text: str, letters: str) -> tuple[str, int]:
    """Take off a hemisphere letter, a trailing minus or an accountant's brackets."""
    for sign, letter in zip((1, -1), letters, strict=False):
        if letter in (text[0].upper(), text[-1].upper()):
            rest = (text[1:] if text[0].upper() == letter else text[:-1]).strip()
            if rest.startswith("-"):
                raise ValueError("expected a minus sign or a hemisphere, not both")
            return rest, sign
    if text[0] + text[-1] == "()" and "-" not in text[:2]:
        return text[1:-1], -1
    if text[-1] == "-" and text[0] != "-":
        return text[:-1], -1
    return text, 1


def _measure(text: str, decimal: str | None, factor: float, quantity: Quantity | None) -> float:
    if quantity == "angle" and (parts := _SEXAGESIMAL.fullmatch(text)):
        sign, degrees, minutes, last, last_mark = parts.groups()
        fractions = [float(part.replace(",", ".")) for part in (minutes, last) if part]
        if max(fractions) >= 60 or (not minutes and last_mark in ('"', "''")):
            raise ValueError("expected degrees, then minutes and seconds under 60")
        angle = int(degrees) + sum(part / 60**place for place, part in enumerate(fractions, 1))
        return -angle if sign == "-" else angle
    written = WITH_UNIT.fullmatch(text)
    # One letter after an angle is a hemisphere, and this column has no such hemisphere.
    if written and quantity and not (quantity == "angle" and written[2].upper() in "NE"):
        unit = named_unit(written[2], quantity)
        if unit:
            return _number(written[1], decimal) * unit.factor
    return _number(text, decimal) * factor


def _number(text: str, decimal: str | None) -> float:
    either = _EITHER_WAY.fullmatch(text)
    if either and either[1] == (decimal or "."):
        return float(text.replace(",", "."))
    if either and decimal is None:
        raise ValueError(f"expected one reading of the comma: give {hint('decimal', 'comma')}")
    if grouped := _GROUPED.fullmatch(text):
        return float(text.replace(grouped[1], "").replace(",", "."))
    if _PLAIN.fullmatch(text):
        return float(text.replace(",", "."))
    raise ValueError("expected a number")
