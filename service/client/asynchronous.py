"""The client for async code."""

import asyncio
from collections.abc import AsyncIterator, Iterable
from typing import Any, Self

import httpx
from websockets.asyncio.client import ClientConnection, connect

from service.client.calls import Call, Calls, Outcome, Request, T
from service.client.connection import Connection
from service.client.messages import Config, Detail, Estimate, Gap, Invalid, Measurement, Track
from service.client.resuming import SOCKET_FAILURES, Place


class AsyncClient:
    """Client, awaited. Its methods are documented there."""

    def __init__(
        self,
        url: str = "http://127.0.0.1:8000",
        *,
        api_key: str | None = None,
        timeout: float = 60,
        retry_for: float = 30,
    ) -> None:
        self._connection = Connection(url, api_key, timeout, retry_for)
        self._calls = Calls(self._connection)
        self._http = httpx.AsyncClient(**self._connection.http_options())

    async def create(self, config: Config, *, id: str | None = None) -> Track:
        return await self._run(self._calls.create(config, id))

    async def get(self, track: str) -> Track:
        return await self._run(self._calls.get(track))

    async def tracks(self, *, detail: Detail = "brief") -> AsyncIterator[Track]:
        cursor = None
        while True:
            page, cursor = await self._run(self._calls.page(cursor, detail))
            for track in page:
                yield track
            if cursor is None:
                return

    async def delete(self, track: str) -> None:
        await self._run(self._calls.delete("tracks", track))

    async def put_profile(self, name: str, config: Config) -> dict[str, Any]:
        return await self._run(self._calls.put_profile(name, config))

    async def get_profile(self, name: str) -> dict[str, Any]:
        return await self._run(self._calls.get_profile(name))

    async def delete_profile(self, name: str) -> None:
        await self._run(self._calls.delete("profiles", name))

    async def push(
        self, track: str, measurement: Measurement, *, detail: Detail = "full"
    ) -> Estimate:
        return await self._run(self._calls.push(track, measurement, detail))

    async def push_many(
        self, track: str, measurements: Iterable[Measurement], *, detail: Detail = "full"
    ) -> list[Estimate]:
        return await self._run(self._calls.push_many(track, measurements, detail))

    async def bulk(
        self, rows: Iterable[Measurement], *, profile: str | None = None, detail: Detail = "brief"
    ) -> list[Estimate | Invalid]:
        return await self._run(self._calls.bulk(rows, profile, detail))

    async def history(
        self,
        track: str,
        *,
        after: int | None = None,
        limit: int | None = None,
        smooth: bool = False,
        detail: Detail = "full",
    ) -> list[Estimate]:
        return await self._run(self._calls.history(track, after, limit, smooth, detail))

    async def forecast(
        self, track: str, time: float | str | None = None, *, steps: int | None = None
    ) -> Estimate:
        return await self._run(self._calls.forecast(track, time, steps))

    def subscribe(
        self, track: str, *, after: int | None = None, detail: Detail = "full"
    ) -> "AsyncSubscription":
        return AsyncSubscription(self, Place(self._connection, str(track), after, detail))

    def watch(self, *tracks: str, detail: Detail = "brief") -> "AsyncSubscription":
        return AsyncSubscription(self, Place(self._connection, tracks, None, detail))

    async def close(self) -> None:
        await self._http.aclose()

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.close()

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
                outcome = await self._http.request(**step._asdict())
            except httpx.RequestError as failure:
                outcome = failure


class AsyncSubscription:
    """Subscription, for `async with` and `async for`."""

    def __init__(self, client: AsyncClient, place: Place) -> None:
        self._client = client
        self._place = place
        self._socket: ClientConnection | None = None

    def __aiter__(self) -> Self:
        return self

    async def __anext__(self) -> Estimate | Gap:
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
