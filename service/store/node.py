"""Pipelines to one Redis server.

redis-py's clients send a failed command again without saying so. A commit has to know that it
may have run already, so this uses the library's connections and leaves retries to the router.
"""

import asyncio
import contextlib
import socket
import time
from collections.abc import Sequence
from typing import Any

from redis import exceptions
from redis.asyncio import Connection
from redis.asyncio.connection import AbstractConnection

from service.store.disk import Disk
from service.store.errors import fault_of
from service.store.health import Aspect, Health
from service.store.location import Options
from service.store.packing import Command, packed

TIMEOUT_SECONDS = 3.0
HELLO: Command = (b"HELLO", 2)  # tells a server's kind and role, and no ACL can forbid it
_PATIENCE_SECONDS = 0.25
_MAX_CONNECTIONS = 32
_SEND_BUFFER_BYTES = 1 << 20
_STAGED_BYTES = 1 << 19  # so much is sent only to be written, if only for a while
# Without driver_info, connecting takes one round trip less.
_FIXED: Options = {
    "protocol": 2,
    "socket_timeout": None,
    "socket_read_size": 1 << 18,
    "driver_info": None,
}


class ReplyLost(exceptions.RedisError):
    """The commands were sent, and may or may not have run."""

    def __init__(self, cause: Exception) -> None:
        self.cause = cause


def cause_in(error: Exception) -> Exception:
    return error.cause if isinstance(error, ReplyLost) else error


def fields_of(reply: object) -> dict[bytes, Any]:
    """A reply of names and values in turn. An error has none."""
    return dict(zip(reply[::2], reply[1::2], strict=True)) if isinstance(reply, list) else {}


def is_replica(hello: object) -> bool:
    return fields_of(hello).get(b"role") == b"replica"


class Node:
    def __init__(self, options: Options, is_logged: bool = True) -> None:
        self._options = options | _FIXED
        self._connection_class = self._options.pop("connection_class", Connection)
        self._idle: list[AbstractConnection] = []
        self._places = asyncio.Semaphore(_MAX_CONNECTIONS)
        self._hangs = False
        self._ping: asyncio.Task[None] | None = None
        self._pinged_at = 0.0
        self.disk: Disk | None = None
        self.host: str = options.get("host", "localhost")
        self.address: str = options.get("path") or f"{self.host}:{options.get('port', 6379)}"
        self.health = Health(self.address, is_logged)

    async def connect(self) -> AbstractConnection:
        connection: AbstractConnection = self._connection_class(**self._options)
        try:
            async with asyncio.timeout(TIMEOUT_SECONDS):
                await connection.connect()  # type: ignore[no-untyped-call]
        except TimeoutError:
            raise exceptions.TimeoutError from None
        if self.address.startswith("/"):
            _widen(connection)
        return connection

    async def run(self, commands: Sequence[Command], writes: bool = False) -> list[Any]:
        """A reply or a ResponseError for each command. Any error but ReplyLost means none ran."""
        async with self._places:
            data = list(map(packed, commands))
            try:
                if self.disk and ((size := sum(map(len, data))) > _STAGED_BYTES or writes):
                    self.disk.require(size)
                if self._hangs:
                    await self._wait_for_ping()
                replies = await self._exchange(data)
            except exceptions.RedisError as error:
                cause = cause_in(error)
                self.note(cause)
                if self.disk and isinstance(cause, exceptions.ConnectionError):
                    self.disk.doubt()
                raise
        self.health.works(Aspect.REACH)
        return replies

    def note(self, error: Exception) -> None:
        aspect, cause, _ = fault_of(error)
        if aspect:
            self.health.fails(aspect, cause, error)
        else:
            self.health.refused(error)

    async def forget_connections(self) -> None:
        """New ones look the name up again, and pass any proxy again, to wherever the store is."""
        while self._idle:
            await self._idle.pop().disconnect(nowait=True)

    async def close(self) -> None:
        if self._ping:
            self._ping.cancel()
        await self.forget_connections()

    async def _exchange(self, data: list[bytes]) -> list[Any]:
        try:
            connection = await self._idle_connection() or await self.connect()
            replies = await exchange(connection, data)
        except exceptions.RedisError as error:
            if isinstance(cause_in(error), exceptions.TimeoutError):
                self._hangs = True
                await self.forget_connections()
            raise
        # A connection that was in use while the others were forgotten must not come back.
        if any(isinstance(reply, exceptions.ReadOnlyError) for reply in replies):
            await connection.disconnect(nowait=True)
        else:
            self._idle.append(connection)
        return replies

    async def _idle_connection(self) -> AbstractConnection | None:
        while self._idle:
            connection = self._idle.pop()
            try:
                if not await connection.can_read():
                    return connection
            except exceptions.ConnectionError:
                pass  # closed by the server while idle
            await connection.disconnect(nowait=True)
        return None

    async def _wait_for_ping(self) -> None:
        """After a timeout, callers fail quickly, while one ping takes all the time it needs."""
        if self._ping is None or self._ping.done():
            self._ping, self._pinged_at = asyncio.create_task(self._try_ping()), time.monotonic()
        patience = self._pinged_at + _PATIENCE_SECONDS - time.monotonic()
        await asyncio.wait([self._ping], timeout=max(0.0, patience))
        if self._hangs:
            raise exceptions.TimeoutError

    async def _try_ping(self) -> None:
        hangs = False
        try:
            await self._exchange([packed((b"PING",))])
        except exceptions.RedisError as error:
            hangs = isinstance(cause_in(error), exceptions.TimeoutError)
        self._hangs = hangs


async def exchange(connection: AbstractConnection, data: list[bytes]) -> list[Any]:
    """A reply or a ResponseError for each packed command."""
    try:
        async with asyncio.timeout(TIMEOUT_SECONDS):
            await connection.send_packed_command(data, check_health=False)
            return [await _reply(connection) for _ in data]
    except TimeoutError:
        raise ReplyLost(exceptions.TimeoutError()) from None
    except exceptions.BusyLoadingError:
        raise
    except exceptions.RedisError as error:
        raise ReplyLost(error) from None


def _widen(connection: AbstractConnection) -> None:
    """A Unix socket's buffer never grows, and what does not fit waits while the worker computes."""
    if writer := getattr(connection, "_writer", None):
        with contextlib.suppress(OSError):  # already closed, which its first use will tell
            unix = writer.get_extra_info("socket")
            unix.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, _SEND_BUFFER_BYTES)


async def _reply(connection: AbstractConnection) -> Any:
    try:
        return await connection.read_response()
    except exceptions.ResponseError as error:
        return error
