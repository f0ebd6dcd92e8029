"""Hears of every commit, through whichever worker it was made."""

import random
import struct
from collections.abc import Iterator
from typing import NamedTuple, Self

from redis import exceptions
from redis.asyncio.connection import AbstractConnection

from service.store.errors import store_error
from service.store.keys import name_in
from service.store.node import TIMEOUT_SECONDS
from service.store.tracks import Store

_HEADER = struct.Struct("<HII8s")
_LENGTH = struct.Struct("<I")


class Update(NamedTuple):
    track_id: str
    epoch: bytes
    left_out: int  # of a long commit only the end is published
    entries: list[bytes]  # none: the track was deleted


class Feed:
    """A subscription, in force from entering to leaving. Failures are StoreErrors."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self._connection: AbstractConnection

    async def __aenter__(self) -> Self:
        # On a cluster, every node hears what any node publishes.
        node = random.choice(list(self._store.router.primaries()))
        try:
            self._connection = await node.connect()
            await self._connection.send_command(b"SUBSCRIBE", self._store.keys.channel)
            await self._answer()
        except exceptions.RedisError as error:
            self._store.router.refresh_soon()
            raise store_error(error) from None
        return self

    async def __aexit__(self, *_: object) -> None:
        await self._connection.disconnect(nowait=True)

    async def next_commit(self) -> list[Update]:
        try:
            while True:
                message = await self._connection.read_response(timeout=TIMEOUT_SECONDS)
                if message is None:
                    await self._connection.send_command(b"PING")
                    message = await self._answer()
                if message[0] == b"message":
                    return list(_updates(message[2]))
        except exceptions.RedisError as error:
            raise store_error(error) from None

    async def _answer(self) -> list[bytes]:
        message: list[bytes] | None = await self._connection.read_response(timeout=TIMEOUT_SECONDS)
        if message is None:
            await self._connection.disconnect(nowait=True)
            raise exceptions.TimeoutError
        return message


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
