"""Each track as points to draw: its estimates, and its measurements in the same plane."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import groupby, islice
from typing import Any, NamedTuple

import orjson

from service.files import Row
from service.files.motion import METRES_IN_DEGREE
from service.replay.sensors import by_frame, is_on_earth, sensors_of
from service.replay.spool import Result, Spool

Point = tuple[float, float]
_MOST_STEPS = 4000
_MOST_CLUTTER = 30_000


class Step(NamedTuple):
    estimate: Point
    measured: Point
    status: str


@dataclass
class Trace:
    track: str
    steps: list[Step] = field(default_factory=list)
    rows: int = 0
    outliers: int = 0
    recoveries: int = 0


class Plane:
    """Longitude and latitude, or x and y, or else the first state against time.

    Of sensors on the Earth and local ones, it holds those of the first one's kind.
    """

    def __init__(self, config: Mapping[str, Any], labels: Sequence[str]) -> None:
        first, *others = by_frame(config)
        self._sensors = sensors_of(first)
        self.left_out = [name for other in others for name in other["sensors"]]
        self.on_earth = any(map(is_on_earth, self._sensors.values()))
        self.is_map = self.on_earth or list(labels[:2]) == ["x", "y"]
        self._lat = labels.index("lat") if "lat" in labels else 0
        self.axes = ("time (s), or step", labels[0])
        if self.is_map:
            self.axes = ("longitude (°)", "latitude (°)") if self.on_earth else ("x (m)", "y (m)")

    def traces(self, spool: Spool) -> Iterator[Trace]:
        found = spool.results_by_track()
        if self.left_out:
            found = (each for each in found if self._holds(orjson.loads(each.body or b"")))
        for track, results in groupby(found, lambda result: result.track):
            yield self._trace(str(track), results)

    def clutter(self, spool: Spool) -> list[Point]:
        """Thinned evenly, where there is much."""
        stride = math.ceil(spool.plots / _MOST_CLUTTER) or 1
        rows = islice(spool.clutter(), 0, None, stride)
        return [self._measured(row) for row in rows if self._holds(row)]

    def _holds(self, row: Row) -> bool:
        return row.get("sensor") not in self.left_out

    def _trace(self, track: str, results: Iterable[Result]) -> Trace:
        """A long track is thinned evenly, so that its size is bounded."""
        trace, stride = Trace(track), 1
        for result in results:
            if trace.rows % stride == 0:
                trace.steps.append(self._step(result, trace))
                if len(trace.steps) == _MOST_STEPS:
                    trace.steps, stride = trace.steps[::2], 2 * stride
            trace.rows += 1
            trace.outliers += result.status == "outlier"
            trace.recoveries += result.status == "recovered"
        return trace

    def _step(self, result: Result, trace: Trace) -> Step:
        state, row = orjson.loads(result.state or b""), orjson.loads(result.body or b"")
        if not self.is_map:
            time = trace.rows if result.time is None else result.time
            return Step((time, state[0]), (time, _number(row, "x")), result.status)
        east, north = self._measured(row)
        if not self.on_earth:
            return Step((state[0], state[1]), (east, north), result.status)
        lat, lon = state[self._lat : self._lat + 2]
        lon = _near(lon, trace.steps[-1].estimate[0]) if trace.steps else lon
        return Step((lon, lat), (_near(east, lon), north), result.status)

    def _measured(self, row: Row) -> Point:
        sensor = self._sensors.get(None) or self._sensors[str(row["sensor"])]
        if sensor["type"] != "radar":
            first, second = ("lon", "lat") if self.on_earth else ("x", "y")
            return _number(row, first), _number(row, second)
        distance = _number(row, "range") * math.cos(math.radians(row.get("elevation") or 0))
        if row.get("alt") is not None:
            height = row["alt"] - (sensor.get("site") or {}).get("alt", 0)
            distance = math.sqrt(max(distance**2 - height**2, 0))
        bearing = math.radians(_number(row, "bearing"))
        if sensor.get("site"):
            return _from_site(sensor["site"], distance, bearing)
        x, y = (sensor.get("position") or (0, 0))[:2]
        if row.get("sensor_x") is not None:
            x, y = row["sensor_x"], row["sensor_y"]
        return x + distance * math.sin(bearing), y + distance * math.cos(bearing)


def _number(row: Row, name: str) -> float:
    return math.nan if row.get(name) is None else float(row[name])


def _near(lon: float, other: float) -> float:
    """The same meridian, counted so that a line across 180° stays whole."""
    return other + (lon - other + 180) % 360 - 180


def _from_site(site: Mapping[str, float], distance: float, bearing: float) -> Point:
    """On a sphere, which is near enough for a picture."""
    lat, arc = math.radians(site["lat"]), math.radians(distance / METRES_IN_DEGREE)
    up = math.sin(lat) * math.cos(arc) + math.cos(lat) * math.sin(arc) * math.cos(bearing)
    out = math.cos(lat) * math.cos(arc) - math.sin(lat) * math.sin(arc) * math.cos(bearing)
    east = math.sin(arc) * math.sin(bearing)
    return (
        site["lon"] + math.degrees(math.atan2(east, out)),
        math.degrees(math.atan2(up, math.hypot(east, out))),
    )
