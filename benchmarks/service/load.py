"""Sends prepared requests over loopback as cheaply as it can, since it shares the cores."""

import asyncio
import time
from collections.abc import Iterator
from typing import Any, NamedTuple

import httptools
import orjson
from websockets.asyncio.client import connect

from benchmarks.service.traffic import Row

# A measurement that was not filtered and stored must not count as served.
_NOT_SERVED = (b'"invalid"', b'"duplicate"', b'"too_late"')


class Timing(NamedTuple):
    seconds: float
    latencies: list[float]


def request(path: str, body: object = None) -> bytes:
    data = b"" if body is None else orjson.dumps(body)
    head = f"{'POST' if data else 'GET'} {path} HTTP/1.1\r\nHost: localhost\r\n"
    head += f"Content-Type: application/json\r\nContent-Length: {len(data)}\r\n\r\n"
    return head.encode() + data


def single_posts(path: str, rows: list[Row]) -> list[bytes]:
    return [request(path.format(row.pop("track")), row) for row in rows]


def bulk_posts(rows: list[Row], size: int) -> list[bytes]:
    pieces = (rows[start : start + size] for start in range(0, len(rows), size))
    return [request("/v1/measurements?profile=radar", piece) for piece in pieces]


class _Connection(asyncio.Protocol):
    """Sends the next request as soon as the last is answered."""

    def __init__(self, requests: Iterator[bytes]) -> None:
        self._requests = requests
        self._parser = httptools.HttpResponseParser(self)
        self.bodies: list[bytes] = []
        self.latencies: list[float] = []
        self.finished = asyncio.get_running_loop().create_future()
        self.on_body = self.bodies.append

    def connection_made(self, transport: Any) -> None:
        self.transport = transport

    def send_next(self) -> None:
        if (data := next(self._requests, None)) is None:
            self.finished.set_result(None)
        else:
            self._sent_at = time.perf_counter()
            self.transport.write(data)

    def data_received(self, data: bytes) -> None:
        self._parser.feed_data(data)

    def on_message_complete(self) -> None:
        self.latencies.append(time.perf_counter() - self._sent_at)
        if self._parser.get_status_code() == 200:
            self.send_next()
        else:
            self.finished.set_exception(RuntimeError(f"refused: {self.bodies[-1]!r}"))

    def connection_lost(self, error: Exception | None) -> None:
        if not self.finished.done():
            self.finished.set_exception(RuntimeError("the server closed the connection"))


async def send(port: int, requests: list[bytes] | Iterator[bytes], connections: int = 1) -> Timing:
    loop, queue = asyncio.get_running_loop(), iter(requests)
    opened = [
        (await loop.create_connection(lambda: _Connection(queue), "127.0.0.1", port))[1]
        for _ in range(connections)
    ]
    started = time.perf_counter()
    for connection in opened:
        connection.send_next()
    await asyncio.gather(*(connection.finished for connection in opened))
    seconds = time.perf_counter() - started
    for connection in opened:
        connection.transport.close()
        await _check(connection.bodies)
    return Timing(seconds, [each for connection in opened for each in connection.latencies])


async def send_frames(port: int, rows: list[Row]) -> float:
    """One row a frame, without waiting for answers. Returns the seconds until the last one."""
    frames = [orjson.dumps(row) for row in rows]
    async with connect(f"ws://127.0.0.1:{port}/v1/stream?profile=radar", proxy=None) as socket:

        async def write() -> None:
            for number, frame in enumerate(frames):
                await socket.send(frame, text=True)
                if not number % 500:
                    await asyncio.sleep(0)

        started = time.perf_counter()
        writer = asyncio.create_task(write())
        answers = [await socket.recv(decode=False) for _ in frames]
        seconds = time.perf_counter() - started
        await writer
    await _check(answers)
    return seconds


async def _check(bodies: list[bytes]) -> None:
    for body in bodies:
        if any(mark in body for mark in _NOT_SERVED):
            raise RuntimeError(f"not served: {body[:300]!r}")
        # A connection that is being timed beside this one must not wait for the check.
        await asyncio.sleep(0)
