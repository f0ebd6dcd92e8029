"""The client for async code."""

import asyncio
from typing import Generic, Self

import httpx
from websockets.asyncio.client import ClientConnection, connect

from steadytrack.calls import Calls
from steadytrack.exchange import Call, Outcome, Request, T
from steadytrack.resuming import SOCKET_FAILURES, Message, Place


class AsyncClient(Calls):
    """Client, awaited."""

    async def close(self) -> None:
        await self._http.aclose()

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.close()

    def _open(self) -> None:
        self._http = httpx.AsyncClient(**self._connection.http_options())

    def _follow(self, place: Place[Message]) -> "AsyncSubscription[Message]":
        return AsyncSubscription(self, place)

    async def _run(self, call: Call[T]) -> T:
        outcome: Outcome = None
        while True:
            try:
                step = call.send(outcome)
            except StopIteration as finished:
                result: T = finished.value
                return result
            if not isinstance(step, Request):
                await asyncio.sleep(step)
                continue
            try:
                outcome = await self._request(step)
            except httpx.RequestError as failure:
                outcome = failure

    async def _request(self, request: Request) -> httpx.Response:
        async with self._http.stream(**request.options) as response:
            if request.download and response.is_success:
                with request.download.attempt() as write:
                    async for chunk in response.aiter_bytes():
                        write(chunk)
            else:
                await response.aread()
        return response


class AsyncSubscription(Generic[Message]):
    """Subscription, for `async with` and `async for`."""

    def __init__(self, client: AsyncClient, place: Place[Message]) -> None:
        self._client = client
        self._place = place
        self._socket: ClientConnection | None = None

    def __aiter__(self) -> Self:
        return self

    async def __anext__(self) -> Message:
        while not self._place.inbox:
            if self._place.ended:
                raise StopAsyncIteration
            await self._advance()
        return self._place.inbox.popleft()

    async def close(self) -> None:
        self._place.ended = True
        await self._disconnect()

    async def __aenter__(self) -> Self:
        while self._socket is None and not self._place.ended:
            await self._advance()
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.close()

    async def _advance(self) -> None:
        try:
            if socket := self._socket:
                self._place.received(await socket.recv())
            else:
                await self._client._run(self._place.find_start())
                self._socket = await connect(**self._place.socket_options())
                self._place.connected()
        except SOCKET_FAILURES as failure:
            await self._disconnect()
            await asyncio.sleep(self._place.pause_after(failure))
        if self._place.ended:
            await self._disconnect()

    async def _disconnect(self) -> None:
        socket, self._socket = self._socket, None
        if socket:
            await socket.close()
