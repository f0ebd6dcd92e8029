"""Sends each call to the node that holds its slot, and again where that is safe and may help."""

import asyncio
import time
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from redis import exceptions

from service.store.errors import READ_ONLY, UNCOPIED, fault_of, store_error, unavailable
from service.store.health import Aspect
from service.store.node import TIMEOUT_SECONDS, Node, ReplyLost, cause_in
from service.store.packing import Command
from service.store.scripts import SOURCES
from service.store.topology import Topology

_REPLICA_WAIT_MS = 1000
_AWAY_PAUSE_SECONDS = 0.25
_MOVING_PAUSE_SECONDS = 0.01


@dataclass(slots=True)
class Call:
    bucket: int
    command: Command
    writes: bool = False
    result: Any = None  # the reply, or a StoreError
    resent: bool = False  # an earlier sending may have run
    asked: Node | None = None  # where a moving slot's keys already are
    met_replica: bool = False


class Router:
    def __init__(self, url: str, wait_replicas: int = 0) -> None:
        self.topology = Topology(url)
        self.wait_replicas = wait_replicas
        self.database = self.topology.database

    @property
    def is_cluster(self) -> bool:
        return self.topology.is_cluster

    @property
    def sharded(self) -> bool:
        """Whether each bucket has a channel of its own, which only its shard hears."""
        return self.topology.has_shard_channels

    async def wait_for_store(self) -> None:
        """For a worker that replaces a dead one, which may start while the store is away."""
        health = self.topology.health
        while True:
            try:
                await self.topology.discover()
            except exceptions.RedisError as error:
                health.fails(Aspect.REACH, fault_of(cause_in(error)).cause, cause_in(error))
                await asyncio.sleep(_AWAY_PAUSE_SECONDS)
            else:
                return health.works(Aspect.REACH)

    def primaries(self) -> dict[Node, int]:
        """Each primary, with one of its buckets."""
        return {node: bucket for bucket, node in enumerate(self.topology.owners)}

    async def run(self, calls: Sequence[Call]) -> None:
        """Fills in each call's result."""
        deadline = 0.0
        while calls:
            by_node: dict[Node, list[Call]] = defaultdict(list)
            owners = self.topology.owners
            for call in calls:
                by_node[call.asked or owners[call.bucket]].append(call)
            sendings = [self._send(node, group) for node, group in by_node.items()]
            if len(sendings) == 1:
                calls = await sendings[0]
            else:
                calls = [call for again in await asyncio.gather(*sendings) for call in again]
            deadline = deadline or time.monotonic() + TIMEOUT_SECONDS
            if calls and time.monotonic() > deadline:
                for call in calls:
                    call.result = store_error(call.result)
                return

    async def close(self) -> None:
        await self.topology.close()

    async def _send(self, node: Node, calls: list[Call]) -> list[Call]:
        """Returns the calls to send again."""
        writes = any(call.writes for call in calls)
        if writes and (cause := node.health.faults.get(Aspect.PERMISSIONS)):
            for call in calls:
                call.result = unavailable(cause)  # a script could stop half-way
            return []
        commands: list[Command] = []
        for call in calls:
            commands += [(b"ASKING",), call.command] if call.asked else [call.command]
        waits = writes and self.wait_replicas > 0
        if waits:
            commands.append((b"WAIT", self.wait_replicas, _REPLICA_WAIT_MS))
        try:
            replies = await node.run(commands, writes)
        except exceptions.RedisError as error:
            return self._failed(calls, error)
        copied = not waits or self._is_copied(node, replies[-1])
        remaining = iter(replies)
        again = []
        for call in calls:
            if call.asked:
                next(remaining)
            call.result, call.asked = next(remaining), None
            if isinstance(call.result, exceptions.ResponseError):
                again += self._refused(call, node)
            elif call.writes and not copied:
                call.result = unavailable(UNCOPIED.cause)
        if any(fault_of(call.result) is READ_ONLY for call in again):
            await node.forget_connections()
            await self.topology.refresh()
        elif any(isinstance(call.result, exceptions.TryAgainError) for call in again):
            await asyncio.sleep(_MOVING_PAUSE_SECONDS)
        return again

    def _is_copied(self, node: Node, replicas: object) -> bool:
        if not isinstance(replicas, int):
            return False
        if replicas < self.wait_replicas:
            node.health.fails(Aspect.REPLICAS, UNCOPIED.cause)
            return False
        node.health.works(Aspect.REPLICAS)
        return True

    def _failed(self, calls: list[Call], error: Exception) -> list[Call]:
        self.topology.refresh_soon()
        cause = cause_in(error)
        # A broken connection is worth one more try; a second timeout would only be slow.
        is_broken = isinstance(error, ReplyLost) and isinstance(cause, exceptions.ConnectionError)
        again = []
        for call in calls:
            if is_broken and not call.resent:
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
            self.topology.move(call.bucket, error.host or node.host, error.port)
        elif isinstance(error, exceptions.AskError):
            call.asked = self.topology.node_at(error.host or node.host, error.port)
        elif not isinstance(error, exceptions.TryAgainError):
            node.note(error)
            if call.met_replica or fault_of(error) is not READ_ONLY:
                self.topology.refresh_soon()
                call.result = store_error(error)
                return []
            call.met_replica = True
        return [call]
