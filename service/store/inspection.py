"""What the service checks of a store before it starts."""

import asyncio
import logging

from redis import exceptions

from service.store.errors import cause_of
from service.store.node import Node, ReplyLost
from service.store.router import Router

_LOADING_PAUSE_SECONDS = 0.05


class UnusableStore(Exception):
    pass


async def inspect_store(url: str) -> list[str]:
    """Waits while the store loads its data. Returns the ways in which it could lose updates."""
    try:
        router = Router(url)
    except ValueError:
        # The parser's message may quote a piece of the password.
        raise UnusableStore(
            "the Redis URL is not valid; expected redis://[user:password@]host:port, "
            "rediss://… or unix:///path, with special characters percent-encoded"
        ) from None
    # The caller reports a failure itself, in one line.
    logging.getLogger(Node.__module__).disabled = True
    try:
        while True:
            try:
                await router.discover()
                return [risk for node in router.primaries() for risk in await _risks(node)]
            except exceptions.BusyLoadingError:
                await asyncio.sleep(_LOADING_PAUSE_SECONDS)
    except (exceptions.RedisError, ReplyLost) as error:
        cause = cause_of(error.cause if isinstance(error, ReplyLost) else error)
        raise UnusableStore(f"Redis at {router.address} {cause}") from None
    except TypeError:
        raise UnusableStore("the Redis URL has an option that redis-py does not know") from None
    finally:
        logging.getLogger(Node.__module__).disabled = False
        await router.close()


async def _risks(node: Node) -> list[str]:
    ping, info, fsync = await node.run(
        [(b"PING",), (b"INFO",), (b"CONFIG", b"GET", b"appendfsync")]
    )
    if isinstance(ping, exceptions.RedisError):
        raise ping
    if not isinstance(info, bytes):
        return [f"Redis at {node.address} does not say whether it persists or evicts keys"]
    facts = dict(line.partition(":")[::2] for line in info.decode().splitlines())
    risks = []
    if facts.get("maxmemory_policy", "noeviction") != "noeviction":
        risks.append("may evict tracks: set maxmemory-policy noeviction")
    if facts.get("aof_enabled") != "1":
        risks.append("does not persist every update: set appendonly yes and appendfsync always")
    elif isinstance(fsync, list) and fsync[1:] != [b"always"]:
        risks.append("can lose the latest updates in a power cut: set appendfsync always")
    return [f"Redis at {node.address} {risk}" for risk in risks]
