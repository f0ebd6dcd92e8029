"""Services on each kind of store, and what can befall them. A fault returns once it is mended."""

import os
import random
import signal
from collections.abc import Callable
from pathlib import Path

from tests.support.cluster import Cluster
from tests.support.processes import Server, Valkey, eventually, is_running
from tests.support.sentinels import Sentinels

Fault = Callable[[random.Random], None]

_SECONDS = 120


class Setup:
    def __init__(self, folder: Path, *flags: object) -> None:
        self.server = Server(folder, "--workers", 2, *flags)

    def faults(self) -> list[Fault]:
        raise NotImplementedError

    def worker_killed(self, rng: random.Random) -> None:
        def serving() -> list[int]:
            started = {record["pid"] for record in self.server.logged("worker ready")}
            return [pid for pid in self.server.worker_pids() if pid in started and is_running(pid)]

        os.kill(rng.choice(eventually(serving, _SECONDS)), signal.SIGKILL)

    def close(self) -> None:
        self.server.close()


class Embedded(Setup):
    """the embedded store"""

    def faults(self) -> list[Fault]:
        # Starting Python again is most of the run's work.
        return [self.store_killed] * 4 + [self.worker_killed] * 2 + [self.service_killed]

    def service_killed(self, rng: random.Random) -> None:
        self.server.kill()
        self.server.start()

    def store_killed(self, rng: random.Random) -> None:
        dead, pid_file = self.server.store_pid, self.server.data_dir / "store.pid"
        os.kill(dead, signal.SIGKILL)
        eventually(lambda: pid_file.read_text().strip() not in ("", str(dead)), _SECONDS)


class Replicated(Setup):
    def __init__(self, folder: Path, store: Cluster | Sentinels) -> None:
        self.store = store
        try:
            super().__init__(folder, "--redis-url", store.url, "--wait-replicas", 1)
        except BaseException:
            store.close()
            raise

    def faults(self) -> list[Fault]:
        failovers = [self.primary_killed_and_replaced] * 3 + [self.primary_demoted]
        return [*failovers, self.replica_killed, self.worker_killed]

    def primary_killed_and_replaced(self, rng: random.Random) -> None:
        primary, replica = self._pair(rng)
        primary.kill()
        eventually(lambda: replica.client.info("replication")["role"] == "master", _SECONDS)
        primary.start()
        eventually(lambda: primary.follows(replica), _SECONDS)

    def primary_demoted(self, rng: random.Random) -> None:
        primary, replica = self._pair(rng)
        eventually(lambda: self.store.promote(replica), _SECONDS)
        eventually(lambda: primary.follows(replica), _SECONDS)

    def replica_killed(self, rng: random.Random) -> None:
        primary, replica = self._pair(rng)
        replica.kill()
        replica.start()
        eventually(lambda: replica.follows(primary), _SECONDS)

    def close(self) -> None:
        super().close()
        self.store.close()

    def _pair(self, rng: random.Random) -> tuple[Valkey, Valkey]:
        nodes = self.store.nodes
        eventually(self.store.is_settled, _SECONDS)
        return rng.choice(
            eventually(lambda: [(a, b) for a in nodes for b in nodes if b.follows(a)], _SECONDS)
        )


class OnCluster(Replicated):
    """a cluster of three primaries with a replica each, and --wait-replicas 1"""

    def __init__(self, folder: Path) -> None:
        cluster = Cluster(folder, "secret")
        cluster.form()
        super().__init__(folder, cluster)


class OnSentinels(Replicated):
    """a primary and its replica under three Sentinels, and --wait-replicas 1"""

    def __init__(self, folder: Path) -> None:
        super().__init__(folder, Sentinels(folder, "secret"))
