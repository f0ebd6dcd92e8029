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
    """1,000 subscribers on 100 tracks, each updated once a second."""
    for name, together in (("spread over the second", 1), ("all in one request", 100)):
        delays = await _delivery_delays(2 * rounds, together)
        middle, worst = 1000 * median(delays), 1000 * quantiles(delays, n=100)[-1]
        print(f"fan-out, {name}: median {middle:.1f} ms, 99th percentile {worst:.1f} ms")


async def _delivery_delays(seconds: int, together: int) -> list[float]:
    """From sending a measurement to each subscriber's receiving its estimate."""
    traffic = Traffic(100)
    sent_at: dict[tuple[object, object], float] = {}
    delays: list[float] = []

    async def listen(socket: ClientConnection) -> None:
        for _ in range(seconds):
            estimate = orjson.loads(await socket.recv())
            delays.append(time.perf_counter() - sent_at[estimate["track"], estimate["time"]])

    with steadytrack() as server:
        await send(server.port, bulk_posts(traffic.take(100), 100))
        async with AsyncExitStack() as stack:
            urls = [f"{server.ws_url}/v1/tracks/{track}/stream" for track in traffic.ids * 10]
            sockets = [await stack.enter_async_context(connect(url, proxy=None)) for url in urls]
            listening = asyncio.gather(*map(listen, sockets))
            started = time.perf_counter()
            for sent in range(together, 100 * seconds + 1, together):
                rows = traffic.take(together)
                await asyncio.sleep(started + sent / 100 - time.perf_counter())
                now = time.perf_counter()
                sent_at |= {(row["track"], row["time"]): now for row in rows}
                await send(server.port, bulk_posts(rows, together))
            await asyncio.wait_for(listening, 30)
    return delays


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
