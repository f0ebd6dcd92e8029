"""Which server holds each bucket: one Redis, the primary that Sentinels name, or a cluster's."""

import asyncio
import logging
import time
from typing import Any

from redis import exceptions

from service.store import sentinels
from service.store.errors import Misplaced
from service.store.health import Aspect, Health
from service.store.keys import SLOTS
from service.store.location import Options, parse_location
from service.store.node import HELLO, Node, fields_of
from service.store.seeds import Seed

_REFRESH_SECONDS = 0.25
_SLOT_MAP = (b"CLUSTER", b"SLOTS")
_FIRST_WITH_SHARD_CHANNELS = 7

log = logging.getLogger(__name__)


class Topology:
    def __init__(self, url: str) -> None:
        self._location = location = parse_location(url)
        self._seeds = [Seed(location, place) for place in location.seeds]
        self._nodes: dict[str, Node] = {}
        self._primary_name: str | None = None
        self._refreshing: asyncio.Task[None] | None = None
        self._refreshed_at = 0.0
        self._source: Node | None = None  # of a cluster's slot map
        self._doubts_source = False
        self.owners = [self._node(location.seeds[0])] * len(SLOTS)
        self.address = ",".join(seed.address for seed in self._seeds)
        self.database: int = location.options.get("db", 0)
        self.health = Health(self.address)
        self.is_cluster = False
        self.has_shard_channels = False

    async def discover(self) -> None:
        """Learns what the URL leads to, from the first of its addresses that answers."""
        *others, last = self._seeds
        for seed in others:
            try:
                await self._learn_from(seed)
                return
            except Misplaced:
                raise
            except exceptions.RedisError:
                continue
        await self._learn_from(last)

    def node_at(self, host: str, port: int) -> Node:
        return self._nodes.get(f"{host}:{port}") or self._node({"host": host, "port": port})

    def move(self, bucket: int, host: str, port: int) -> None:
        """Takes a node's word for where a bucket is. Others have often moved with it."""
        owners = list(self.owners)
        owners[bucket] = self.node_at(host, port)
        self._adopt(owners)
        self.refresh_soon()

    def refresh_soon(self) -> None:
        """After a failure: asks in the background, and not too often."""
        self._doubts_source = True
        if time.monotonic() > self._refreshed_at + _REFRESH_SECONDS:
            self.start_refreshing()

    def start_refreshing(self) -> asyncio.Task[None] | None:
        can_move = self.is_cluster or self._primary_name
        if can_move and (self._refreshing is None or self._refreshing.done()):
            self._refreshing = asyncio.create_task(self._refresh())
        return self._refreshing

    async def refresh(self) -> None:
        if refreshing := self.start_refreshing():
            await asyncio.shield(refreshing)

    async def close(self) -> None:
        if self._refreshing:
            self._refreshing.cancel()
        servers: list[Node | Seed] = [*self._nodes.values(), *self._seeds]
        for each in servers:
            await each.close()

    async def _learn_from(self, seed: Seed) -> None:
        hello, slots = await seed.run([HELLO, _SLOT_MAP])
        facts, wanted = fields_of(hello), self._location.primary_name
        if facts.get(b"mode") == b"sentinel":
            self._primary_name = await sentinels.primary_name(seed, wanted)
            address = await sentinels.primary_address(self._seeds, self._primary_name)
            self.owners = [self.node_at(*address)] * len(SLOTS)
            return
        await seed.close()
        if wanted:
            raise Misplaced("is not a Sentinel; leave +sentinel and the primary's name out")
        if isinstance(slots, list):
            self.is_cluster = True
            major_version = int(facts.get(b"version", b"0").partition(b".")[0])
            self.has_shard_channels = major_version >= _FIRST_WITH_SHARD_CHANNELS
            self.owners = self._owners_in(slots, seed.host)
        elif facts.get(b"mode") == b"cluster":
            raise Misplaced("is a cluster that refuses the service's user CLUSTER SLOTS")
        elif len(self._seeds) > 1:
            raise Misplaced("is neither a cluster nor Sentinels, so it takes only one address")

    async def _refresh(self) -> None:
        name = self._primary_name
        self._adopt(await (self._ask_sentinels(name) if name else self._ask_cluster()))
        self._refreshed_at = time.monotonic()

    def _adopt(self, owners: list[Node]) -> None:
        for node in set(owners).difference(self.owners):
            log.warning("the store has a new primary", extra={"store": node.address})
        self.owners = owners

    async def _ask_sentinels(self, name: str) -> list[Node]:
        try:
            address = await sentinels.primary_address(self._seeds, name)
        except Misplaced as silence:
            self.health.fails(Aspect.SENTINELS, str(silence))
            return self.owners
        self.health.works(Aspect.SENTINELS)
        return [self.node_at(*address)] * len(SLOTS)

    async def _ask_cluster(self) -> list[Node]:
        """One node is asked for as long as all goes well. It may be cut off, so then another is."""
        nodes = list(self._nodes.values())
        first = nodes.index(self._source) + self._doubts_source if self._source else 0
        self._doubts_source = False
        # The URL's names come last: they still lead there when every node has a new address.
        sources: list[Node | Seed] = [*nodes[first:], *nodes[:first], *self._seeds]
        for source in sources:
            try:
                [slots] = await source.run([_SLOT_MAP])
            except exceptions.RedisError:
                continue
            if isinstance(slots, list):
                self._source = source if isinstance(source, Node) else None
                return self._owners_in(slots, source.host)
        return self.owners

    def _owners_in(self, slots: list[Any], own_host: str) -> list[Node]:
        owners = list(self.owners)
        for first, last, *members in slots:
            hosts = [((host or b"").decode() or own_host, port) for host, port, *_ in members]
            primary, *_replicas = [self.node_at(host, port) for host, port in hosts]
            for bucket, slot in enumerate(SLOTS):
                if first <= slot <= last:
                    owners[bucket] = primary
        return owners

    def _node(self, place: Options) -> Node:
        node = Node(self._location.options | place)
        return self._nodes.setdefault(node.address, node)
