"""One worker, 1,000 radar tracks, the default configuration."""

import asyncio
from collections import defaultdict
from statistics import median

from benchmarks.service.load import bulk_posts, send, send_frames, single_posts
from benchmarks.service.servers import baselines, cpu_seconds, steadytrack
from benchmarks.service.traffic import Row, Traffic

TRACKS = 1000
_OURS, _HOME_MADE, _ECHO = "/v1/tracks/{}/measurements", "/tracks/{}", "/echo/{}"


async def throughput(rounds: int) -> None:
    rates: dict[str, list[float]] = defaultdict(list)
    latencies: dict[str, list[float]] = defaultdict(list)
    costs: dict[str, list[float]] = defaultdict(list)
    with steadytrack() as server, baselines() as baseline_port:
        parts = {"worker": server.process.pid, "store": server.store_pid}
        ours, theirs = Traffic(TRACKS), Traffic(TRACKS)
        # With full histories, so that trimming them is part of the work.
        await send(server.port, bulk_posts(ours.take(300 * TRACKS), TRACKS))
        await send(baseline_port, single_posts(_HOME_MADE, theirs.take(2 * TRACKS)), 64)
        contenders = {
            "home-made": (baseline_port, _HOME_MADE, theirs, 4000),
            "echo": (baseline_port, _ECHO, Traffic(TRACKS), 12_000),
            "single POSTs": (server.port, _OURS, ours, 12_000),
        }
        for _ in range(rounds):
            for name, (port, path, traffic, count) in contenders.items():
                timing = await send(port, single_posts(path, traffic.take(count)), 64)
                rates[name].append(count / timing.seconds)
                timing = await send(port, single_posts(path, traffic.take(TRACKS)))
                latencies[name].append(median(timing.latencies))
            rates["WebSocket"].append(30_000 / await send_frames(server.port, ours.take(30_000)))
            for connections in (1, 4):
                name = f"bulk, {connections} at a time"
                before = list(map(cpu_seconds, parts.values()))
                seconds = await _bulk(server.port, ours.take(100 * TRACKS), connections)
                rates[name].append(100 * TRACKS / seconds)
                for (part, pid), start in zip(parts.items(), before, strict=True):
                    costs[f"{name}, {part}"].append((cpu_seconds(pid) - start) / (100 * TRACKS))

    print(f"{'':24}{'a second':>10}{'× home-made':>13}{'of the echo':>13}")
    for name, rate in rates.items():
        home_made, echo = (median_ratio(rate, rates[other]) for other in ("home-made", "echo"))
        print(f"{name:24}{median(rate):10,.0f}{home_made:13.2f}{echo:13.0%}")
    print(f"\n{'one connection':24}{'median ms':>10}{'× home-made':>13}")
    for name, latency in latencies.items():
        ratio = median_ratio(latency, latencies["home-made"])
        print(f"{name:24}{1000 * median(latency):10.3f}{ratio:13.2f}")
    print(f"\n{'CPU time':28}{'µs a row':>10}")
    for name, cost in costs.items():
        print(f"{name:28}{1e6 * median(cost):10.1f}")


async def _bulk(port: int, rows: list[Row], connections: int) -> float:
    """1,000 rows a request. Each connection has tracks of its own, so that they stay in order."""
    shares = [bulk_posts(rows[first::connections], 1000) for first in range(connections)]
    timings = await asyncio.gather(*(send(port, share) for share in shares))
    return max(timing.seconds for timing in timings)


def median_ratio(these: list[float], those: list[float]) -> float:
    """Each round is compared with itself, so that a slow moment slows both sides."""
    return median(this / that for this, that in zip(these, those, strict=True))
