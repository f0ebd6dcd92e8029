"""What the service checks of a store before it starts."""

import asyncio
import logging

from redis import exceptions

from service.store.errors import FORBIDDEN, READ_ONLY, fault_of
from service.store.health import Health
from service.store.node import HELLO, Node, cause_in, is_replica
from service.store.permissions import lacking, permission_check
from service.store.tracks import Store

_LOADING_PAUSE_SECONDS = 0.05


class UnusableStore(Exception):
    pass


async def inspect_store(url: str, prefix: str, wait_replicas: int) -> list[str]:
    """Waits while the store loads its data. Returns the ways in which it could lose updates."""
    try:
        store = Store(url, prefix, wait_replicas)
    except ValueError:
        # The parser's message may quote a piece of the password.
        raise UnusableStore(
            "the Redis URL is not valid; expected redis://[user:password@]host:port, rediss://…, "
            "redis+sentinel://host:port/name or unix:///path, with special characters "
            "percent-encoded, or the password given as --redis-password"
        ) from None
    # The caller reports a failure itself, in one line.
    logging.getLogger(Health.__module__).disabled = True
    try:
        while True:
            try:
                await store.router.topology.discover()
                return await _risks_of_primaries(store)
            except exceptions.BusyLoadingError:
                await asyncio.sleep(_LOADING_PAUSE_SECONDS)
    except exceptions.RedisError as error:
        raise UnusableStore(_trouble(store.router.topology.address, error)) from None
    except TypeError:
        raise UnusableStore("the Redis URL has an option that redis-py does not know") from None
    finally:
        logging.getLogger(Health.__module__).disabled = False
        await store.router.close()


def _trouble(address: str, error: Exception) -> str:
    cause = cause_in(error)
    words = f" ({cause})" if isinstance(cause, exceptions.ResponseError) else ""
    return f"Redis at {address} {fault_of(cause).cause}{words}"


async def _risks_of_primaries(store: Store) -> list[str]:
    """A cluster with a primary down still serves the other primaries' tracks."""
    risks, troubles = [], []
    primaries = store.router.primaries()
    for node, bucket in primaries.items():
        try:
            risks += await _risks(node)
            await _require_permissions(store, node, bucket)
        except exceptions.BusyLoadingError:
            raise
        except exceptions.RedisError as error:
            troubles.append(_trouble(node.address, error))
    if len(troubles) == len(primaries):
        raise UnusableStore(troubles[0])
    return troubles + risks


async def _require_permissions(store: Store, node: Node, bucket: int) -> None:
    [refused] = await node.run([permission_check(store.router, store.keys, bucket)])
    if isinstance(refused, exceptions.NoPermissionError):
        refused = [b"EVAL"]
    if isinstance(refused, list) and refused:
        prefix = store.keys.probe(bucket).partition(b"{")[0].decode()
        advice = f"on the keys ~{prefix}* and the channels &{prefix}*"
        raise UnusableStore(f"Redis at {node.address} {lacking(refused)} {advice}")


async def _risks(node: Node) -> list[str]:
    ping, hello, info, fsync = await node.run(
        [(b"PING",), HELLO, (b"INFO",), (b"CONFIG", b"GET", b"appendfsync")]
    )
    if isinstance(ping, exceptions.RedisError) and fault_of(ping) is not FORBIDDEN:
        raise ping
    if is_replica(hello):
        return [f"Redis at {node.address} {READ_ONLY.cause}"]
    if not isinstance(info, bytes):
        return [f"Redis at {node.address} does not say whether it persists or evicts keys"]
    facts = dict(line.partition(":")[::2] for line in info.decode().splitlines())
    risks = []
    if (policy := facts.get("maxmemory_policy", "noeviction")) != "noeviction":
        which = "tracks that have a ttl" if policy.startswith("volatile") else "tracks"
        risks.append(f"may evict {which} when it is full: set maxmemory-policy noeviction")
    if facts.get("aof_enabled") != "1":
        risks.append("does not persist every update: set appendonly yes and appendfsync always")
    elif isinstance(fsync, list) and fsync[1:] != [b"always"]:
        risks.append("can lose the latest updates in a power cut: set appendfsync always")
    return [f"Redis at {node.address} {risk}" for risk in risks]
