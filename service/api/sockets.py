"""The two WebSocket routes."""

import contextlib
from collections.abc import Callable, Collection, Iterator
from typing import TypeVar

from fastapi import APIRouter
from starlette.websockets import WebSocket, WebSocketDisconnect

from service.api.access import Role, chosen_subprotocol, read_only
from service.api.bodies import parse_frame
from service.api.queries import StreamQuery, TrackStreamQuery, query_of
from service.api.routing import parts_of
from service.live.hub import EVERY_TRACK
from service.live.session import Close, Session
from service.runtime import metrics
from service.runtime.offload import offload
from service.schemas.limits import MAX_FOLLOWED_TRACKS
from service.schemas.problems import Problem
from service.tracking.estimates import View
from service.tracking.submission import Submission, for_many_tracks, for_one_track

T = TypeVar("T")

router = APIRouter()

_ROW_BYTES = 64
_REASONS = {
    Close.GOING_AWAY: "the service is stopping",
    Close.TOO_SLOW: "too far behind: connect again",
    Close.TRACK_DELETED: "the track was deleted",
}


@router.websocket("/v1/tracks/{id}/stream")
async def track_stream(websocket: WebSocket) -> None:
    query = query_of(websocket, TrackStreamQuery)
    track_id, view = websocket.path_params["id"], query.view
    socket = _Socket(websocket, lambda body: for_one_track(track_id, body, view))
    await socket.serve([track_id], view, track_id, query.after)


@router.websocket("/v1/stream")
async def stream(websocket: WebSocket) -> None:
    query = query_of(websocket, StreamQuery)
    if query.profile:
        await parts_of(websocket).catalog.profile(query.profile)
    view = query.view
    socket = _Socket(websocket, lambda body: for_many_tracks(body, view, query.profile))
    await socket.serve(_followed(query), view)


def _followed(query: StreamQuery) -> Collection[str | None]:
    listed = {track_id for text in query.tracks for track_id in text.split(",") if track_id}
    if "*" in listed:
        return [EVERY_TRACK]
    followed = listed.union(query.track)
    if len(followed) > MAX_FOLLOWED_TRACKS:
        expected = f"at most {MAX_FOLLOWED_TRACKS:,}, or * for all"
        raise Problem(422, f"tracks: got {len(followed):,} ids, expected {expected}")
    return followed


@contextlib.contextmanager
def counted(websocket: WebSocket) -> Iterator[None]:
    """Holds a place among the worker's sockets. A client that leaves ends the block."""
    budget = parts_of(websocket).sockets
    budget.take(1)
    try:
        with metrics.SOCKETS.track_inprogress(), contextlib.suppress(WebSocketDisconnect):
            yield
    finally:
        budget.give_back(1)


async def next_frame(websocket: WebSocket, read: Callable[[object], T]) -> T | Problem | None:
    """What `read` makes of the next frame's JSON, or its refusal; None when no more will come."""
    message = await websocket.receive()
    if message["type"] != "websocket.receive":
        return None
    if websocket.scope["role"] is not Role.WRITER:
        return read_only()
    data = message.get("bytes") or (message.get("text") or "").encode()
    try:
        return await offload(len(data) / _ROW_BYTES, lambda: read(parse_frame(data)))
    except Problem as problem:
        return problem


class _Socket:
    def __init__(self, websocket: WebSocket, rows_of: Callable[[object], Submission]) -> None:
        self._websocket = websocket
        self._rows_of = rows_of

    async def serve(
        self,
        followed: Collection[str | None],
        view: View,
        only_track: str | None = None,
        after: int | None = None,
    ) -> None:
        websocket, parts = self._websocket, parts_of(self._websocket)
        with counted(websocket):
            session = Session(parts.hub, parts.dispatcher, self, followed, view)
            with contextlib.closing(session):
                await session.open(only_track, after)
                await websocket.accept(chosen_subprotocol(websocket.scope["subprotocols"]))
                code = await session.run()
            await websocket.close(code, _REASONS[code])

    async def next_submission(self) -> Submission | Problem | None:
        return await next_frame(self._websocket, self._rows_of)

    async def send(self, text: str) -> None:
        await self._websocket.send({"type": "websocket.send", "text": text})
