"""The commands that the service's user needs. A script that is refused one stops half-way."""

import re
from functools import cache
from pathlib import Path

from service.store.keys import Keys
from service.store.packing import Command
from service.store.router import Router

_HERE = Path(__file__).parent
_CHECK = (_HERE / "permissions.lua").read_bytes()
_CALL = re.compile(r"call\(\s*'([A-Z_]+)'(?:,\s*'([A-Z]+)')?")
_HAVE_SUBCOMMANDS = ("PUBSUB", "OBJECT", "MEMORY", "CLUSTER")

# Sent from Python; a test holds this to the source. The scripts' own are read from them.
SENT = {"ASKING", "CLUSTER|SLOTS", "DEL", "EVAL", "EVALSHA", "GET", "PING", "SELECT", "SET"}
SENT |= {"PTTL", "SCAN", "SSUBSCRIBE", "SUBSCRIBE", "WAIT", "ZRANGEBYLEX", "ZSCAN"}
_ON_THE_CHANNEL = {"PUBLISH", "SUBSCRIBE", "PUBSUB|NUMSUB"}
_ON_SHARD_CHANNELS = {"SPUBLISH", "SSUBSCRIBE", "PUBSUB|SHARDNUMSUB"}


@cache
def all_commands() -> frozenset[str]:
    sources = (path.read_text(encoding="utf-8") for path in (_HERE / "lua").rglob("*.lua"))
    calls = (call for source in sources for call in _CALL.findall(source))
    return frozenset(SENT | {f"{a}|{b}" if a in _HAVE_SUBCOMMANDS else a for a, b in calls})


def permission_check(router: Router, keys: Keys, bucket: int) -> Command:
    """A command that answers with those which this store needs and refuses."""
    unused = set(_ON_THE_CHANNEL if router.sharded else _ON_SHARD_CHANNELS)
    unused |= set() if router.is_cluster else {"ASKING", "CLUSTER|SLOTS"}
    unused |= set() if router.wait_replicas else {"WAIT"}
    unused |= set() if router.database else {"SELECT"}
    subjects = dict.fromkeys(_ON_THE_CHANNEL, keys.channel)
    subjects |= dict.fromkeys(_ON_SHARD_CHANNELS, keys.shard_channel(bucket))
    arguments: list[bytes] = []
    for command in sorted(all_commands() - unused):
        name, _, subcommand = command.encode().partition(b"|")
        arguments += (name, subcommand, subjects.get(command, keys.probe(bucket)))
    return (b"EVAL", _CHECK, 1, keys.probe(bucket), *arguments)


def lacking(refused: list[bytes]) -> str:
    return "does not grant the service's user +" + b" +".join(refused).decode().lower()
