"""Real processes for tests and benchmarks: the service, and Valkey alone or as a cluster."""

import contextlib
import json
import os
import signal
import socket
import subprocess
import sys
import time
from pathlib import Path

import httpx
import psutil
import redis
from redis.backoff import NoBackoff
from redis.retry import Retry

from service.store.embedded import socket_path, valkey_binary

ROOT = Path(__file__).resolve().parents[2]
COMMAND = [sys.executable, "-m", "service"]


def eventually(condition, seconds=30):
    """Waits until `condition` gives something true, and returns that."""
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, f"still false after {seconds} s: {condition}"
        time.sleep(0.02)
    return result


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def environment(extra=None):
    kept = {name: value for name, value in os.environ.items() if "STEADYTRACK_" not in name}
    return kept | {"PYTHONPATH": str(ROOT)} | (extra or {})


def refused_start(folder, *flags, env=None):
    """The one line with which the service declines to start."""
    run = subprocess.run(
        [*COMMAND, "serve", "--port", "0", *map(str, flags)],
        cwd=folder,
        env=environment(env),
        capture_output=True,
        text=True,
        timeout=60,
    )
    assert run.returncode != 0
    [line] = run.stderr.splitlines()
    return line


def is_running(pid):
    try:
        return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def plain_redis(**address):
    """It tries twice, since Sentinel cuts a server's connections when it changes its role."""
    return redis.Redis(**address, retry=Retry(NoBackoff(), 1), protocol=2)


class Server:
    """`steadytrack serve`, on its own store unless its flags or variables name a Redis."""

    def __init__(self, folder, *flags, env=None, launcher=()):
        self.folder = Path(folder)
        self.data_dir = self.folder / "steadytrack-data"
        self.port = 0
        self._flags = [str(flag) for flag in flags]
        self._launcher = launcher
        self._env = environment(env)
        self._log = self.folder / "service.log"
        self.folder.mkdir(parents=True, exist_ok=True)
        self.start()
        self.url = f"http://127.0.0.1:{self.port}"
        self.ws_url = f"ws://127.0.0.1:{self.port}"
        self.http = httpx.Client(base_url=self.url, timeout=60, trust_env=False)

    def start(self):
        """Starts, or starts again on the same port and data."""
        with self._log.open("ab") as log:
            self.process = subprocess.Popen(
                [*self._launcher, *COMMAND, "serve", "--port", str(self.port), *self._flags],
                cwd=self.folder,
                env=self._env,
                stdout=subprocess.PIPE,
                stderr=log,
                text=True,
            )
        self.greeting = self.process.stdout.readline()
        if "listening" not in self.greeting:
            self.stop()
            raise RuntimeError(f"the service did not start: {self.log}")
        self.port = int(self.greeting.rpartition(":")[2])

    def stop(self, how=signal.SIGTERM):
        self.process.send_signal(how)
        code = self.process.wait(60)
        self.process.stdout.close()
        return code

    def kill(self):
        self.stop(signal.SIGKILL)

    def close(self):
        self.http.close()
        self.stop()

    @property
    def log(self):
        return self._log.read_text()

    def logged(self, words):
        """The log's records whose message has these words."""
        records = (json.loads(line) for line in self.log.splitlines() if line.startswith("{"))
        return [record for record in records if words in record["message"]]

    @property
    def store_pid(self):
        return int((self.data_dir / "store.pid").read_text())

    def store(self):
        """A client of the embedded store."""
        return plain_redis(unix_socket_path=str(socket_path(self.data_dir.resolve())))

    def worker_pids(self):
        found = []
        for child in psutil.Process(self.process.pid).children():
            with contextlib.suppress(psutil.NoSuchProcess):
                found += [child.pid] if "spawn_main" in " ".join(child.cmdline()) else []
        return found

    def is_ready(self):
        try:
            return self.http.get("/readyz").status_code == 200
        except httpx.TransportError:
            return False


class Valkey:
    """A store on a loopback port."""

    def __init__(self, folder, *options, password=None, durable=True, binary=None, first=()):
        self.port = free_port()
        self.url = f"redis://127.0.0.1:{self.port}"
        self.client = plain_redis(host="127.0.0.1", port=self.port, password=password)
        Path(folder).mkdir(parents=True, exist_ok=True)
        self._command = [binary or valkey_binary(), *first, "--bind", "127.0.0.1"]
        self._command += ["--port", str(self.port)]
        self._command += ["--dir", folder, "--save", "", "--repl-diskless-sync-delay", "0"]
        self._command += ["--appendonly", "yes", "--appendfsync", "always"] if durable else []
        self._command += map(str, options)
        if password:
            self._command += ["--requirepass", password, "--masterauth", password]
        self.start()

    def start(self):
        self.process = subprocess.Popen(
            self._command, stdout=subprocess.DEVNULL, env={"LC_ALL": "C"}
        )
        eventually(self._answers)

    def kill(self):
        self.process.kill()
        self.process.wait()

    def close(self):
        self.client.close()
        self.kill()

    def follows(self, primary):
        state = self.client.info("replication")
        return state.get("master_port") == primary.port and state["master_link_status"] == "up"

    def _answers(self):
        try:
            return self.client.ping()
        except redis.ConnectionError:
            return False
