"""The client for plain code."""

import time
from contextlib import ExitStack
from typing import Generic, Self

import httpx
from websockets.sync.client import ClientConnection, connect

from steadytrack.calls import Calls
from steadytrack.exchange import Call, Outcome, Request, T
from steadytrack.resuming import SOCKET_FAILURES, Message, Place


class Client(Calls):
    """Every call is safe to repeat, and is repeated for `retry_for` seconds if the service is away.

    A refusal raises ServiceError, and silence raises Unreachable. Threads may share a client.
    """

    def close(self) -> None:
        self._http.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _open(self) -> None:
        self._http = httpx.Client(**self._connection.http_options())

    def _follow(self, place: Place[Message]) -> "Subscription[Message]":
        return Subscription(self, place)

    def _run(self, call: Call[T]) -> T:
        outcome: Outcome = None
        while True:
            try:
                step = call.send(outcome)
            except StopIteration as finished:
                result: T = finished.value
                return result
            if not isinstance(step, Request):
                time.sleep(step)
                continue
            try:
                outcome = self._request(step)
            except httpx.RequestError as failure:
                outcome = failure

    def _request(self, request: Request) -> httpx.Response:
        with self._http.stream(**request.options) as response:
            if request.download and response.is_success:
                with request.download.attempt() as write:
                    for chunk in response.iter_bytes():
                        write(chunk)
            else:
                response.read()
        return response


class Subscription(Generic[Message]):
    """Messages and gaps, until it is closed or its source is deleted. It reconnects by itself.

    It is in force from the start of its `with` block, or else from the first read.
    """

    def __init__(self, client: Client, place: Place[Message]) -> None:
        self._client = client
        self._place = place
        self._socket: ClientConnection | None = None
        self._opened = ExitStack()

    def __iter__(self) -> Self:
        return self

    def __next__(self) -> Message:
        while not self._place.inbox:
            if self._place.ended:
                raise StopIteration
            self._advance()
        return self._place.inbox.popleft()

    def close(self) -> None:
        """Stop. Another thread may call this to end a loop that is waiting."""
        self._place.ended = True
        self._disconnect()

    def __enter__(self) -> Self:
        while self._socket is None and not self._place.ended:
            self._advance()
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _advance(self) -> None:
        try:
            if socket := self._socket:
                self._place.received(socket.recv())
            else:
                self._client._run(self._place.find_start())
                self._socket = self._opened.enter_context(connect(**self._place.socket_options()))
                self._place.connected()
        except SOCKET_FAILURES as failure:
            self._disconnect()
            time.sleep(self._place.pause_after(failure))
        if self._place.ended:
            self._disconnect()

    def _disconnect(self) -> None:
        self._socket = None
        self._opened.pop_all().close()
