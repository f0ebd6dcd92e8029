"""A real primary and its replica, watched by three Sentinels."""

from tests.support.processes import Valkey, eventually

NAME = "tracks"


class Sentinels:
    """The Sentinels themselves have no password."""

    def __init__(self, folder, password, binary=None):
        primary = Valkey(folder / "a", password=password, binary=binary)
        follow = ("--replicaof", "127.0.0.1", primary.port)
        self.nodes = [primary, Valkey(folder / "b", *follow, password=password, binary=binary)]
        eventually(lambda: self.nodes[1].follows(primary))
        self.sentinels = []
        for number in range(3):
            config = folder / f"sentinel-{number}.conf"
            config.write_text(
                f"sentinel monitor {NAME} 127.0.0.1 {primary.port} 2\n"
                f"sentinel auth-pass {NAME} {password}\n"
                f"sentinel down-after-milliseconds {NAME} 1000\n"
                f"sentinel failover-timeout {NAME} 2000\n"
                f"sentinel known-replica {NAME} 127.0.0.1 {self.nodes[1].port}\n"
            )
            first = (config, "--sentinel")
            self.sentinels.append(Valkey(folder, durable=False, binary=binary, first=first))
        hosts = ",".join(f"127.0.0.1:{each.port}" for each in self.sentinels)
        self.url = f"redis+sentinel://:{password}@{hosts}/{NAME}"

    def know_each_other(self):
        states = (each.client.sentinel_master(NAME) for each in self.sentinels)
        return all(state["num-other-sentinels"] == 2 for state in states)

    def close(self):
        for each in self.sentinels + self.nodes:
            each.close()
