"""Hears of every commit, through whichever worker it was made."""

import asyncio
import random
import struct
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from redis import exceptions

from service.store.errors import store_error
from service.store.keys import name_in
from service.store.node import Node, cause_in
from service.store.subscriber import Subscriber
from service.store.tracks import Store

_MEND_SECONDS = 0.2
_HEADER = struct.Struct("<HII8s")
_LENGTH = struct.Struct("<I")


class Update(NamedTuple):
    track_id: str
    epoch: bytes
    left_out: int  # of a long commit only the end is published
    entries: list[bytes]  # none: the track was deleted


class Feed:
    """Keeps a subscription at each primary that publishes, until it is closed."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self._subscribers: dict[Node, Subscriber] = {}
        self._messages: asyncio.Queue[bytes | None] = asyncio.Queue(1)
        self._attempt: asyncio.Future[Exception | None] = asyncio.Future()
        self._is_whole = False
        self._keeper = asyncio.create_task(self._keep_subscribed())

    async def require_in_force(self) -> None:
        """Raises a StoreError if no primary is heard. One that is down holds up no other."""
        if self._is_whole and all(each.is_in_force for each in self._subscribers.values()):
            return
        if failure := await asyncio.shield(self._attempt):
            raise store_error(failure)

    async def next_commit(self) -> list[Update] | None:
        """None: a subscription was broken for a while, and is in force again."""
        message = await self._messages.get()
        return None if message is None else list(_updates(message))

    def close(self) -> None:
        self._keeper.cancel()

    async def _keep_subscribed(self) -> None:
        is_first = True
        try:
            while True:
                wanted = self._wanted()
                for node, subscriber in list(self._subscribers.items()):
                    if not subscriber.is_in_force or subscriber.channels != wanted.get(node):
                        self._is_whole = False
                        await self._subscribers.pop(node).close()
                missing = [node for node in wanted if node not in self._subscribers]
                failures = await asyncio.gather(*(self._subscribe(n, wanted[n]) for n in missing))
                self._is_whole = not any(failures)
                attempt, self._attempt = self._attempt, asyncio.Future()
                attempt.set_result(None if self._subscribers else failures[0])
                if not (is_first or all(failures)):
                    await self._messages.put(None)
                is_first = False
                await asyncio.sleep(_MEND_SECONDS)
        finally:
            for subscriber in list(self._subscribers.values()):
                await subscriber.close()

    def _wanted(self) -> dict[Node, list[bytes]]:
        router, keys = self._store.router, self._store.keys
        if not router.sharded:
            # Every node of such a cluster hears what any node publishes.
            primaries = list(router.primaries())
            kept = [node for node in self._subscribers if node in primaries]
            return {random.choice(kept or primaries): [keys.channel]}
        channels = defaultdict(list)
        for bucket, node in enumerate(router.topology.owners):
            channels[node].append(keys.shard_channel(bucket))
        return channels

    async def _subscribe(self, node: Node, channels: list[bytes]) -> Exception | None:
        self._is_whole = False
        subscriber = self._subscribers[node] = Subscriber(node, channels)
        try:
            await subscriber.open(self._store.router.sharded, self._messages.put)
        except exceptions.RedisError as error:
            await self._subscribers.pop(node).close()
            self._store.router.topology.refresh_soon()
            return cause_in(error)
        return None


def _updates(message: bytes) -> Iterator[Update]:
    at = 0
    while at < len(message):
        key_length, left_out, count, epoch = _HEADER.unpack_from(message, at)
        at += _HEADER.size + key_length
        track_id = name_in(message[at - key_length : at]).decode()
        entries = []
        for _ in range(count):
            [length] = _LENGTH.unpack_from(message, at)
            at += _LENGTH.size + length
            entries.append(message[at - length : at])
        yield Update(track_id, epoch, left_out, entries)
