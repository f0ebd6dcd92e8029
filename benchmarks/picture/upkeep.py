"""What the index costs in bulk: the same rows, to a service with it and to one without."""

import sys
from collections import defaultdict
from statistics import median
from unittest.mock import patch

import psutil

from benchmarks.service.load import bulk_posts, send
from benchmarks.service.servers import steadytrack
from benchmarks.service.traffic import Traffic
from tests.support.processes import Server

TRACKS = 1000
_ROWS_A_TURN = 4000  # short turns, so that both services meet the same load on the machine
_UNINDEXED = [sys.executable, "-m", "benchmarks.picture.unindexed"]


async def upkeep(rounds: int) -> None:
    with (
        steadytrack() as indexed,
        patch("tests.support.processes.COMMAND", _UNINDEXED),
        steadytrack() as bare,
    ):
        flying = Traffic(TRACKS)
        warming = bulk_posts(flying.take(80 * TRACKS), 1000)
        for server in (indexed, bare):
            await send(server.port, warming)
        figures: dict[str, list[tuple[float, float, float]]] = defaultdict(list)
        cases = {
            "aircraft in flight": (flying.take(_ROWS_A_TURN) for _ in range(12 * rounds)),
            "new tracks' first two rows": (
                Traffic(_ROWS_A_TURN // 2, f"{number}-").take(_ROWS_A_TURN)
                for number in range(3 * rounds)
            ),
        }
        for name, batches in cases.items():
            for number, rows in enumerate(batches):
                requests = bulk_posts(rows, 1000)
                turns = (indexed, bare) if number % 2 else (bare, indexed)
                costs = {server: await _cost(server, requests) for server in turns}
                (seconds, cpu), (bare_seconds, bare_cpu) = costs[indexed], costs[bare]
                figures[name].append((bare_seconds / seconds, bare_cpu, cpu))
        with bare.store() as store:
            if store.keys("*places"):
                raise RuntimeError("the service to compare with has an index")
    print(f"{'lost to the index':30}{'rows a second':>15}{'a CPU second':>15}")
    for name, each in figures.items():
        ratios, bare_cpus, cpus = zip(*each, strict=True)
        # CPU time comes in ticks, too coarse for one round.
        by_clock, by_cpu = 1 - median(ratios), 1 - sum(bare_cpus) / sum(cpus)
        print(f"{name:30}{by_clock:15.1%}{by_cpu:15.1%}")


async def _cost(server: Server, requests: list[bytes]) -> tuple[float, float]:
    """Seconds, and those of CPU time in the worker and its store."""
    processes = [psutil.Process(pid) for pid in (server.process.pid, server.store_pid)]
    before = sum(sum(each.cpu_times()[:2]) for each in processes)
    timing = await send(server.port, requests)
    return timing.seconds, sum(sum(each.cpu_times()[:2]) for each in processes) - before
