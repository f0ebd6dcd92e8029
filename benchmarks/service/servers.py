"""The servers under test, each on a store of its own with the same settings."""

import socket
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

import psutil

from benchmarks.service.traffic import CONFIG
from service.store.embedded import EmbeddedStore
from tests.support.processes import ROOT, Server, eventually, free_port


@contextmanager
def steadytrack(*flags: str) -> Iterator[Server]:
    with tempfile.TemporaryDirectory() as folder, closing(Server(folder, *flags)) as server:
        server.http.put("/v1/profiles/radar", json=CONFIG).raise_for_status()
        yield server


@contextmanager
def baselines() -> Iterator[int]:
    """Yields the port."""
    port = free_port()
    with tempfile.TemporaryDirectory() as folder, EmbeddedStore(Path(folder)) as store:
        command = [sys.executable, "-m", "benchmarks.service.baselines", str(port), store.url]
        with subprocess.Popen(command, cwd=ROOT) as process:
            try:
                eventually(lambda: _is_listening(port))
                yield port
            finally:
                process.terminate()


def resident_mb(server: Server) -> float:
    return psutil.Process(server.process.pid).memory_info().rss / 2**20


def cpu_seconds(pid: int) -> float:
    times = psutil.Process(pid).cpu_times()
    return times.user + times.system


def _is_listening(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0
