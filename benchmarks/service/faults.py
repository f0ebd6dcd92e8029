"""Random kills and failovers under load. With retrying clients, every answer and every track must
equal an undisturbed run's. `python -m benchmarks.service faults --rounds 40` makes 200 of them."""

import asyncio
import random
import tempfile
import threading
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path
from typing import Any

import httpx

from benchmarks.service.mishaps import Embedded, OnCluster, OnSentinels, Setup
from benchmarks.service.servers import steadytrack
from benchmarks.service.traffic import CONFIG, Traffic
from benchmarks.trackers.workload import Scans
from tests.support.processes import eventually

# Each setup's share of a round's five faults. They run side by side, since they mostly wait.
_SHARES = {Embedded: 2.5, OnCluster: 1.25, OnSentinels: 1.25}
_LEAST_ROUNDS = 4
_PATIENCE_SECONDS = 120
_CALM_PAUSE_SECONDS, _RETRY_SECONDS = 0.5, 0.1


async def faults(rounds: int) -> None:
    rounds = max(rounds, _LEAST_ROUNDS)
    counts = {kind: round(share * rounds) for kind, share in _SHARES.items()}
    runs = (asyncio.to_thread(_run, kind, count) for kind, count in counts.items())
    for run in asyncio.as_completed(list(runs)):
        print(await run, flush=True)
    print(
        f"after {sum(counts.values())} kills and failovers, every answer and every whole history "
        "equals the undisturbed run's"
    )


class Rows:
    """Batches of random sizes, for a few tracks."""

    def __init__(self, number: int, seed: int) -> None:
        self._traffic, self._rng = Traffic(5, prefix=f"{number}-"), random.Random(seed)

    def prepare(self, http: httpx.Client) -> None:
        http.put("/v1/profiles/all", json=CONFIG | {"history": 100_000}).raise_for_status()

    def next_request(self) -> tuple[str, object]:
        count = self._rng.choice([1, 1, 1, 5, 20, 200])
        return "/v1/measurements?profile=all", self._traffic.take(count)

    def essence(self, answer: Any) -> object:
        """A retry says `duplicate`. History still has each first status."""
        return [estimate | {"status": None} for estimate in answer]

    def stored(self, http: httpx.Client) -> object:
        histories = (http.get(f"/v1/tracks/{each}/history") for each in self._traffic.ids)
        return [history.raise_for_status().content for history in histories]


class Client:
    """Never moves on before a request is acknowledged, and never sends it again afterwards."""

    def __init__(self, work: Any) -> None:
        self.work = work
        self.exchanges: list[tuple[str, object, object]] = []
        self.seen: Counter[str] = Counter()

    def run(self, url: str, hurry: threading.Event, stop: threading.Event) -> None:
        with httpx.Client(base_url=url, trust_env=False, timeout=30) as http:
            while not stop.is_set():
                path, body = self.work.next_request()
                response = self._acknowledged(http, path, body)
                self.exchanges.append((path, body, self.work.essence(response.json())))
                self.seen[f"requests of {type(self.work).__name__.lower()}"] += 1
                self.seen["found applied on retry"] += b'"duplicate"' in response.content
                hurry.wait(_CALM_PAUSE_SECONDS)

    def compare(self, shaken: httpx.Client, calm: httpx.Client) -> None:
        for path, body, essence in self.exchanges:
            expected = self.work.essence(calm.post(path, json=body).raise_for_status().json())
            if essence != expected:
                raise RuntimeError(f"{path} answered {essence}, and undisturbed {expected}")
        if self.work.stored(shaken) != self.work.stored(calm):
            raise RuntimeError(f"what {path} stored differs from the undisturbed run's")

    def _acknowledged(self, http: httpx.Client, path: str, body: object) -> httpx.Response:
        deadline = time.monotonic() + _PATIENCE_SECONDS
        while time.monotonic() < deadline:
            try:
                if (response := http.post(path, json=body)).status_code != 503:
                    return response.raise_for_status()
            except httpx.TransportError:
                pass
            self.seen["retries"] += 1
            time.sleep(_RETRY_SECONDS)
        raise RuntimeError("the service did not come back")


def _run(kind: type[Setup], count: int) -> str:
    """Raises if anything differs."""
    rng, started = random.Random(), time.monotonic()
    works = (Rows, Rows, Scans, Scans)
    clients = [Client(work(number, rng.randrange(2**32))) for number, work in enumerate(works)]
    with tempfile.TemporaryDirectory() as folder, closing(kind(Path(folder))) as setup:
        for client in clients:
            client.work.prepare(setup.server.http)
        caused = _shake(setup, clients, count, rng)
        with steadytrack() as calm:
            for client in clients:
                client.work.prepare(calm.http)
                try:
                    client.compare(setup.server.http, calm.http)
                except RuntimeError as error:
                    error.add_note(f"on {kind.__doc__}, after: {_listed(caused)}")
                    raise
    seen = sum((client.seen for client in clients), Counter[str]())
    seconds = time.monotonic() - started
    return f"{kind.__doc__} ({seconds:.0f} s)\n  {_listed(caused)}\n  {_listed(seen)}"


def _shake(setup: Setup, clients: list[Client], count: int, rng: random.Random) -> Counter[str]:
    hurry, stop, caused = threading.Event(), threading.Event(), Counter[str]()

    def wait_until_each_is_answered() -> None:
        before = [len(client.exchanges) for client in clients]
        for client, run, earlier in zip(clients, runs, before, strict=True):
            eventually(
                lambda c=client, r=run, n=earlier: r.done() or len(c.exchanges) > n,
                _PATIENCE_SECONDS,
            )
            if run.done():
                run.result()

    with ThreadPoolExecutor(len(clients)) as pool:
        runs = [pool.submit(client.run, setup.server.url, hurry, stop) for client in clients]
        try:
            for _ in range(count):
                # At full speed, so that the fault meets requests in flight and just acknowledged.
                hurry.set()
                wait_until_each_is_answered()
                time.sleep(rng.uniform(0, 0.2))
                fault = rng.choice(setup.faults())
                threading.Timer(0.1, hurry.clear).start()
                fault(rng)
                eventually(setup.server.is_ready, _PATIENCE_SECONDS)
                caused[fault.__name__.replace("_", " ")] += 1
        finally:
            stop.set()
    for run in runs:
        run.result()
    return caused


def _listed(counts: Counter[str]) -> str:
    return ", ".join(f"{what} {count:,}" for what, count in sorted(counts.items()))
