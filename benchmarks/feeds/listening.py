"""`listen`, decoding CAT048 from TCP, beside the same rows posted ready-made to the bulk route."""

import asyncio
import socket
import subprocess
import time
from statistics import median

from benchmarks.feeds.traffic import AIRCRAFT, turns
from benchmarks.service.load import bulk_posts, send
from benchmarks.service.servers import steadytrack
from benchmarks.service.throughput import median_ratio
from tests.service.feeds.made import read
from tests.support.processes import COMMAND, Server, environment

_ROUNDS, _TURNS = 4, 60
_DATE = "2024-03-09"
_LAST_AIRCRAFT = f"{0xB00000 + AIRCRAFT - 1:X}"


def listening() -> None:
    bulk, live = [], []
    with steadytrack() as server, socket.create_server(("127.0.0.1", 0)) as source:
        address = f"tcp://127.0.0.1:{source.getsockname()[1]}"
        command = [*COMMAND, "listen", address, "--url", server.url, "--prefix", "live-"]
        source.settimeout(60)
        with subprocess.Popen(
            [*command, "--date", _DATE], env=environment(), stderr=subprocess.DEVNULL
        ) as listener:
            try:
                with source.accept()[0] as connection:
                    for first in range(0, (_ROUNDS + 1) * _TURNS, _TURNS):
                        data = b"".join(turns(first, _TURNS))
                        bulk.append(_TURNS * AIRCRAFT / _post(server, data))
                        started = time.perf_counter()
                        connection.sendall(data)
                        _await_row(server, first + _TURNS)
                        live.append(_TURNS * AIRCRAFT / (time.perf_counter() - started))
            finally:
                listener.terminate()
    bulk, live = bulk[1:], live[1:]  # The first round creates the tracks.
    print(f"{'1,000 radar tracks':24}{'rows a second':>18}{'× bulk':>14}")
    print(f"{'bulk, 1,000 a request':24}{median(bulk):18,.0f}{1:14.2f}")
    print(f"{'listen':24}{median(live):18,.0f}{median_ratio(live, bulk):14.2f}")


def _post(server: Server, data: bytes) -> float:
    feed = read(data, date=_DATE)
    server.http.put("/v1/profiles/radar", json=feed.config).raise_for_status()
    return asyncio.run(send(server.port, bulk_posts(feed.rows, 1000))).seconds


def _await_row(server: Server, seq: int) -> None:
    deadline = time.monotonic() + 120
    while time.monotonic() < deadline:
        track = server.http.get(f"/v1/tracks/live-{_LAST_AIRCRAFT}").json()
        if (track.get("estimate") or {}).get("seq") == seq:
            return
        time.sleep(0.02)
    raise RuntimeError("listen did not deliver every row")
