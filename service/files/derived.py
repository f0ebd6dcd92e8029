"""Columns that are made of others: a point's two halves, and a time that is spread over several."""

import re
from collections.abc import Callable, Sequence

from service.files.names import matches
from service.files.numbers import is_missing
from service.files.units import squeezed

Derive = Callable[[Sequence[str]], str]

_NUMBER = r"([+-]?\d+\.\d+(?:[eE]-\d+)?°? ?[NSEW]?|[+-]?\d+)"
_PAIR = re.compile(rf"[(\[]? ?{_NUMBER}(?: ?[,;] ?| ){_NUMBER}(?:[, ]+[-\d.]+)? ?[)\]]?")
_WELL_KNOWN_TEXT = re.compile(r"(?:SRID=\d+;)?POINT ?Z? ?(\(.*\))", re.IGNORECASE)
_LONGEST_POINT = 120
_TIME_PARTS = (
    "year yr yyyy",
    "month mon mo",
    "day dy dd",
    "hour hr hh",
    "minute min",
    "second sec",
)


def derived_columns(headers: Sequence[str], sample: Sequence[Sequence[str]]) -> dict[str, Derive]:
    """Each new column's header, and how its cell comes from a record."""
    found = [matches(header) for header in headers]
    columns: dict[str, Derive] = {}
    if not any("lat" in each for each in found):
        for place in (place for place, each in enumerate(found) if "point" in each):
            cells = [
                row[place] for row in sample if place < len(row) and not is_missing(row[place])
            ]
            if 2 * sum(_halves(cell) is not None for cell in cells) > len(cells) or not sample:
                columns |= _point_columns(headers[place], place, cells)
    if not any("time" in each for each in found):
        columns |= _time_column(headers)
    return columns


def _halves(cell: str) -> tuple[str, str] | None:
    text = cell.strip()[:_LONGEST_POINT]
    well_known = _WELL_KNOWN_TEXT.fullmatch(text)
    pair = _PAIR.fullmatch(well_known[1] if well_known else text)
    return (pair[1], pair[2]) if pair else None


def _point_columns(header: str, place: int, cells: list[str]) -> dict[str, Derive]:
    """People write the latitude first, and GIS programs the longitude."""
    pairs = [pair for cell in cells if (pair := _halves(cell))]
    sizes = [[abs(float(half.rstrip("NSEW° "))) for half in pair] for pair in pairs]
    is_gis = any("POINT" in cell.upper() or "[" in cell for cell in cells[:1])
    if any(max(size) > 360 for size in sizes):
        names = ("x", "y")
    elif (
        (is_gis and "lat" not in squeezed(header)[:3])
        or squeezed(header).startswith(("lon", "lng"))
        or any(first.endswith(("E", "W")) for first, _ in pairs)
        or all(first > 90 for first, _ in sizes)
    ):
        names = ("lon", "lat")
    else:
        names = ("lat", "lon")

    def half(index: int) -> Derive:
        def derive(record: Sequence[str]) -> str:
            pair = _halves(record[place])
            return pair[index] if pair else record[place]

        return derive

    return {f"position {name}": half(index) for index, name in enumerate(names)}


def _time_column(headers: Sequence[str]) -> dict[str, Derive]:
    names = [squeezed(header).removeprefix("utc").removeprefix("gmt") for header in headers]
    found = [[i for i, name in enumerate(names) if name in part.split()] for part in _TIME_PARTS]
    if not all(found[:4]):
        return {}

    def derive(record: Sequence[str]) -> str:
        year, month, day, hour, minute, second = (
            record[places[0]].strip() if places else "0" for places in found
        )
        whole, point, fraction = second.replace(",", ".").partition(".")
        return f"{year}/{month}/{day} {hour}:{minute:0>2}:{whole:0>2}{point}{fraction}"

    return {"year to second as time": derive}
