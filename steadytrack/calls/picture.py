"""Calls that ask about many tracks at once."""

from os import PathLike
from pathlib import Path
from typing import Any, Literal, get_args

from steadytrack.calls.base import PAGE, Caller
from steadytrack.download import Destination, Download
from steadytrack.exchange import Call
from steadytrack.messages import Box, Detail, Picture, Time, Track
from steadytrack.methods import Pages, call, listing

ExportFormat = Literal["csv", "ndjson", "geojson", "gpx"]


class PictureCalls(Caller):
    @listing
    def tracks(
        self,
        *,
        bbox: Box | None = None,
        box: Box | None = None,
        prefix: str | None = None,
        active: float | None = None,
        detail: Detail = "brief",
    ) -> Pages[Track]:
        """The tracks, fetched a page at a time.

        Only those in `bbox` (west, south, east, north) or `box` (x0, y0, x1, y1), whose id starts
        with `prefix`, and that were heard from in the last `active` seconds.
        """
        return self._pages("tracks", detail=detail, **_where(bbox, box, prefix, active))

    @call
    def picture(
        self,
        time: Time | None = None,
        *,
        max_age: float | None = None,
        bbox: Box | None = None,
        box: Box | None = None,
        prefix: str | None = None,
        active: float | None = None,
        detail: Detail = "brief",
    ) -> Call[Picture]:
        """Every track at one instant, but those with no estimate in the `max_age` before it."""
        query = {"max_age": max_age, "detail": detail, **_where(bbox, box, prefix, active)}
        estimates, cursor = [], None
        while True:
            page = yield from self._send(
                "GET", "/v1/picture", time=time, cursor=cursor, limit=PAGE, **query
            )
            estimates += page["estimates"]
            time, cursor = page["time"], page["next"]
            if cursor is None:
                return Picture(time=page["time"], estimates=estimates)

    @call
    def export_picture(
        self,
        destination: Destination,
        time: Time | None = None,
        *,
        format: Literal["csv", "geojson"] | None = None,
        max_age: float | None = None,
        bbox: Box | None = None,
        box: Box | None = None,
        prefix: str | None = None,
        active: float | None = None,
    ) -> Call[None]:
        """Stream `picture` to a path or a binary file: in the format of its suffix, or as CSV."""
        query = {"time": time, "max_age": max_age, **_where(bbox, box, prefix, active)}
        query["format"] = format or _format_of(destination)
        return self._send("GET", "/v1/picture", download=Download(destination), **query)

    @call
    def export(
        self,
        destination: Destination,
        *,
        format: ExportFormat | None = None,
        start: Time | None = None,
        end: Time | None = None,
        smooth: bool = False,
        geometry: Literal["points", "lines"] | None = None,
        limit: int | None = None,
        bbox: Box | None = None,
        box: Box | None = None,
        prefix: str | None = None,
        active: float | None = None,
    ) -> Call[None]:
        """Stream histories to a path or a binary file: in the format of its suffix, or as CSV."""
        query = {"from": start, "to": end, "smooth": smooth, **_where(bbox, box, prefix, active)}
        query.update(format=format or _format_of(destination), geometry=geometry, limit=limit)
        return self._send("GET", "/v1/export", download=Download(destination), **query)


def _where(
    bbox: Box | None, box: Box | None, prefix: str | None, active: float | None
) -> dict[str, Any]:
    return {"bbox": _corners(bbox), "box": _corners(box), "prefix": prefix, "active": active}


def _corners(box: Box | str | None) -> str | None:
    return box if box is None or isinstance(box, str) else ",".join(map(str, box))


def _format_of(destination: Destination) -> str:
    suffix = Path(destination).suffix[1:].lower() if isinstance(destination, str | PathLike) else ""
    return suffix if suffix in get_args(ExportFormat) else "csv"
