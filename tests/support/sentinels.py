"""A real primary and its replica, watched by three Sentinels."""

import contextlib

import redis

from tests.support.processes import Valkey, eventually

NAME = "tracks"
# In ms. With its own periods, Sentinel takes half a minute over a failover and its aftermath.
_QUICK = ("info-period", 500, "ping-period", 200, "ask-period", 200, "publish-period", 250)
_QUICK += ("tilt-period", 1000)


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
            self.sentinels[-1].client.execute_command("SENTINEL", "DEBUG", *_QUICK)
        hosts = ",".join(f"127.0.0.1:{each.port}" for each in self.sentinels)
        self.url = f"redis+sentinel://:{password}@{hosts}/{NAME}"

    def is_settled(self):
        """Whether the Sentinels know each other, and agree that both servers are well."""
        states = [each.client.sentinel_master(NAME) for each in self.sentinels]
        replicas = [state for each in self.sentinels for state in each.client.sentinel_slaves(NAME)]
        return (
            len({state["port"] for state in states}) == 1
            and all((s["flags"], s["num-other-sentinels"]) == ("master", 2) for s in states)
            and all((s["flags"], s["master-link-status"]) == ("slave", "ok") for s in replicas)
        )

    def promote(self, replica):
        with contextlib.suppress(redis.ResponseError):  # too soon after the last
            return self.sentinels[0].client.execute_command("SENTINEL", "FAILOVER", NAME)

    def close(self):
        for each in self.sentinels + self.nodes:
            each.close()
