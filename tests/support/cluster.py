"""A real cluster: three primaries, each with a replica."""

from tests.support.processes import Valkey, eventually, free_port

SLOTS = 16384


class Cluster:
    def __init__(self, folder, password, binary=None):
        self._password = password
        self._bus_ports = [free_port() for _ in range(6)]
        options = ["--cluster-enabled", "yes", "--cluster-node-timeout", 1500]
        options += ["--cluster-allow-replica-migration", "no"]
        self.nodes = [
            Valkey(
                folder / str(port),
                *options,
                "--cluster-port",
                port,
                password=password,
                binary=binary,
            )
            for port in self._bus_ports
        ]
        self.primaries, self.replicas = self.nodes[:3], self.nodes[3:]
        seeds = ",".join(f"127.0.0.1:{node.port}" for node in self.primaries)
        self.url = f"redis://:{password}@{seeds}"

    def form(self):
        for number, node in enumerate(self.primaries):
            _run(node, "ADDSLOTSRANGE", number * SLOTS // 3, (number + 1) * SLOTS // 3 - 1)
            _run(node, "SET-CONFIG-EPOCH", number + 1)
        for node in self.nodes:
            for other, bus_port in zip(self.nodes, self._bus_ports, strict=True):
                if other is not node:
                    _run(node, "MEET", "127.0.0.1", other.port, bus_port)
        eventually(lambda: all(b"cluster_state:ok" in _run(node, "INFO") for node in self.nodes))
        for primary, replica in zip(self.primaries, self.replicas, strict=True):
            _run(replica, "REPLICATE", _run(primary, "MYID"))
        eventually(self.is_settled)

    def is_settled(self):
        """Whether each replica is in step, and every node knows so."""
        links = [node.client.info("replication").get("master_link_status") for node in self.nodes]
        views = [_run(node, "NODES") for node in self.nodes]
        agree = all(view.count(b"slave") == 3 and b"fail" not in view for view in views)
        return agree and links.count("up") == 3

    def promote(self, replica):
        return _run(replica, "FAILOVER")

    def slot_of(self, key):
        return _run(self.nodes[0], "KEYSLOT", key)

    def move_slot(self, slot, source, target):
        """One key at a time, so that requests meet a track that is half moved."""
        _run(target, "SETSLOT", slot, "IMPORTING", _run(source, "MYID"))
        _run(source, "SETSLOT", slot, "MIGRATING", _run(target, "MYID"))
        while keys := _run(source, "GETKEYSINSLOT", slot, 1):
            source.client.migrate("127.0.0.1", target.port, keys, 0, 5000, auth=self._password)
        for node in (target, source):
            _run(node, "SETSLOT", slot, "NODE", _run(target, "MYID"))

    def close(self):
        for node in self.nodes:
            node.close()


def _run(node, *words):
    return node.client.execute_command("CLUSTER", *words)
