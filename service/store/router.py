"""Sends each call to the node that holds its slot, on one Redis or a cluster."""

import asyncio
import logging
import time
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from redis import exceptions
from redis.asyncio.connection import parse_url

from service.store.errors import store_error, unavailable
from service.store.keys import SLOTS
from service.store.node import TIMEOUT_SECONDS, Node, ReplyLost
from service.store.packing import Command
from service.store.scripts import SOURCES

_REPLICA_WAIT_MS = 1000
_REFRESH_SECONDS = 0.25
_MOVING_PAUSE_SECONDS = 0.01

log = logging.getLogger(__name__)


@dataclass(slots=True)
class Call:
    bucket: int
    command: Command
    writes: bool = False
    result: Any = None  # the reply, or a StoreError
    resent: bool = False  # an earlier sending may have run
    asked: Node | None = None  # where a moving slot's keys already are


class Router:
    def __init__(self, url: str, wait_replicas: int = 0) -> None:
        self._options: dict[str, Any] = dict(parse_url(url))
        self._wait_replicas = wait_replicas
        self._seed = Node(self._options)
        self._nodes = {self._seed.address: self._seed}
        self._owners = [self._seed] * len(SLOTS)
        self._refreshing: asyncio.Task[None] | None = None
        self._refreshed_at = 0.0
        self.database: int = self._options.get("db", 0)
        self.address = self._seed.address
        self.is_cluster = False
        self.sharded = False  # each bucket has its own channel

    async def discover(self) -> None:
        """Learns whether the URL is one Redis or a cluster."""
        [slots] = await self._seed.run([(b"CLUSTER", b"SLOTS")])
        self.is_cluster = not isinstance(slots, exceptions.ResponseError)
        if self.is_cluster:
            self._assign(slots, self._seed)

    async def wait_for_store(self) -> None:
        """For a worker that replaces a dead one, which may start while the store is away."""
        while True:
            try:
                return await self.discover()
            except (exceptions.RedisError, ReplyLost):
                await asyncio.sleep(_REFRESH_SECONDS)

    def primaries(self) -> dict[Node, int]:
        """Each primary, with one of its buckets."""
        return {node: bucket for bucket, node in enumerate(self._owners)}

    async def run(self, calls: Sequence[Call]) -> None:
        """Fills in each call's result."""
        deadline = time.monotonic() + TIMEOUT_SECONDS
        while calls:
            by_node: dict[Node, list[Call]] = defaultdict(list)
            for call in calls:
                by_node[call.asked or self._owners[call.bucket]].append(call)
            sendings = [self._send(node, group) for node, group in by_node.items()]
            if len(sendings) == 1:
                calls = await sendings[0]
            else:
                calls = [call for again in await asyncio.gather(*sendings) for call in again]
            if calls and time.monotonic() > deadline:
                for call in calls:
                    call.result = store_error(call.result)
                return

    async def close(self) -> None:
        if self._refreshing:
            self._refreshing.cancel()
        for node in self._nodes.values():
            await node.close()

    def refresh_soon(self) -> None:
        """Asks the cluster, in the background, which node holds which slots."""
        due = time.monotonic() > self._refreshed_at + _REFRESH_SECONDS
        if self.is_cluster and due and (self._refreshing is None or self._refreshing.done()):
            self._refreshing = asyncio.create_task(self._refresh())

    async def _send(self, node: Node, calls: list[Call]) -> list[Call]:
        """Returns the calls to send again."""
        commands: list[Command] = []
        for call in calls:
            commands += [(b"ASKING",), call.command] if call.asked else [call.command]
        waits = self._wait_replicas and any(call.writes for call in calls)
        if waits:
            commands.append((b"WAIT", self._wait_replicas, _REPLICA_WAIT_MS))
        try:
            replies = await node.run(commands)
        except (exceptions.RedisError, ReplyLost) as error:
            return self._failed(calls, error)
        copied = not waits or (isinstance(replies[-1], int) and replies[-1] >= self._wait_replicas)
        remaining = iter(replies)
        again = []
        for call in calls:
            if call.asked:
                next(remaining)
            call.result, call.asked = next(remaining), None
            if isinstance(call.result, exceptions.ResponseError):
                again += self._refused(call, node)
            elif call.writes and not copied:
                call.result = unavailable("has not copied the write to enough replicas")
        if any(isinstance(call.result, exceptions.TryAgainError) for call in again):
            await asyncio.sleep(_MOVING_PAUSE_SECONDS)
        return again

    def _failed(self, calls: list[Call], error: Exception) -> list[Call]:
        self.refresh_soon()
        cause = error.cause if isinstance(error, ReplyLost) else error
        # A broken connection is worth one more try; a second timeout would only be slow.
        worth_resending = cause is not error and isinstance(cause, exceptions.ConnectionError)
        again = []
        for call in calls:
            if worth_resending and not call.resent:
                call.result, call.resent = cause, True
                again.append(call)
            else:
                call.result = store_error(cause)
        return again

    def _refused(self, call: Call, node: Node) -> list[Call]:
        error = call.result
        if isinstance(error, exceptions.NoScriptError):
            call.command = (b"EVAL", SOURCES[call.command[1]], *call.command[2:])
        elif isinstance(error, exceptions.MovedError):
            self._owners[call.bucket] = self._node(error.host or node.host, error.port)
        elif isinstance(error, exceptions.AskError):
            call.asked = self._node(error.host or node.host, error.port)
        elif not isinstance(error, exceptions.TryAgainError):
            self.refresh_soon()
            log.debug("the store refused a command", extra={"store": node.address, "error": error})
            call.result = store_error(error)
            return []
        return [call]

    async def _refresh(self) -> None:
        for node in list(self._nodes.values()):
            try:
                [slots] = await node.run([(b"CLUSTER", b"SLOTS")])
            except (exceptions.RedisError, ReplyLost):
                continue
            if isinstance(slots, list):
                self._assign(slots, node)
                # Another node is asked first next time, in case this one is cut off.
                self._nodes[node.address] = self._nodes.pop(node.address)
                break
        self._refreshed_at = time.monotonic()

    def _assign(self, slots: list[Any], source: Node) -> None:
        for first, last, *members in slots:
            hosts = [((host or b"").decode() or source.host, port) for host, port, *_ in members]
            primary, *_replicas = [self._node(host, port) for host, port in hosts]
            for bucket, slot in enumerate(SLOTS):
                if first <= slot <= last:
                    self._owners[bucket] = primary

    def _node(self, host: str, port: int) -> Node:
        address = f"{host}:{port}"
        if address not in self._nodes:
            self._nodes[address] = Node(self._options | {"host": host, "port": port})
        return self._nodes[address]
