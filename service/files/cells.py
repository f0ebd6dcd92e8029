"""A reader for the cells of each field."""

import re
import unicodedata
from collections.abc import Callable
from typing import Any

from service.files.fields import QUANTITIES, TEXT_FIELDS
from service.files.numbers import (
    NumberReader,
    degrees_and_minutes,
    is_missing,
    number_reader,
    tidied,
)
from service.files.plan import HEMISPHERES, Plan
from service.files.text import as_western
from service.files.times import TimeReader, has_zone, utc_offset
from service.files.units import DEGREES_AND_MINUTES

CellReader = Callable[[str], Any]

JOINT = "\n"
"""Between a time's date, clock and offset, where they are read as one cell. None holds one."""

_NO_ID = ("", "N/A", "n/a", "#N/A")
# Pasted text brings no-break and zero-width spaces, which would split a track in two.
_LOOKALIKES = str.maketrans("\xa0\u2007\u202f", "   ", "\u200b\u2060")
# In 1,000 the mark may part thousands.
_AS_A_FLOAT = re.compile(r"(?!\d{1,3}[.,]000$)(0|[1-9]\d*)[.,]0+")
_ROUNDED = re.compile(r"(\d)[.,](\d+)[Ee]\+(\d\d)")
# What devices send for "unknown" lies outside these: AIS has a course of 360, and iOS of -1.
_KNOWN: dict[str, Callable[[float], bool]] = {
    "speed": lambda speed: speed >= 0,
    "course": lambda course: -180 <= course < 360 and course != -1,
    "accuracy": lambda metres: metres > 0,
    "vertical_accuracy": lambda metres: metres > 0,
    "hdop": lambda hdop: hdop > 0,
}
_NO_AIS_SPEED = 102.3


def read_id(cell: str) -> str | None:
    """An id stays text. Only padding, and the `="007"` that guards it in a spreadsheet, go."""
    text = cell.strip().strip("\x00")
    if text.isascii() and text.isalnum():
        return text
    if text.startswith('="') and text.endswith('"'):
        text = text[2:-1]
    text = unicodedata.normalize("NFC", as_western(text)).translate(_LOOKALIKES)
    if "\ufffd" in text:
        raise ValueError("expected text in the file's encoding")
    return None if text in _NO_ID else text


def read_track(cell: str) -> str | None:
    """A whole number that has been through a column of floats is still the same track."""
    text = read_id(cell)
    if text is None or text.isalnum():
        return text
    if whole := _AS_A_FLOAT.fullmatch(text):
        return whole[1]
    if rounded := _ROUNDED.fullmatch(text):
        digits, length = rounded[1] + rounded[2], int(rounded[3]) + 1
        if len(digits) < length or digits[length:].strip("0"):
            raise ValueError("a spreadsheet has rounded this id; save its column as text")
        return digits[:length]
    return text


def track_reader(plan: Plan) -> CellReader:
    separator = plan.id_separator
    if separator is None:
        return read_track

    def read_number(cell: str) -> str | None:
        if cell.isascii() and cell.isdigit():
            return cell
        digits = tidied(cell).replace(separator, "")
        return None if is_missing(cell) else read_track(digits if digits[:1].isdigit() else cell)

    return read_number


def cell_readers(plan: Plan) -> dict[str, CellReader]:
    """A reader for each field that is sent, good for one pass over the file."""
    readers: dict[str, CellReader] = {}
    for name in plan.columns:
        if name == "name":
            readers[name] = lambda cell: None if is_missing(cell) else as_western(cell).strip(" \0")
        elif name in TEXT_FIELDS:
            readers[name] = track_reader(plan) if name == "track" else read_id
        elif name == "time":
            readers[name] = _time_reader(plan)
        elif name in QUANTITIES:
            read = _number_reader(plan, name)
            readers[name] = _forgiving(plan, name, read) if plan.is_aid(name) else read
    return readers


def time_is_joined(plan: Plan) -> bool:
    return bool(plan.zone) or not plan.columns.keys().isdisjoint(("date", "utc_offset", "logged"))


def joined_time(plan: Plan, cell_at: Callable[[int], str]) -> str:
    """The cell that the time's reader takes where other columns bear on it."""
    date, time, offset, logged = (
        cell_at(plan.columns[name].place).replace(JOINT, " ") if name in plan.columns else ""
        for name in ("date", "time", "utc_offset", "logged")
    )
    return JOINT.join((date, time, offset, logged))


def _time_reader(plan: Plan) -> CellReader:
    times, logged = (
        TimeReader(column.unit, plan.decimal.get(column.place), plan.day_first)
        for column in (plan.columns["time"], plan.columns.get("logged", plan.columns["time"]))
    )
    if not time_is_joined(plan):
        return times.read
    offsets = plan.columns.get("utc_offset")

    def read(cell: str) -> float | None:
        date, time, offset, fallback = cell.split(JOINT)
        seconds = times.read_with_date(time, date) if "date" in plan.columns else times.read(time)
        if seconds is None:
            return logged.read(fallback)
        if not (offsets or plan.zone) or has_zone(time):
            return seconds
        return seconds - (utc_offset(offset, offsets.unit) if offsets else plan.zone)

    return read


def _number_reader(plan: Plan, name: str) -> NumberReader:
    column = plan.columns[name]
    factor = column.unit.factor if column.unit else 1.0
    decimal, letters = plan.decimal.get(column.place), HEMISPHERES.get(name, "")
    read = number_reader(decimal, factor, QUANTITIES[name], letters)
    if name == "alt":  # A transponder gives none there.
        return lambda cell: None if cell == "ground" else read(cell)
    return degrees_and_minutes(read) if column.unit == DEGREES_AND_MINUTES else read


def _forgiving(plan: Plan, name: str, read: NumberReader) -> NumberReader:
    is_known, unit = _KNOWN.get(name, lambda _: True), plan.columns[name].unit
    unknown = _NO_AIS_SPEED * unit.factor if unit and unit.name == "kn" else None

    def read_if_known(cell: str) -> float | None:
        try:
            value = read(cell)
        except ValueError:
            return None
        if value is None or value == unknown or not is_known(value):
            return None
        return value % 360 if name == "course" else value

    return read_if_known
