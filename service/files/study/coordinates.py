"""How latitudes, longitudes and altitudes are written."""

from contextlib import suppress
from itertools import pairwise
from statistics import median

from service.files.columns import Headers
from service.files.numbers import is_missing, number_reader
from service.files.options import FileError, hint, shown
from service.files.plan import HEMISPHERES, Plan
from service.files.study.grouping import Grouping
from service.files.units import DEGREES_AND_MINUTES, named_unit, squeezed

_OF_AIRCRAFT = {"icao24", "icao", "icaoaddress", "hex", "hexident", "callsign", "squawk"}
_TRANSPONDER_STEP = 25  # feet
_FASTEST = 0.005  # degrees a second, which is beyond an airliner


def find_hemispheres(plan: Plan, headers: Headers) -> None:
    for name, letters in HEMISPHERES.items():
        if name in plan.columns:
            place = _hemisphere_column(headers, plan.columns[name].place, letters)
            if place is not None:
                plan.hemispheres[name] = place
                plan.remarks[name] = f"hemisphere in {headers.names[place] or place + 1}"


def find_units(plan: Plan, headers: Headers) -> None:
    if all(name in plan.columns and not plan.columns[name].unit for name in HEMISPHERES):
        lats, lons = (_sizes(plan, headers, name) for name in HEMISPHERES)
        if len(lats) > 2 and lons and ((median(lats) > 91) or median(lons) > 360):
            _beyond_degrees(plan, lats, lons)
    if "alt" in plan.columns and not plan.columns["alt"].unit and _are_feet(plan, headers):
        plan.set_unit("alt", named_unit("ft", "length"))
        headers.notes.append("Altitudes in a transponder's steps of 25 are read as feet.")


def suspect_degrees(plan: Plan, headers: Headers) -> None:
    """GIS programs call longitude X and latitude Y. As metres, such targets hardly move."""
    if not all(name in plan.columns and not plan.columns[name].unit for name in ("x", "y")):
        return
    xs, ys = _sizes(plan, headers, "x"), _sizes(plan, headers, "y")
    if not xs or not ys or max(xs) > 360 or max(ys) > 90:
        return
    track = plan.columns.get("track")
    steps = [
        (a.distance(b), b.time - a.time)
        for path in Grouping(plan, headers).paths(track.place if track else None)
        for a, b in pairwise(path)
        if b.time > a.time and a.distance(b)
    ]
    if len(steps) > 2 and median(length for length, _ in steps) < max(xs + ys) / 100:
        plan.looks_like_degrees = median(length / time for length, time in steps) < _FASTEST
    if plan.looks_like_degrees:
        plan.remarks["x"] = plan.remarks["y"] = "read as metres, but looks like degrees"


def _sizes(plan: Plan, headers: Headers, name: str) -> list[float]:
    place = plan.columns[name].place
    read = number_reader(plan.decimal.get(place), 1.0, "angle", HEMISPHERES.get(name, ""))
    sizes = []
    for cell in headers.cells(place):
        with suppress(ValueError):
            sizes.append(abs(read(cell) or 0.0))
    return [size for size in sizes if size]


def _beyond_degrees(plan: Plan, lats: list[float], lons: list[float]) -> None:
    lat, lon = plan.columns["lat"].header, plan.columns["lon"].header
    got = f"column {shown(lat)} has numbers such as {median(lats):.10g}"
    if median(lats) <= 180 and median(lons) <= 90 and not plan.hemispheres:
        raise FileError(
            f"{got}, which is no latitude. If the columns are swapped, give "
            f"{hint('column', 'lat=' + lon)} and --column lon={lat}"
        )
    if max(lats) <= 9000 and max(lons) <= 18000 and all(size % 100 < 60 for size in lats + lons):
        plan.set_unit("lat", DEGREES_AND_MINUTES)
        plan.set_unit("lon", DEGREES_AND_MINUTES)
        return
    raise FileError(
        f"{got}, which are not degrees. Give the unit of lat and of lon, such as "
        f"{hint('unit', 'lat=e7')}: e7, e6, semicircles or a factor. For metres on a map, give "
        f"--column x={lon} --column y={lat}"
    )


def _are_feet(plan: Plan, headers: Headers) -> bool:
    if _OF_AIRCRAFT.isdisjoint(map(squeezed, headers.names)):
        return False
    heights = set(_sizes(plan, headers, "alt"))
    is_stepped = all(height % _TRANSPONDER_STEP == 0 for height in heights)
    return len(heights) > 4 and is_stepped and any(height % 100 for height in heights)


def _hemisphere_column(headers: Headers, place: int, letters: str) -> int | None:
    """The column of N and S, or of E and W, that belongs to a coordinate: the nearest one."""
    for other in sorted(range(len(headers.names)), key=lambda other: abs(other - place - 0.1)):
        name = "".join(filter(str.isalpha, headers.names[other].upper()))
        if other == place + 1 or letters in name or "HEM" in name or name.endswith(("REF", "DIR")):
            cells = (row[other] for row in headers.sample if other < len(row))
            seen = (cell.strip().upper() for cell in cells if not is_missing(cell))
            if next(seen, None) in tuple(letters) and set(seen) <= set(letters):
                return other
    return None
