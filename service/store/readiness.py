"""Whether the store would take a write, and a watch on it that needs no requests."""

import asyncio
import contextlib
import logging

from redis import exceptions

from service.store.errors import READ_ONLY, StoreError, unavailable
from service.store.health import Aspect
from service.store.node import HELLO, Node, is_replica
from service.store.permissions import lacking, permission_check
from service.store.router import Call
from service.store.tracks import Store

_WATCH_SECONDS = 1.0

log = logging.getLogger(__name__)


class Readiness:
    def __init__(self, store: Store) -> None:
        self._router = store.router
        self._keys = store.keys

    async def check(self) -> None:
        """Raises unless every primary would take a write."""
        primaries = self._router.primaries().items()
        checks = (self._check(node, bucket) for node, bucket in primaries)
        for outcome in await asyncio.gather(*checks, return_exceptions=True):
            if outcome:
                raise outcome

    async def watch_forever(self) -> None:
        """Notices a failover, an outage and a recovery, so that they are followed and logged."""
        while True:
            await asyncio.sleep(_WATCH_SECONDS)
            self._router.topology.start_refreshing()
            try:
                primaries = self._router.primaries().items()
                await asyncio.gather(*(self._look_at(node, bucket) for node, bucket in primaries))
            except Exception:
                log.exception("watching the store failed unexpectedly")

    async def _look_at(self, node: Node, bucket: int) -> None:
        with contextlib.suppress(exceptions.RedisError, StoreError):
            [hello] = await node.run([HELLO])
            if is_replica(hello):
                node.health.fails(Aspect.WRITES, READ_ONLY.cause)
                await node.forget_connections()
            if node.health.faults:
                await self._check(node, bucket)

    async def _check(self, node: Node, bucket: int) -> None:
        refused = await self._result(
            Call(bucket, permission_check(self._router, self._keys, bucket))
        )
        if isinstance(refused, list) and refused:
            node.health.fails(Aspect.PERMISSIONS, lacking(refused))
            raise unavailable(lacking(refused))
        node.health.works(Aspect.PERMISSIONS)
        if node.disk:
            node.disk.doubt()
        # The probe key never exists, so nothing is written.
        await self._result(Call(bucket, (b"SET", self._keys.probe(bucket), b"", b"XX"), True))
        node.health.works(Aspect.WRITES)

    async def _result(self, call: Call) -> object:
        await self._router.run([call])
        if isinstance(call.result, StoreError):
            raise call.result
        return call.result
