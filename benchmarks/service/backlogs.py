"""What a backlog costs beside the same rows in order, and how long a request holds the store."""

from collections import defaultdict
from statistics import median

from benchmarks.service.load import bulk_posts, send
from benchmarks.service.servers import steadytrack
from benchmarks.service.throughput import median_ratio
from benchmarks.service.traffic import CONFIG, Traffic

_BEFORE, _LIVE = 100, 60


async def backlogs(rounds: int) -> None:
    seconds: dict[tuple[int, bool], list[float]] = defaultdict(list)
    sizes = (360, 3600, 36_000)
    with steadytrack() as server:
        for number in range(rounds):
            for size in sizes:
                for is_late in (False, True):
                    rows = Traffic(1, f"{number}-{size}-{is_late}-").take(_BEFORE + size + _LIVE)
                    first = rows[:_BEFORE] + (rows[-_LIVE:] if is_late else [])
                    await send(server.port, bulk_posts(first, len(first)))
                    timing = await send(server.port, bulk_posts(rows[_BEFORE:-_LIVE], size))
                    seconds[size, is_late].append(timing.seconds)
    for size in sizes:
        late, in_order = seconds[size, True], seconds[size, False]
        print(
            f"a backlog of {size:,} rows behind {_LIVE} live ones: {1000 * median(late):.1f} ms, "
            f"{median_ratio(late, in_order):.2f}× the same rows in order"
        )


async def holds(rounds: int) -> None:
    """The store's longest call during one request for a track with the longest history."""
    with steadytrack() as server, server.store() as store:
        server.http.put("/v1/profiles/radar", json=CONFIG | {"history": 100_000})
        store.config_set("slowlog-log-slower-than", 100)
        traffic = Traffic(1)
        await send(server.port, bulk_posts(traffic.take(100_000), 100_000))
        for size in (5000, 90_000):
            longest = []
            for _ in range(min(rounds, 3)):
                store.slowlog_reset()
                await send(server.port, bulk_posts(traffic.take(size), size))
                calls = store.execute_command("SLOWLOG", "GET", -1)
                longest.append(max(call[2] for call in calls) / 1000)
            print(f"the store's longest call, {size:,} rows on 100,000: {median(longest):.1f} ms")
