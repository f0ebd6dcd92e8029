"""The client for plain code."""

import time
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from typing import Any, Self

import httpx
from websockets.sync.client import ClientConnection, connect

from service.client.calls import Call, Calls, Outcome, Request, T
from service.client.connection import Connection
from service.client.messages import Config, Detail, Estimate, Gap, Invalid, Measurement, Track
from service.client.resuming import SOCKET_FAILURES, Place


class Client:
    """Every call is safe to repeat, and is repeated for `retry_for` seconds if the service is away.

    A refusal raises ServiceError, and silence raises Unreachable. Threads may share a client.
    """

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
        self._http = httpx.Client(**self._connection.http_options())

    def create(self, config: Config, *, id: str | None = None) -> Track:
        """Create a track. Its id is `id`, or the configuration's, or a new one."""
        return self._run(self._calls.create(config, id))

    def get(self, track: str) -> Track:
        return self._run(self._calls.get(track))

    def tracks(self, *, detail: Detail = "brief") -> Iterator[Track]:
        """Every track, fetched a page at a time."""
        cursor = None
        while True:
            page, cursor = self._run(self._calls.page(cursor, detail))
            yield from page
            if cursor is None:
                return

    def delete(self, track: str) -> None:
        self._run(self._calls.delete("tracks", track))

    def put_profile(self, name: str, config: Config) -> dict[str, Any]:
        return self._run(self._calls.put_profile(name, config))

    def get_profile(self, name: str) -> dict[str, Any]:
        return self._run(self._calls.get_profile(name))

    def delete_profile(self, name: str) -> None:
        self._run(self._calls.delete("profiles", name))

    def push(self, track: str, measurement: Measurement, *, detail: Detail = "full") -> Estimate:
        return self._run(self._calls.push(track, measurement, detail))

    def push_many(
        self, track: str, measurements: Iterable[Measurement], *, detail: Detail = "full"
    ) -> list[Estimate]:
        """Apply all of one track's measurements, or none if one is bad."""
        return self._run(self._calls.push_many(track, measurements, detail))

    def bulk(
        self, rows: Iterable[Measurement], *, profile: str | None = None, detail: Detail = "brief"
    ) -> list[Estimate | Invalid]:
        """Send rows that each name their `track`. Unknown tracks are created from `profile`."""
        return self._run(self._calls.bulk(rows, profile, detail))

    def history(
        self,
        track: str,
        *,
        after: int | None = None,
        limit: int | None = None,
        smooth: bool = False,
        detail: Detail = "full",
    ) -> list[Estimate]:
        return self._run(self._calls.history(track, after, limit, smooth, detail))

    def forecast(
        self, track: str, time: float | str | None = None, *, steps: int | None = None
    ) -> Estimate:
        """The estimate predicted for `time`, or `steps` ahead for a model without time."""
        return self._run(self._calls.forecast(track, time, steps))

    def subscribe(
        self, track: str, *, after: int | None = None, detail: Detail = "full"
    ) -> "Subscription":
        """A track's estimates from now, or from after that `seq`: each once, or else a gap."""
        return Subscription(self, Place(self._connection, str(track), after, detail))

    def watch(self, *tracks: str, detail: Detail = "brief") -> "Subscription":
        """The estimates of these tracks, or of all. After a break comes a gap."""
        return Subscription(self, Place(self._connection, tracks, None, detail))

    def close(self) -> None:
        self._http.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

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
                outcome = self._http.request(**step._asdict())
            except httpx.RequestError as failure:
                outcome = failure


class Subscription:
    """Estimates and gaps, until it is closed or its track is deleted. It reconnects by itself.

    It is in force from the start of its `with` block, or else from the first read.
    """

    def __init__(self, client: Client, place: Place) -> None:
        self._client = client
        self._place = place
        self._socket: ClientConnection | None = None
        self._opened = ExitStack()

    def __iter__(self) -> Self:
        return self

    def __next__(self) -> Estimate | Gap:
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
