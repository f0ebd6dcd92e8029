"""A subscription's place in its stream, and what to do when the socket fails. No I/O."""

import math
from collections import deque
from typing import Any, Generic, cast
from urllib.parse import urlencode

import orjson
from typing_extensions import TypeVar
from websockets.exceptions import ConnectionClosed, InvalidStatus, WebSocketException

from steadytrack.connection import PASSING_STATUSES, Backoff, Connection
from steadytrack.errors import ServiceError, Unreachable
from steadytrack.exchange import Call, send
from steadytrack.messages import Estimate, Gap

SOCKET_FAILURES = (OSError, EOFError, WebSocketException)
MANY_TRACKS = "/v1"
_DELETED = 4404

Message = TypeVar("Message", default=Estimate | Gap)


class Place(Generic[Message]):
    """Follows one track or tracker, which can be resumed, or several, where a break is a gap."""

    def __init__(
        self, connection: Connection, path: str, query: dict[str, Any], after: int | None = None
    ) -> None:
        self._connection = connection
        self._path = path
        self._query = query
        self._resumes = path != MANY_TRACKS
        self._backoff = Backoff(connection.retry_for)
        self._has_connected = False
        self.after = after
        self.inbox: deque[Message] = deque()
        self.ended = False

    def find_start(self) -> Call[None]:
        """Pin the start, or a break before the first message would lose some unnoticed."""
        if self._resumes and self.after is None:
            found = yield from send(self._connection, "GET", self._path)
            self.after = (found.get("estimate") or found).get("seq", 0)

    def socket_options(self) -> dict[str, Any]:
        query = self._query | ({"after": self.after} if self._resumes else {})
        path = f"{self._path}/stream?{urlencode(query, doseq=True)}"
        return self._connection.socket_options(path)

    def connected(self) -> None:
        if not self._has_connected:
            self._backoff = Backoff(math.inf)
        elif not self._resumes:
            self.inbox.append(cast(Message, Gap(status="gap", track=None, after=None, next=None)))
        self._has_connected = True

    def received(self, frame: str | bytes) -> None:
        self._backoff = Backoff(math.inf)
        content = orjson.loads(frame)
        for message in content if isinstance(content, list) else [content]:
            if message["status"] != "gap":
                self.after = message["seq"]
            elif message["next"] is not None:
                self.after = message["next"] - 1
            self.inbox.append(message)

    def pause_after(self, failure: Exception) -> float:
        """Seconds to wait before connecting again. Ends the subscription, or raises, if in vain."""
        if isinstance(failure, ConnectionClosed) and failure.rcvd:
            self.ended |= failure.rcvd.code == _DELETED
        response = failure.response if isinstance(failure, InvalidStatus) else None
        if response and response.status_code == 404 and self._has_connected:
            self.ended = True
        if self.ended:
            return 0.0
        pause = self._backoff.next_pause(response.headers.get("Retry-After") if response else None)
        if response and (pause is None or response.status_code not in PASSING_STATUSES):
            raise ServiceError(response.status_code, bytes(response.body)) from None
        if pause is None:
            raise Unreachable(f"no answer from {self._connection.address}: {failure}") from failure
        return pause
