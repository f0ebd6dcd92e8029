"""A subscription's place in its stream, and what to do when the socket fails. No I/O."""

import math
from collections import deque
from collections.abc import Sequence
from typing import Any
from urllib.parse import urlencode

import orjson
from websockets.exceptions import ConnectionClosed, InvalidStatus, WebSocketException

from service.client.calls import Call, Calls
from service.client.connection import PASSING_STATUSES, Backoff, Connection, path_of
from service.client.errors import ServiceError, Unreachable
from service.client.messages import Detail, Estimate, Gap

SOCKET_FAILURES = (OSError, EOFError, WebSocketException)
_TRACK_DELETED = 4404


class Place:
    """Follows one track, which can be resumed, or several, where a break is a gap."""

    def __init__(
        self, connection: Connection, tracks: str | Sequence[str], after: int | None, detail: Detail
    ) -> None:
        self._connection = connection
        self._tracks = tracks
        self._detail = detail
        self._backoff = Backoff(connection.retry_for)
        self._has_connected = False
        self.after = after
        self.inbox: deque[Estimate | Gap] = deque()
        self.ended = False

    def find_start(self) -> Call[None]:
        """Pin the start, or a break before the first estimate would lose some unnoticed."""
        if isinstance(self._tracks, str) and self.after is None:
            estimate = (yield from Calls(self._connection).get(self._tracks))["estimate"]
            self.after = estimate["seq"] if estimate else 0

    def socket_options(self) -> dict[str, Any]:
        query: dict[str, Any] = {"detail": self._detail}
        if isinstance(self._tracks, str):
            path = path_of("tracks", self._tracks) + "/stream"
            query["after"] = self.after
        else:
            path = "/v1/stream"
            query |= {"track": self._tracks} if self._tracks else {"tracks": "*"}
        return self._connection.socket_options(f"{path}?{urlencode(query, doseq=True)}")

    def connected(self) -> None:
        if not self._has_connected:
            self._backoff = Backoff(math.inf)
        elif not isinstance(self._tracks, str):
            self.inbox.append(Gap(status="gap", track=None, after=None, next=None))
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
            self.ended |= failure.rcvd.code == _TRACK_DELETED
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
