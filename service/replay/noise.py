"""A first guess at a sensor's noise, for a replay that is given none."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from statistics import median
from typing import Any, NamedTuple

from service.files import Row
from service.files.motion import METRES_IN_DEGREE

_MEDIAN_DEVIATION = 0.6745  # of a unit Gaussian
_FEWEST_RESIDUALS = 20
# Scatter misses the part of an error that lasts from row to row, and too little noise does more
# harm than too much.
_MARGIN = 1.5


class _Bounds(NamedTuple):
    """Rows far apart scatter by the target's own manoeuvres, and rounded ones not at all."""

    least: float
    typical: float
    most: float


_ANGLE = _Bounds(0.05, 0.15, 3)
_LENGTH = _Bounds(0.01, 5, math.inf)
_BOUNDS = {
    "range": _Bounds(0.1, 50, 1000),
    "bearing": _ANGLE,
    "elevation": _ANGLE,
    "lat": _Bounds(10, 10, 50),
    "lon": _Bounds(10, 10, 50),
    "alt": _Bounds(15, 15, 100),
    "x": _LENGTH,
    "y": _LENGTH,
    "z": _LENGTH,
}


def assumed_sensor(
    type: str, components: Sequence[str], rows: Iterable[Row]
) -> tuple[dict[str, Any], bool]:
    """A sensor for rows in time order, and whether they were enough to show their scatter."""
    tracks: dict[str, list[Row]] = defaultdict(list)
    for row in rows:
        tracks[str(row.get("track"))].append(row)
    stds, from_scatter = [], False
    for name in components:
        residuals = [size for track in tracks.values() for size in _residuals(track, name)]
        least, std, most = _BOUNDS[name]
        if len(residuals) >= _FEWEST_RESIDUALS:
            std = min(max(_MARGIN * median(residuals) / _MEDIAN_DEVIATION, least), most)
            from_scatter = True
        stds.append(float(f"{std:.2g}"))
    if type == "radar":
        named = {f"{name}_std": std for name, std in zip(components, stds, strict=True)}
        return {"type": type, **named}, from_scatter
    horizontal = [max(stds[:2])] * len(stds[:2])
    return {"type": type, "std": horizontal + stds[2:]}, from_scatter


def _residuals(track: Sequence[Row], name: str) -> Iterator[float]:
    """How far each value lies from the line through its neighbours, in units of one's noise."""
    needed = ("time", name, "lat") if name == "lon" else ("time", name)
    rows = [row for row in track if all(type(row.get(key)) in (int, float) for key in needed)]
    for before, row, after in zip(rows, rows[1:], rows[2:], strict=False):
        if not before["time"] < row["time"] < after["time"]:
            continue
        share = (row["time"] - before["time"]) / (after["time"] - before["time"])
        steps = [row[name] - before[name], after[name] - before[name]]
        if name in ("bearing", "lon"):
            steps = [(step + 180) % 360 - 180 for step in steps]
        size = abs(steps[0] - share * steps[1]) / math.hypot(1, share, 1 - share)
        if name in ("lat", "lon"):
            size *= METRES_IN_DEGREE * (math.cos(math.radians(row["lat"])) if name == "lon" else 1)
        if math.isfinite(size):
            yield abs(size)
