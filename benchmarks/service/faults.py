"""Random kills under load. With retrying clients, every track must equal an undisturbed run."""

import asyncio
import os
import random
import signal
import threading
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import httpx

from benchmarks.service.servers import steadytrack
from benchmarks.service.traffic import CONFIG, Row, Traffic
from tests.support.processes import Server, eventually

_CLIENTS, _TRACKS_EACH = 8, 5
_KILLS_A_ROUND = 5
_PATIENCE_SECONDS = 60


async def faults(rounds: int) -> None:
    print(await asyncio.to_thread(kills_under_load, max(20, _KILLS_A_ROUND * rounds)))


def kills_under_load(kills: int) -> str:
    """Raises if any track differs."""
    rng, stop, seen = random.Random(), threading.Event(), Counter[str]()
    with steadytrack("--workers", "2") as shaken, steadytrack() as calm:
        for server in (shaken, calm):
            server.http.put("/v1/profiles/all", json=CONFIG | {"history": 100_000})
        with ThreadPoolExecutor(_CLIENTS) as pool:
            clients = [pool.submit(_client, shaken.url, n, stop) for n in range(_CLIENTS)]
            try:
                for _ in range(kills):
                    time.sleep(rng.uniform(0.1, 0.6))
                    seen[_kill_something(shaken, rng)] += 1
            finally:
                stop.set()
        for rows, answers in (client.result() for client in clients):
            seen += answers
            seen["measurements"] += len(rows)
            calm.http.post("/v1/measurements?profile=all", json=rows).raise_for_status()
            for track_id in {row["track"] for row in rows}:
                if _state(shaken, track_id) != _state(calm, track_id):
                    raise RuntimeError(f"track {track_id} differs from the undisturbed run")
    counts = ", ".join(f"{count:,} {what}" for what, count in seen.items())
    return f"after {kills} kills every track's whole history equals the undisturbed run ({counts})"


def _kill_something(server: Server, rng: random.Random) -> str:
    victim = rng.choice(["workers", "stores", "services"])
    if victim == "services":
        server.kill()
        server.start()
    elif victim == "stores":
        dead = server.store_pid
        os.kill(dead, signal.SIGKILL)
        eventually(
            lambda: server.data_dir.joinpath("store.pid").read_text().strip() not in ("", str(dead))
        )
    else:
        os.kill(rng.choice(eventually(server.worker_pids)), signal.SIGKILL)
    eventually(server.is_ready)
    return victim


def _client(url: str, number: int, stop: threading.Event) -> tuple[list[Row], Counter[str]]:
    """Sends batches of random sizes, and never moves on before one is acknowledged."""
    traffic, rng = Traffic(_TRACKS_EACH, prefix=f"{number}-"), random.Random(number)
    sent: list[Row] = []
    seen: Counter[str] = Counter()
    with httpx.Client(base_url=url, trust_env=False) as http:
        while not stop.is_set():
            rows = traffic.take(rng.choice([1, 1, 1, 5, 20, 200]))
            deadline = time.monotonic() + _PATIENCE_SECONDS
            while (answers := _try(http, rows)) is None:
                if time.monotonic() > deadline:
                    raise RuntimeError("the service did not come back")
                seen["retries"] += 1
                time.sleep(0.05)
            seen["duplicates"] += sum(answer["status"] == "duplicate" for answer in answers)
            sent += rows
            time.sleep(0.02)
    return sent, seen


def _try(http: httpx.Client, rows: list[Row]) -> Any:
    try:
        response = http.post("/v1/measurements?profile=all", json=rows)
    except httpx.TransportError:
        return None
    return None if response.status_code == 503 else response.raise_for_status().json()


def _state(server: Server, track_id: object) -> bytes:
    return bytes(server.http.get(f"/v1/tracks/{track_id}/history").raise_for_status().content)
