"""Pipelines to one Redis server.

redis-py's clients send a failed command again without saying so. A commit has to know that it
may have run already, so this uses the library's connections and leaves retries to the router.
"""

import asyncio
import logging
import socket
import time
from collections.abc import Sequence
from typing import Any

from redis import exceptions
from redis.asyncio import Connection
from redis.asyncio.connection import AbstractConnection

from service.store.errors import cause_of
from service.store.packing import Command, packed

TIMEOUT_SECONDS = 3.0
_CONNECT_SECONDS = 1.5
_PROBE_SECONDS = 0.25
_MAX_CONNECTIONS = 32
_SEND_BUFFER_BYTES = 1 << 20

log = logging.getLogger(__name__)


class ReplyLost(Exception):
    """The commands were sent, and may or may not have run."""

    def __init__(self, cause: Exception) -> None:
        self.cause = cause


class Node:
    def __init__(self, options: dict[str, Any]) -> None:
        self._options = dict(options)
        self._connection_class = self._options.pop("connection_class", Connection)
        self._idle: list[AbstractConnection] = []
        self._places = asyncio.Semaphore(_MAX_CONNECTIONS)
        self._away = False
        self._next_probe: float | None = None
        self.host: str = options.get("host", "localhost")
        self.address: str = options.get("path") or f"{self.host}:{options.get('port', 6379)}"

    async def connect(self) -> AbstractConnection:
        fixed = {"protocol": 2, "socket_timeout": None, "socket_read_size": 1 << 18}
        connection: AbstractConnection = self._connection_class(**self._options | fixed)
        try:
            async with asyncio.timeout(_CONNECT_SECONDS):
                await connection.connect()  # type: ignore[no-untyped-call]
        except TimeoutError:
            raise exceptions.TimeoutError from None
        if self.address.startswith("/"):
            _widen(connection)
        return connection

    async def run(self, commands: Sequence[Command]) -> list[Any]:
        """A reply or a ResponseError for each command. A RedisError means that none was sent."""
        async with self._places:
            try:
                if self._next_probe is not None:
                    await self._probe(self._next_probe)
                replies = await self._exchange(commands)
            except (exceptions.RedisError, ReplyLost) as error:
                self._note_failure(error.cause if isinstance(error, ReplyLost) else error)
                raise
        if self._away:
            self._away = False
            log.info("the store is back", extra={"store": self.address})
        return replies

    async def close(self) -> None:
        while self._idle:
            await self._idle.pop().disconnect(nowait=True)

    async def _exchange(self, commands: Sequence[Command]) -> list[Any]:
        data = list(map(packed, commands))
        connection = await self._idle_connection() or await self.connect()
        try:
            async with asyncio.timeout(TIMEOUT_SECONDS):
                await connection.send_packed_command(data, check_health=False)
                replies = [await _reply(connection) for _ in commands]
        except TimeoutError:
            raise ReplyLost(exceptions.TimeoutError()) from None
        except exceptions.BusyLoadingError:
            raise
        except exceptions.RedisError as error:
            raise ReplyLost(error) from None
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

    async def _probe(self, due: float) -> None:
        """After a timeout, callers fail at once, but for one at a time that tries a short ping."""
        if time.monotonic() < due:
            raise exceptions.TimeoutError
        self._next_probe = time.monotonic() + 2 * _PROBE_SECONDS
        try:
            async with asyncio.timeout(_PROBE_SECONDS):
                await self._exchange([(b"PING",)])
        except (TimeoutError, ReplyLost):
            raise exceptions.TimeoutError from None
        self._next_probe = None

    def _note_failure(self, error: Exception) -> None:
        if isinstance(error, exceptions.TimeoutError) and self._next_probe is None:
            self._next_probe = time.monotonic()
        if not self._away:
            self._away = True
            log.warning("the store %s", cause_of(error), extra={"store": self.address})


def _widen(connection: AbstractConnection) -> None:
    """A Unix socket's buffer never grows, and what does not fit waits while the worker computes."""
    if writer := getattr(connection, "_writer", None):
        unix = writer.get_extra_info("socket")
        unix.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, _SEND_BUFFER_BYTES)


async def _reply(connection: AbstractConnection) -> Any:
    try:
        return await connection.read_response()
    except exceptions.ResponseError as error:
        return error
