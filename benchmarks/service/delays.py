"""How long others wait: subscribers, small requests beside a large one, and a start."""

import asyncio
import time
from collections.abc import Iterator
from contextlib import AsyncExitStack
from statistics import median, quantiles

import orjson
from websockets.asyncio.client import ClientConnection, connect

from benchmarks.service.load import bulk_posts, request, send, single_posts
from benchmarks.service.servers import steadytrack
from benchmarks.service.traffic import Traffic

_PUSH = "/v1/tracks/{}/measurements"


async def fan_out(rounds: int) -> None:
    """1,000 subscribers on 100 tracks. Each second, one request updates every track at once."""
    traffic, seconds = Traffic(100), 2 * rounds
    sent_at: list[float] = []
    delays: list[float] = []

    async def listen(socket: ClientConnection) -> None:
        for _ in range(seconds):
            frame = await socket.recv()
            delays.append(time.perf_counter() - sent_at[orjson.loads(frame)["seq"] - 2])

    with steadytrack() as server:
        await send(server.port, bulk_posts(traffic.take(100), 100))
        async with AsyncExitStack() as stack:
            urls = [f"{server.ws_url}/v1/tracks/{track}/stream" for track in traffic.ids * 10]
            sockets = [await stack.enter_async_context(connect(url, proxy=None)) for url in urls]
            listening = asyncio.gather(*map(listen, sockets))
            for _ in range(seconds):
                scan = bulk_posts(traffic.take(100), 100)
                await asyncio.sleep(1)
                sent_at.append(time.perf_counter())
                await send(server.port, scan)
            await asyncio.wait_for(listening, 30)
    worst = quantiles(delays, n=100)[-1]
    print(
        f"fan-out delay: median {1000 * median(delays):.0f} ms, 99th percentile {1000 * worst:.0f}"
    )


async def fairness(rounds: int) -> None:
    with steadytrack() as server:
        small, fleet, one = Traffic(100, "small"), Traffic(1000), Traffic(1, "one")
        for traffic in (small, one):
            await send(server.port, bulk_posts(traffic.take(100), 100))

        def one_track() -> list[bytes]:
            rows = one.take(100_000)
            for row in rows:
                del row["track"]
            return [request(_PUSH.format(one.ids[0]), rows)]

        cases = {
            "1,000 tracks": lambda: bulk_posts(fleet.take(100_000), 100_000),
            "one track": one_track,
        }
        for name, large in cases.items():
            waits = [await _longest_waits(server.port, large(), small) for _ in range(rounds)]
            posts, probes = zip(*waits, strict=True)
            print(
                f"longest wait beside 100,000 rows for {name}, median (worst) of the rounds: "
                f"POST {median(posts):.0f} ({max(posts):.0f}) ms, "
                f"/healthz {median(probes):.0f} ({max(probes):.0f}) ms"
            )


async def _longest_waits(port: int, large: list[bytes], small: Traffic) -> list[float]:
    sending = asyncio.create_task(send(port, large))

    async def longest(requests: Iterator[bytes]) -> float:
        found = 0.0
        while not sending.done():
            found = max(found, *(await send(port, [next(requests)])).latencies)
            await asyncio.sleep(0.002)
        return 1000 * found

    posts = iter(lambda: single_posts(_PUSH, small.take(1))[0], None)
    waits = await asyncio.gather(longest(posts), longest(iter(lambda: request("/healthz"), None)))
    await sending
    return list(waits)


async def start(rounds: int) -> None:
    seconds = []
    with steadytrack() as server:
        for _ in range(rounds):
            server.stop()
            started = time.perf_counter()
            server.start()
            await send(server.port, [request("/readyz")])
            seconds.append(time.perf_counter() - started)
    print(f"ready after {median(seconds):.2f} s")
