"""Routes for trackers and their scans."""

import contextlib
from collections.abc import Iterator
from typing import Annotated
from urllib.parse import quote

from pydantic import BaseModel, Field, TypeAdapter, ValidationError
from starlette.requests import Request
from starlette.responses import Response
from starlette.websockets import WebSocket

from service.api.access import chosen_subprotocol
from service.api.bodies import Body, parse_json, read_model
from service.api.documents import any_of, array_of, as_json, operation, ref
from service.api.queries import Brief, query_of
from service.api.responses import JSON, json_response, streamed
from service.api.routing import bare_router, parts_of
from service.api.sockets import counted, next_frame
from service.live.scans import Frame, ScanStream
from service.live.session import Close
from service.schemas import trackers as schemas
from service.schemas.fields import NAME_PATTERN
from service.schemas.limits import MAX_PAGE, MIB
from service.schemas.problems import bad_field
from service.trackers.answers import ScanView

router = bare_router()

_RADAR = {"type": "radar", "range_std": 10, "bearing_std": 0.5}
SCAN = {"time": 0, "detections": [{"range": 900, "bearing": 41}, {"range": 2200, "bearing": 310}]}
SCANS = any_of(ref(schemas.Scan), array_of(ref(schemas.Scan)))
ANSWERS = any_of(ref(schemas.ScanAnswer), array_of(ref(schemas.ScanAnswer)))
GAP = ref(schemas.ScanGap)
_TRACKER = as_json(ref(schemas.Tracker))
_CONFIG = as_json(ref(schemas.TrackerConfig), radar={"sensor": _RADAR, "max_speed": 15})
_REASONS = {
    Close.GOING_AWAY: "the service is stopping",
    Close.TRACK_DELETED: "the tracker was deleted",
}
_name = TypeAdapter(Annotated[str, Field(max_length=schemas.MAX_NAME_LENGTH, pattern=NAME_PATTERN)])


class ScanQuery(Brief):
    candidates: bool = Field(False, description="add each detection's track, confirmed or not")
    detections: bool = Field(False, description="add the scan's detections")

    @property
    def scan_view(self) -> ScanView:
        return ScanView(self.view, self.candidates, self.detections)


class ScanStreamQuery(ScanQuery):
    after: int | None = Field(
        None, ge=0, le=2**53, description="first replay the kept answers after this `seq`"
    )


class TrackerListQuery(BaseModel):
    cursor: str | None = Field(None, description="the `next` of the page before")
    limit: int = Field(100, ge=1, le=MAX_PAGE)


_PUT = operation("trackers", _TRACKER, (409, 507), status=201, path="name", body=_CONFIG)
_PUT["openapi_extra"]["responses"]["200"] = {"description": "It was there", "content": _TRACKER}


@router.put("/v1/trackers/{name}", **_PUT)
async def put_tracker(request: Request) -> Response:
    """Creates a tracker. One that has this configuration already goes on undisturbed."""
    parts, name = parts_of(request), request.path_params["name"]
    try:
        _name.validate_python(name)
    except ValidationError:
        expected = f"at most {schemas.MAX_NAME_LENGTH} characters, none a control character"
        raise bad_field("name", name, expected) from None
    config = await read_model(request, parts.body_bytes, schemas.TrackerConfig)
    is_new = await parts.trackers.registry.put(name, config)
    tracker = await parts.trackers.registry.read(name, ScanQuery.model_validate({}).scan_view)
    if not is_new:
        return json_response(tracker)
    return json_response(tracker, 201, {"Location": f"/v1/trackers/{quote(name, safe='')}"})


@router.get(
    "/v1/trackers",
    **operation("trackers", as_json(ref(schemas.TrackerPage)), query=TrackerListQuery),
)
async def list_trackers(request: Request) -> Response:
    """A page of trackers, by name."""
    query = query_of(request, TrackerListQuery)
    return json_response(await parts_of(request).trackers.registry.page(query.cursor, query.limit))


@router.get(
    "/v1/trackers/{name}", **operation("trackers", _TRACKER, (409,), path="name", query=ScanQuery)
)
async def read_tracker(request: Request) -> Response:
    """The tracker's configuration, what it has learned, and the answer to its last scan."""
    name, view = request.path_params["name"], query_of(request, ScanQuery).scan_view
    return json_response(await parts_of(request).trackers.registry.read(name, view))


@router.delete("/v1/trackers/{name}", **operation("trackers", None, status=204, path="name"))
async def delete_tracker(request: Request) -> Response:
    """Deletes the tracker. Its tracks stay until their `ttl`, and their ids are not used again."""
    await parts_of(request).trackers.registry.delete(request.path_params["name"])
    return Response(status_code=204)


@router.post(
    "/v1/trackers/{name}/scans",
    **operation(
        "trackers",
        as_json(ANSWERS),
        (409, 507),
        path="name",
        query=ScanQuery,
        body=as_json(SCANS, one=SCAN, several=[SCAN | {"time": 2.5}, SCAN | {"time": 5}]),
    ),
)
async def push_scans(request: Request) -> Response:
    """An answer for a scan, an array for an array. One bad scan refuses the whole array."""
    parts = parts_of(request)
    name, view = request.path_params["name"], query_of(request, ScanQuery).scan_view
    with Body(request, parts.body_bytes) as body:
        await body.read()
        scans, is_array = await body.parsed(lambda file: _frame(parse_json(file.read())))
        answers = (await parts.trackers.scanning.apply(name, scans, is_array, view)).answers
    if not is_array:
        return Response(answers[0], media_type=JSON)
    if sum(map(len, answers)) < MIB:
        return Response(b"".join(_as_array(answers)), media_type=JSON)
    return streamed(_as_array(answers), JSON)


@router.websocket("/v1/trackers/{name}/stream")
async def tracker_stream(websocket: WebSocket) -> None:
    parts, query = parts_of(websocket), query_of(websocket, ScanStreamQuery)
    name = websocket.path_params["name"]
    stream = ScanStream(parts.hub, parts.trackers, name, query.scan_view, websocket.send_text)
    with counted(websocket):
        with contextlib.closing(stream):
            await stream.open(query.after)
            await websocket.accept(chosen_subprotocol(websocket.scope["subprotocols"]))
            code = await stream.run(lambda: next_frame(websocket, _frame))
        await websocket.close(code, _REASONS[code])


def _frame(body: object) -> Frame:
    return Frame(schemas.valid_scans(body), isinstance(body, list))


def _as_array(answers: list[bytes]) -> Iterator[bytes]:
    yield b"["
    for index, answer in enumerate(answers):
        yield b"," + answer if index else answer
    yield b"]"
