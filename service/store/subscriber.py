"""A subscription to some channels of one primary."""

import asyncio
import contextlib
from collections.abc import Awaitable, Callable, Sequence
from typing import Any

from redis import exceptions
from redis.asyncio.connection import AbstractConnection

from service.store.node import HELLO, TIMEOUT_SECONDS, Node, exchange, is_replica
from service.store.packing import packed

_ROLE_SECONDS = 1.0


class Subscriber:
    """A primary publishes only while it has subscribers of its own, so one that is demoted is left.

    A subscribed connection cannot ask for the server's role. A second, opened with it, does.
    """

    def __init__(self, node: Node, channels: Sequence[bytes]) -> None:
        self.channels = channels
        self._node = node
        self._connections: list[AbstractConnection] = []
        self._tasks: list[asyncio.Task[None]] = []

    @property
    def is_in_force(self) -> bool:
        return bool(self._tasks) and not any(task.done() for task in self._tasks)

    async def open(self, sharded: bool, hear: Callable[[bytes], Awaitable[None]]) -> None:
        """Raises a RedisError. Call `close` even then."""
        witness = await self._connect()
        await _require_primary(witness)
        listening = await self._connect()
        verb = b"SSUBSCRIBE" if sharded else b"SUBSCRIBE"
        commands = [packed((verb, channel)) for channel in self.channels]
        # Messages of the first channels may come between the later ones' confirmations.
        replies = await exchange(listening, commands)
        while missing := len(commands) - _confirmations(replies, verb):
            replies += [await _answer(listening) for _ in range(missing)]
        work = (_listen(listening, replies, hear), _watch_role(witness))
        self._tasks = [asyncio.create_task(each) for each in work]

    async def close(self) -> None:
        for task in self._tasks:
            task.cancel()
        for connection in self._connections:
            await connection.disconnect(nowait=True)

    async def _connect(self) -> AbstractConnection:
        self._connections.append(await self._node.connect())
        return self._connections[-1]


def _confirmations(replies: list[Any], verb: bytes) -> int:
    for reply in replies:
        if isinstance(reply, exceptions.RedisError):
            raise reply
    return sum(reply[0] == verb.lower() for reply in replies)


async def _listen(
    connection: AbstractConnection, early: list[Any], hear: Callable[[bytes], Awaitable[None]]
) -> None:
    early.reverse()
    with contextlib.suppress(exceptions.RedisError):
        while True:
            reply = early.pop() if early else await _next_reply(connection)
            if reply[0] in (b"message", b"smessage"):
                await hear(reply[2])
            elif reply[0] == b"sunsubscribe":
                return  # its slot has moved


async def _next_reply(connection: AbstractConnection) -> Any:
    if reply := await connection.read_response(timeout=TIMEOUT_SECONDS):
        return reply
    await connection.send_packed_command(packed((b"PING",)), check_health=False)
    return await _answer(connection)


async def _answer(connection: AbstractConnection) -> Any:
    if reply := await connection.read_response(timeout=TIMEOUT_SECONDS):
        return reply
    raise exceptions.TimeoutError


async def _watch_role(witness: AbstractConnection) -> None:
    with contextlib.suppress(exceptions.RedisError):
        while True:
            await asyncio.sleep(_ROLE_SECONDS)
            await _require_primary(witness)


async def _require_primary(witness: AbstractConnection) -> None:
    [hello] = await exchange(witness, [packed(HELLO)])
    if is_replica(hello):
        raise exceptions.ReadOnlyError("demoted")
