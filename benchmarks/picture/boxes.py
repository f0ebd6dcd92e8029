"""Boxes of 100 among 100,000 tracks, beside plain pages of 100."""

import asyncio
from statistics import median

import numpy as np
from numpy.typing import NDArray

from benchmarks.service.load import request, send
from benchmarks.service.servers import resident_mb, steadytrack
from tests.support.processes import Server

TRACKS, WANTED, FIXES = 100_000, 100, 3
_REPORT_SECONDS, _METRES_A_DEGREE = 5, 111_000

# The sensor, its fields, the filter's name, the fleet's corner and width, and a unit in metres.
_FLEETS = {
    "vehicles in 100 km square": ("position", ("x", "y"), "box", (0, 0), 1e5, 1),
    "ships in 20° square": ("geodetic", ("lon", "lat"), "bbox", (-10, 40), 20, _METRES_A_DEGREE),
}


async def boxes(rounds: int) -> None:
    rng = np.random.default_rng(0)
    for name, (sensor, fields, filter_name, corner, width, unit) in _FLEETS.items():
        starts = corner + rng.uniform(0, width, (TRACKS, 2))
        steps = _REPORT_SECONDS * rng.normal(0, 8, (TRACKS, 2)) / unit
        with steadytrack() as server:
            config = {"sensor": {"type": sensor, "std": [5, 5]}}
            server.http.put("/v1/profiles/fleet", json=config).raise_for_status()
            for fix in range(FIXES):
                points = starts + fix * steps + rng.normal(0, 5 / unit, (TRACKS, 2))
                await _report(server, fix * _REPORT_SECONDS, fields, points)
            areas = [f"{filter_name}={_around(points, each)}" for each in points[: 5 * rounds]]
            now = (FIXES - 1) * _REPORT_SECONDS
            print(f"\n{name:30}{'page ms':>9}{'box ms':>9}{'ratio':>7}{'in a box':>10}")
            for route, key in (("tracks?", "tracks"), (f"picture?time={now - 2}&", "estimates")):
                await _compare(server, f"/v1/{route}limit={WANTED}", key, areas)
            if sensor == "geodetic":
                await _beside_an_export(server, dict(zip(fields, corner, strict=True)))


async def _report(
    server: Server, time: float, fields: tuple[str, str], points: NDArray[np.float64]
) -> None:
    rows = [
        {"track": f"t{number}", "time": time, fields[0]: x, fields[1]: y}
        for number, (x, y) in enumerate(points.tolist())
    ]
    parts = (rows[start : start + 2000] for start in range(0, TRACKS, 2000))
    await send(server.port, (request("/v1/measurements?profile=fleet", part) for part in parts), 2)


def _around(points: NDArray[np.float64], centre: NDArray[np.float64]) -> str:
    half = np.partition(abs(points - centre).max(axis=1), WANTED)[WANTED]
    return ",".join(map(str, [*(centre - half), *(centre + half)]))


async def _compare(server: Server, plain: str, key: str, areas: list[str]) -> None:
    paths = [path for area in areas for path in (plain, f"{plain}&{area}")]
    count = median(len(server.http.get(path).json()[key]) for path in paths[1::2])
    latencies = (await send(server.port, [request(path) for path in paths * 3])).latencies
    pages, boxed = latencies[::2], latencies[1::2]
    ratio = median(box / page for page, box in zip(pages, boxed, strict=True))
    times = f"{1000 * median(pages):9.2f}{1000 * median(boxed):9.2f}"
    print(f"{plain.partition('?')[0]:30}{times}{ratio:7.2f}{count:10.0f}")


async def _beside_an_export(server: Server, place: dict[str, int]) -> None:
    def export() -> tuple[int, float]:
        size, most = 0, 0.0
        with server.http.stream("GET", "/v1/export") as response:
            for chunk in response.iter_raw():
                size, most = size + len(chunk), max(most, resident_mb(server))
        return size, most

    times = iter(range(100, 10**9))
    posts = (request("/v1/tracks/t0/measurements", place | {"time": time}) for time in times)
    alone = (await send(server.port, [next(posts) for _ in range(300)])).latencies
    before = resident_mb(server)
    exporting = asyncio.create_task(asyncio.to_thread(export))
    beside = await send(server.port, iter(lambda: None if exporting.done() else next(posts), None))
    size, most = await exporting
    print(f"\nan export of {size / 2**20:.0f} MiB took {beside.seconds:.1f} s")
    print(f"the worker grew by {most - before:.0f} MiB")
    for label, latencies in (("alone", alone), ("beside it", beside.latencies)):
        middle, high = 1000 * np.percentile(latencies, [50, 99])
        print(f"a measurement {label}: median {middle:.1f} ms, 99th percentile {high:.1f} ms")
