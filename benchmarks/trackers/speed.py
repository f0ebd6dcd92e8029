"""Detections a second through the service, and what a long scan costs other requests."""

import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from http.client import HTTPConnection

import numpy as np
import orjson

from benchmarks.association.scenes import Scene
from benchmarks.trackers.scenes import new_tracker, scans_of
from tests.support.processes import Server

_ROUNDS = 3


def seconds_for(server: Server, scene: Scene, scans_a_request: int) -> float:
    """On one connection, each request after the last one's answer was read. The best of a few."""
    scans = scans_of(scene)
    starts = range(0, len(scans), scans_a_request)
    bodies = [orjson.dumps(scans[start : start + scans_a_request]) for start in starts]
    return min(_send(server, new_tracker(server.http, scene), bodies) for _ in range(_ROUNDS))


def rate(server: Server, scene: Scene, scans_a_request: int) -> float:
    return sum(len(rows) for _, rows in scene.scans) / seconds_for(server, scene, scans_a_request)


def fleet(targets: int, scans: int = 12) -> Scene:
    """Targets on straight lines, as densely at any number, and a tenth as much clutter."""
    rng, side = np.random.default_rng(targets), 600 * targets**0.5
    starts, velocities = rng.uniform(0, side, (targets, 2)), rng.uniform(-10, 10, (targets, 2))
    made = Scene([], [], [], {"type": "position", "std": [10, 10]}, 25, 50)
    for second in range(scans):
        seen = starts + second * velocities + rng.normal(0, 10, starts.shape)
        made.scans.append((second, np.vstack([seen, rng.uniform(0, side, (targets // 10, 2))])))
    return made


def longest_wait(server: Server, scene: Scene) -> tuple[float, float]:
    """The seconds that the scene takes as one request, and the longest of other requests then."""
    path, body = new_tracker(server.http, scene), orjson.dumps(scans_of(scene))
    waits = []
    with ThreadPoolExecutor() as pool:
        long = pool.submit(_send, server, path, [body], False)
        while not long.done():
            started = time.perf_counter()
            server.http.get("/v1/profiles/radar").raise_for_status()
            waits.append(time.perf_counter() - started)
            time.sleep(0.005)
    return long.result(), max(waits)


def _send(server: Server, path: str, bodies: list[bytes], parse: bool = True) -> float:
    with closing(HTTPConnection("127.0.0.1", server.port)) as connection:
        started = time.perf_counter()
        for body in bodies:
            connection.request("POST", path, body)
            response = connection.getresponse()
            answer = response.read()
            if response.status != 200:
                raise RuntimeError(answer.decode())
            if parse:
                orjson.loads(answer)
        return time.perf_counter() - started
