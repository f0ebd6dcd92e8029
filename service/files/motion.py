"""Rows as points in a plane, so that a column can be held against how they move."""

import math
from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from itertools import pairwise
from statistics import median
from typing import NamedTuple

from service.files.rows import Row

METRES_IN_DEGREE = 111_195


class Fix(NamedTuple):
    time: float
    east: float
    north: float
    """Metres, or on the Earth, degrees."""
    on_earth: bool
    row: Row

    def to(self, other: "Fix") -> tuple[float, float]:
        """The metres east and north."""
        east, north = other.east - self.east, other.north - self.north
        if not self.on_earth:
            return east, north
        shrinking = math.cos(math.radians(self.north + north / 2))
        return ((east + 180) % 360 - 180) * METRES_IN_DEGREE * shrinking, north * METRES_IN_DEGREE

    def distance(self, other: "Fix") -> float:
        return math.hypot(*self.to(other))


def number(row: Row, name: str) -> float | None:
    """A row's value, unless it is missing, no number, or too large to reckon with."""
    value = row.get(name)
    return value if isinstance(value, float | int) and abs(value) < 1e30 else None


def fix_of(row: Row) -> Fix | None:
    time, lat, lon = number(row, "time"), number(row, "lat"), number(row, "lon")
    if time is None:
        return None
    if lat is not None and lon is not None:
        return Fix(time, lon, lat, True, row) if lat or lon else None
    distance, bearing = number(row, "range"), number(row, "bearing")
    if distance is not None and bearing is not None:
        x, y = number(row, "sensor_x") or 0.0, number(row, "sensor_y") or 0.0
        angle = math.radians(bearing)
        return Fix(time, x + distance * math.sin(angle), y + distance * math.cos(angle), False, row)
    east = number(row, "x")
    return None if east is None else Fix(time, east, number(row, "y") or 0.0, False, row)


def paths(labelled: Iterable[tuple[Hashable, Fix]]) -> list[list[Fix]]:
    """The fixes of each label, in time order."""
    groups = defaultdict(list)
    for label, fix in labelled:
        groups[label, fix.on_earth].append(fix)
    return [sorted(group, key=lambda fix: fix.time) for group in groups.values()]


def paths_of(rows: Iterable[Row]) -> list[list[Fix]]:
    return paths((str(row.get("track")), fix) for row in rows if (fix := fix_of(row)))


def usual_step(some: Iterable[Sequence[Fix]]) -> float | None:
    """A long step among the usual ones. It is far longer where a path mixes several targets."""
    steps = sorted(a.distance(b) for path in some for a, b in pairwise(path))
    return steps[len(steps) * 3 // 4] if steps else None


def is_one_path(fixes: Sequence[Fix]) -> bool:
    """Whether each fix has its own time, and lies nearer to the next than to the others."""
    path = sorted(fixes, key=lambda fix: fix.time)
    if len(path) < 6 or len({fix.time for fix in path}) < 0.8 * len(path):
        return False
    far = median(a.distance(b) for a, b in zip(path, path[len(path) // 2 :], strict=False))
    return (usual_step([path]) or 0) < far / 2.5


def turn(course: float, east: float, north: float) -> float:
    """Degrees from a course to a step's direction, from -180 to 180."""
    return (math.degrees(math.atan2(east, north)) - course + 180) % 360 - 180
