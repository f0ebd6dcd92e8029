"""Estimates as CSV and GeoJSON."""

import csv
import io
import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

Page = list[dict[str, Any]]

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "\n", "＝", "＋", "－", "＠")
PLAIN_COLUMNS = ("seq", "time", "status", "weight", "nis")
GEO_COLUMNS = ("lat", "lon", "alt", "speed", "course")


def spreadsheet_text(cell: str) -> str:
    """A spreadsheet shows the result as text, and never runs it as a formula."""
    is_formula = cell.startswith(_FORMULA_STARTS) or cell.lstrip().startswith(_FORMULA_STARTS)
    return "'" + cell if is_formula else cell


def as_csv(
    pages: Iterable[Page], labels: Sequence[str], on_earth: bool, measured: Sequence[str]
) -> Iterator[bytes]:
    """`measured` names the measurement's fields, with `values[i]` for one of its values."""
    geo = GEO_COLUMNS if on_earth else ()
    header = ["track", *PLAIN_COLUMNS, *labels, *(f"std_{label}" for label in labels), *geo]
    yield csv_lines([header + [f"measured_{name}" for name in measured]])
    for page in pages:
        yield csv_lines(
            [
                estimate["track"],
                *(estimate[name] for name in PLAIN_COLUMNS),
                *estimate["state"],
                *estimate["std"],
                *(estimate["geo"][name] for name in geo),
                *map(_flattened(estimate["measurement"]).get, measured),
            ]
            for estimate in page
        )


def geojson_features(page: Page) -> Page:
    """A point for each estimate: unlike a line, that needs no cut at the antimeridian."""
    return [
        {
            "type": "Feature",
            "geometry": {"type": "Point", "coordinates": point(estimate)},
            "properties": estimate,
        }
        for estimate in page
    ]


def point(estimate: dict[str, Any]) -> list[float]:
    geo = estimate["geo"]
    return [geo["lon"], geo["lat"]] + ([] if math.isnan(geo["alt"]) else [geo["alt"]])


def _flattened(measurement: dict[str, Any]) -> dict[str, Any]:
    values = measurement.get("values", ())
    return measurement | {f"values[{index}]": value for index, value in enumerate(values)}


def csv_lines(rows: Iterable[Sequence[object]]) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows([_cell(value) for value in row] for row in rows)
    return text.getvalue().encode()


def _cell(value: object) -> object:
    if isinstance(value, str):
        return spreadsheet_text(value)
    return None if isinstance(value, float) and math.isnan(value) else value
