"""What more tracks, larger requests and longer histories cost."""

import time
from itertools import pairwise
from statistics import median

from benchmarks.service.load import bulk_posts, send
from benchmarks.service.servers import resident_mb, steadytrack
from benchmarks.service.throughput import median_ratio
from benchmarks.service.traffic import Traffic
from tests.support.processes import Server


async def growth(rounds: int) -> None:
    await _tracks(rounds)
    await _request_size(rounds)
    await _store_bytes()
    await _worker_memory()


async def _tracks(rounds: int) -> None:
    with steadytrack() as few, steadytrack() as many:
        cases = [(few, Traffic(10_000)), (many, Traffic(100_000))]
        seconds: list[list[float]] = [[], []]
        page_seconds: list[list[float]] = [[], []]
        for server, traffic in cases:
            await send(server.port, bulk_posts(traffic.take(3 * len(traffic.ids)), 1000))
        for _ in range(rounds):
            for index, (server, traffic) in enumerate(cases):
                timing = await send(server.port, bulk_posts(traffic.take(100_000), 1000))
                seconds[index].append(timing.seconds)
                page_seconds[index].append(_seconds_to_list(server))
    print(f"throughput, 100,000 tracks against 10,000: {median_ratio(*seconds):.0%}")
    print(f"time to list a page, the same: {1 / median_ratio(*page_seconds):.2f}×")


def _seconds_to_list(server: Server) -> float:
    started, cursor = time.perf_counter(), ""
    for _ in range(20):
        cursor = server.http.get("/v1/tracks", params={"cursor": cursor}).json()["next"]
    return time.perf_counter() - started


async def _request_size(rounds: int) -> None:
    seconds: dict[int, list[float]] = {1000: [], 10_000: [], 100_000: []}
    with steadytrack() as server:
        traffic = Traffic(1000)
        await send(server.port, bulk_posts(traffic.take(5000), 1000))
        for _ in range(rounds):
            for size, found in seconds.items():
                timing = await send(server.port, bulk_posts(traffic.take(100_000), size))
                found.append(median(timing.latencies))
    for small, large in pairwise(seconds):
        ratio = median_ratio(seconds[large], seconds[small])
        print(f"time of a request, {large:,} rows against {small:,}: {ratio:.1f}×")


async def _store_bytes() -> None:
    tracks, kept = 2000, 256
    with steadytrack() as server, server.store() as store:
        traffic, used = Traffic(tracks), []
        for scans in (0, 1, kept - 1, 2 * kept):
            await send(server.port, bulk_posts(traffic.take(scans * tracks), 1000))
            keys = store.scan_iter(count=10_000)
            used.append(sum(store.memory_usage(key, samples=0) for key in keys) / tracks)
    entry = (used[2] - used[1]) / (kept - 1)
    print(f"store bytes: {used[1] - used[0] - entry:,.0f} a track, {entry:.0f} a history entry")
    print(f"store bytes of a long-lived track with the default history: {used[3]:,.0f}")


async def _worker_memory() -> None:
    with steadytrack() as server:
        sizes = [f"{resident_mb(server):.0f} MB with none"]
        for step in range(1, 5):
            rows = Traffic(100_000, prefix=f"{step}-").take(100_000)
            await send(server.port, bulk_posts(rows, 1000))
            sizes.append(f"{resident_mb(server):.0f} with {step}00,000")
    print(f"worker memory by tracks: {', '.join(sizes)}")
