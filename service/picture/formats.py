"""The estimates of many tracks, of any configurations, as CSV, NDJSON, GeoJSON and GPX."""

import math
import re
from collections.abc import AsyncIterable, AsyncIterator, Callable, Iterator, Sequence
from datetime import UTC, datetime, timedelta
from itertools import groupby
from typing import NamedTuple
from xml.sax.saxutils import escape

from service.picture.exports import GEO_COLUMNS, PLAIN_COLUMNS, csv_lines, geojson_features, point
from service.tracking.estimates import Estimate, to_json

CSV, NDJSON = "text/csv", "application/x-ndjson"
GEOJSON, GPX = "application/geo+json", "application/gpx+xml"

_MOTION = ("x", "y", "z", "vx", "vy", "vz")
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_GPX_START = (
    b'<?xml version="1.0" encoding="UTF-8"?>\n'
    b'<gpx version="1.1" creator="Steadytrack" xmlns="http://www.topografix.com/GPX/1/1">\n'
)
_FEATURES_START = b'{"type":"FeatureCollection","features":['


class Piece(NamedTuple):
    """A few estimates whose states have the same labels. Each has its track's `name`."""

    labels: Sequence[str]
    estimates: list[Estimate]


Pieces = AsyncIterable[Piece]
Writer = Callable[[Pieces], AsyncIterator[bytes]]


async def as_ndjson(pieces: Pieces) -> AsyncIterator[bytes]:
    async for _, estimates in pieces:
        yield b"".join([to_json(estimate) + b"\n" for estimate in estimates])


async def as_csv(pieces: Pieces, further: Sequence[str] = ()) -> AsyncIterator[bytes]:
    """The columns are the same whatever the tracks. `further` names other fields to add."""
    motion = [*_MOTION, *(f"std_{label}" for label in _MOTION)]
    header = ["track", "name", *PLAIN_COLUMNS, "utc", *GEO_COLUMNS, *motion, "state", "std"]
    yield csv_lines([[*header, *further]])
    async for labels, estimates in pieces:
        columns = [labels.index(label) if label in labels else None for label in _MOTION]
        whole = () if set(labels) <= set(_MOTION) else ("state", "std")
        yield csv_lines(
            [
                each["track"],
                each["name"],
                *map(each.get, PLAIN_COLUMNS),
                utc(each["time"]),
                *map(each.get("geo", {}).get, GEO_COLUMNS),
                *(None if at is None else each["state"][at] for at in columns),
                *(None if at is None else each["std"][at] for at in columns),
                *([_cell(each[name]) for name in whole] or (None, None)),
                *(_cell(each.get(name)) for name in further),
            ]
            for each in estimates
        )


async def as_points(pieces: Pieces) -> AsyncIterator[bytes]:
    yield _FEATURES_START
    comma = b""
    async for _, estimates in pieces:
        for each in estimates:
            # A map is styled by plain properties, and cannot reach into `geo`.
            each.update(utc=utc(each["time"]), **{k: each["geo"][k] for k in ("speed", "course")})
        yield comma + to_json(geojson_features(estimates))[1:-1]
        comma = b","
    yield b"]}"


async def as_lines(pieces: Pieces) -> AsyncIterator[bytes]:
    """A feature for each track, cut where it crosses the antimeridian."""
    yield _FEATURES_START
    line = None
    async for run in _runs(pieces):
        if line is None or line.first["track"] != run[0]["track"]:
            yield (line.end() + b"," if line else b"") + (line := _Line(run[0])).start()
        yield b"".join(line.extend(run))
    yield (line.end() if line else b"") + b"]}"


async def as_gpx(pieces: Pieces) -> AsyncIterator[bytes]:
    yield _GPX_START
    track_id, end = None, ""
    async for run in _runs(pieces):
        start = ""
        if run[0]["track"] != track_id:
            track_id = run[0]["track"]
            name, comment = _xml(run[0]["name"] or track_id), _xml(track_id)
            start = f"{end}<trk><name>{name}</name><cmt>{comment}</cmt><trkseg>\n"
            end = "</trkseg></trk>\n"
        yield (start + "".join(map(_gpx_point, run))).encode()
    yield f"{end}</gpx>\n".encode()


def utc(seconds: float) -> str | None:
    """The time read as Unix seconds, where that is a date."""
    try:
        moment = _EPOCH + timedelta(milliseconds=round(1000 * seconds))
    except (OverflowError, ValueError):
        return None
    return moment.isoformat(timespec="milliseconds").replace("+00:00", "Z")


class _Line:
    def __init__(self, first: Estimate) -> None:
        self.first = self._last = first
        self._count = 0

    def start(self) -> bytes:
        return b'{"type":"Feature","geometry":{"type":"MultiLineString","coordinates":[['

    def extend(self, run: list[Estimate]) -> Iterator[bytes]:
        for estimate in run:
            before, here = point(self._last), point(estimate)
            if abs(here[0] - before[0]) > 180:
                edge = math.copysign(180, before[0])
                share = (edge - before[0]) / (here[0] + 2 * edge - before[0] or 1)
                rest = [a + share * (b - a) for a, b in zip(before[1:], here[1:], strict=False)]
                yield b",%s],[%s" % (to_json([edge, *rest]), to_json([-edge, *rest]))
            yield b"," * bool(self._count) + to_json(here)
            self._last, self._count = estimate, self._count + 1

    def end(self) -> bytes:
        first, last = self.first, self._last
        facts = {"track": first["track"], "name": first["name"], "estimates": self._count}
        facts |= {"from": first["time"], "to": last["time"]}
        second_end = b"," + to_json(point(last)) if self._count == 1 else b""  # a line needs two
        return b'%s]]},"properties":%s}' % (second_end, to_json(facts))


async def _runs(pieces: Pieces) -> AsyncIterator[list[Estimate]]:
    """Estimates that follow each other on one track."""
    async for _, estimates in pieces:
        for _, run in groupby(estimates, lambda estimate: estimate["track"]):
            yield list(run)


def _gpx_point(estimate: Estimate) -> str:
    geo, moment = estimate["geo"], utc(estimate["time"])
    lon = (round(geo["lon"], 9) + 180) % 360 - 180  # GPX has -180, and not 180
    height = "" if math.isnan(geo["alt"]) else f"<ele>{geo['alt']:.3f}</ele>"
    time = f"<time>{moment}</time>" if moment else ""
    return f'<trkpt lat="{geo["lat"]:.9f}" lon="{lon:.9f}">{height}{time}</trkpt>\n'


def _xml(text: str) -> str:
    return escape(_NOT_IN_XML.sub("\ufffd", text), {"\r": "&#13;"})


def _cell(value: object) -> object:
    return to_json(value).decode() if isinstance(value, list | dict) else value
