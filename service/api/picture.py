"""Routes for many tracks' estimates: at one instant, and over a period."""

import math
import time
from collections.abc import AsyncIterator
from functools import partial

from starlette.requests import Request
from starlette.responses import Response, StreamingResponse

from service.api.documents import as_json, operation, ref
from service.api.queries import ExportQuery, Filters, PictureQuery, query_of
from service.api.responses import json_response
from service.api.routing import bare_router, parts_of
from service.picture import formats, instant, pages
from service.picture.formats import CSV, GEOJSON, GPX, NDJSON, Pieces
from service.picture.histories import Export, exported
from service.picture.turns import give_way
from service.schemas import times
from service.schemas.limits import MAX_PAGE
from service.schemas.problems import Problem, bad_field

router = bare_router()

NEXT_HEADER = "Steadytrack-Next"

_MEDIA_TYPES = {"csv": CSV, "ndjson": NDJSON, "geojson": GEOJSON, "gpx": GPX}
_TEXT, _OBJECT = {"schema": {"type": "string"}}, {"schema": {"type": "object"}}
_PICTURE = as_json(ref("Picture")) | {CSV: _TEXT, GEOJSON: _OBJECT}
_EXPORT = {CSV: _TEXT, NDJSON: _TEXT, GEOJSON: _OBJECT, GPX: _TEXT}
_CHUNK_BYTES = 64 * 1024


@router.get("/v1/picture", **operation("estimates", _PICTURE, query=PictureQuery))
async def read_picture(request: Request) -> Response:
    """Every track at one instant, from its history or a forecast. A box means where it was then."""
    query = query_of(request, PictureQuery)
    moment, after = _place_in(query.cursor)
    moment = _seconds("time", query.time, moment)
    asked = instant.Instant(
        query.selection(), moment, query.max_age, query.view, _only_on_earth(query, query.format)
    )
    store, limit = parts_of(request).store, query.limit or MAX_PAGE
    batches = instant.sightings(store, asked, after, limit + 1)
    headers = {}
    if query.limit or query.format == "json":
        page, last = await pages.first(limit, batches)
        cursor = last and pages.cursor_at(f"{moment!r}/{last}")
        if query.format == "json":
            estimates = [each.estimate for each in page.values()]
            return json_response({"time": moment, "estimates": estimates, "next": cursor})
        batches, headers = _only(page), {NEXT_HEADER: cursor} if cursor else {}
    writer = partial(formats.as_csv, further=("age", *_further_columns(query)))
    body = (writer if query.format == "csv" else formats.as_points)(instant.in_pieces(batches))
    return await _streamed(body, query.format, headers)


@router.get("/v1/export", **operation("estimates", _EXPORT, query=ExportQuery))
async def export(request: Request) -> Response:
    """The kept histories of many tracks. A box picks those that were in it during the period."""
    query = query_of(request, ExportQuery)
    start, end = _seconds("from", query.start, -math.inf), _seconds("to", query.end, math.inf)
    if end < start:
        raise bad_field("to", query.end, f"no earlier than `from`, {query.start}")
    on_earth = _only_on_earth(query, query.format)
    asked = Export(query.selection(), start, end, query.smooth, query.limit, query.view, on_earth)
    body = _written(query, exported(parts_of(request).store, asked))
    saved_as = f'attachment; filename="tracks.{query.format}"'
    return await _streamed(body, query.format, {"Content-Disposition": saved_as})


def _written(query: ExportQuery, pieces: Pieces) -> AsyncIterator[bytes]:
    if query.format == "csv":
        return formats.as_csv(pieces, _further_columns(query))
    if query.format == "geojson":
        return (formats.as_lines if query.geometry == "lines" else formats.as_points)(pieces)
    return (formats.as_gpx if query.format == "gpx" else formats.as_ndjson)(pieces)


def _further_columns(query: Filters) -> tuple[str, ...]:
    return ("measurement",) if query.measurement else ()


def _only_on_earth(query: Filters, format_name: str) -> bool:
    needs_the_earth = format_name in ("geojson", "gpx")
    if needs_the_earth and query.box:
        expected = "another with `box`: this one holds only tracks on the Earth, which `bbox` picks"
        raise bad_field("format", format_name, expected)
    return needs_the_earth


def _seconds(field: str, text: str | None, default: float) -> float:
    try:
        return default if text is None else times.seconds_in_query(text)
    except Problem as problem:
        raise Problem(problem.status, problem.detail.replace("time", field, 1)) from None


def _place_in(cursor: str | None) -> tuple[float, str | None]:
    """The instant, which all pages share, and the last id so far."""
    text = pages.text_in(cursor)
    if text is None:
        return time.time(), None
    moment, _, last = text.partition("/")
    try:
        if last:
            return times.seconds_in_query(moment), last
    except Problem:
        pass
    raise pages.bad_cursor(cursor)


async def _only(page: instant.Sightings) -> AsyncIterator[instant.Sightings]:
    yield page


async def _streamed(
    body: AsyncIterator[bytes], format_name: str, headers: dict[str, str]
) -> Response:
    """The first chunk is made before the status is sent, so a store that is away gives a 503."""

    async def chunk() -> bytearray:
        data = bytearray()
        async for piece in body:
            data += piece
            await give_way()
            if len(data) >= _CHUNK_BYTES:
                break
        return data

    async def chunks(data: bytearray) -> AsyncIterator[bytes]:
        while data:
            yield bytes(data)
            data = await chunk()

    return StreamingResponse(chunks(await chunk()), 200, headers, _MEDIA_TYPES[format_name])
