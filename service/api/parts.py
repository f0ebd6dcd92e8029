"""The long-lived parts of one worker, wired together."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from service.live.hub import Hub
from service.runtime.budget import Budget
from service.runtime.settings import Settings
from service.schemas.limits import MAX_OPEN_BODY_BYTES, MAX_OPEN_SOCKETS, MIB
from service.store import Store
from service.store.disk import Disk
from service.store.readiness import Readiness
from service.trackers import Trackers
from service.tracking.cache import TrackCache
from service.tracking.catalog import Catalog
from service.tracking.dispatcher import Dispatcher


class Parts:
    def __init__(self, settings: Settings, redis_url: str) -> None:
        self.store = Store(redis_url, settings.key_prefix, settings.wait_replicas)
        if settings.data_dir:
            [embedded] = self.store.router.primaries()
            embedded.disk = Disk(settings.data_dir)
        self.readiness = Readiness(self.store)
        self.cache = TrackCache(settings.cache_mb * MIB)
        self.dispatcher = Dispatcher(self.store, self.cache)
        self.catalog = Catalog(self.store, self.cache)
        self.trackers = Trackers(self.store, self.cache)
        self.hub = Hub(self.store, self.cache)
        self.body_bytes = Budget(MAX_OPEN_BODY_BYTES, "request bodies")
        self.sockets = Budget(MAX_OPEN_SOCKETS, "sockets")

    @asynccontextmanager
    async def running(self) -> AsyncIterator[None]:
        await self.store.router.wait_for_store()
        chores = [self.catalog.sweep_forever(), self.readiness.watch_forever()]
        chores.append(self.trackers.keeper.sweep_forever())
        tasks = list(map(asyncio.create_task, chores))
        try:
            yield
        finally:
            for task in tasks:
                task.cancel()
            await self.dispatcher.drain()
            await self.store.router.close()
