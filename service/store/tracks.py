"""Tracks and profiles in Redis. What records and entries hold is service.tracking's business."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any, Final, NamedTuple

from service.store import scripts
from service.store.commits import Commit, Write, news_arguments, unsealed
from service.store.errors import StoreError, unavailable
from service.store.keys import Address, Keys, bucket_of
from service.store.packing import Command
from service.store.router import Call, Router

CONFLICT: Final = None
_TRACKS_AT_ONCE = 1000  # Lua passes at most 8,000 arguments to one command


class Stored(NamedTuple):
    address: Address
    version: bytes
    record: bytes
    config: bytes
    entries: list[bytes]


class Claim(NamedTuple):
    """A short lease that holds other writers off, so that a slow one gets its turn."""

    holder: bytes
    milliseconds: int


class Store:
    def __init__(self, url: str, prefix: str, wait_replicas: int = 0) -> None:
        self.router = Router(url, wait_replicas)
        self.keys = Keys(prefix, self.router.database)
        self.waits_for_replicas = wait_replicas > 0

    def address(self, track_id: str) -> Address:
        return self.keys.track(track_id.encode())

    async def read(
        self,
        ids: Sequence[str],
        entries: int = 0,
        first_seq: int = 0,
        claim: Claim | None = None,
        replay: bool = False,
    ) -> list[Stored | StoreError | None]:
        """Each track with up to `entries` of its log: the newest, or those from `first_seq`.

        With `replay`, there are at least as many of the newest as its record asks for.
        """
        addresses = list(map(self.address, ids))
        groups = self.by_slot(addresses)
        calls = []
        for bucket, places in groups:
            keys = [key for place in places for key in addresses[place][:3]]
            arguments = (first_seq, entries, int(replay), *(claim or (b"", 0)))
            calls.append(Call(bucket, (b"EVALSHA", scripts.READ, len(keys), *keys, *arguments)))
        await self.router.run(calls)
        found: list[Stored | StoreError | None] = [None] * len(ids)
        for call, (_, places) in zip(calls, groups, strict=True):
            for index, place in enumerate(places):
                if isinstance(call.result, StoreError):
                    found[place] = call.result
                elif call.result[index] is not None:
                    sealed, config, log = call.result[index]
                    found[place] = Stored(addresses[place], *unsealed(sealed), config, log)
        return found

    async def commit(
        self, writes: list[Write], holder: bytes = b""
    ) -> list[bytes | StoreError | None]:
        """Applies each write atomically. Gives its new version, a StoreError, or CONFLICT."""
        commit = Commit(self.router, self.keys, holder)
        await commit.stage(writes)
        groups = self.by_slot([write[0] for write in writes])
        calls = [
            Call(bucket, commit.command(bucket, [writes[p] for p in places]), True)
            for bucket, places in groups
        ]
        await self.router.run(calls)
        outcomes: list[bytes | StoreError | None] = [*commit.versions(writes)]
        for call, (_, places) in zip(calls, groups, strict=True):
            if isinstance(call.result, StoreError):
                for place in places:
                    outcomes[place] = call.result
                continue
            for index in call.result:
                # After a resend, the version found may be one built on this very commit.
                outcomes[places[index]] = unavailable("lost its reply") if call.resent else CONFLICT
        return outcomes

    async def delete(self, track_id: str) -> bool:
        name = track_id.encode()
        record, log, config, bucket = self.keys.track(name)
        keys = (record, log, config, *self._indexes(bucket))
        news = news_arguments(self.router, self.keys, bucket)
        command = (b"EVALSHA", scripts.DELETE, len(keys), *keys, name, *news)
        return await self._removed(bucket, command)

    async def forget_expired(self, ids: Sequence[str]) -> None:
        """Redis deletes an expired track's keys, but not its place in the index."""
        by_bucket = defaultdict(list)
        for name in map(str.encode, ids):
            by_bucket[bucket_of(name)].append(name)
        calls = []
        for bucket, names in by_bucket.items():
            keys = [*self._indexes(bucket), *(self.keys.track(name)[0] for name in names)]
            calls.append(Call(bucket, (b"EVALSHA", scripts.FORGET, len(keys), *keys, *names)))
        await self.run(calls)

    async def read_profile(self, name: str) -> bytes | None:
        key = self.keys.profile(name.encode())
        [profile] = await self.run([Call(bucket_of(name.encode()), (b"GET", key))])
        return None if profile is None else bytes(profile)

    async def write_profile(self, name: str, profile: bytes) -> None:
        key = self.keys.profile(name.encode())
        await self.run([Call(bucket_of(name.encode()), (b"SET", key, profile), True)])

    async def delete_profile(self, name: str) -> bool:
        key = self.keys.profile(name.encode())
        return await self._removed(bucket_of(name.encode()), (b"DEL", key))

    async def run(self, calls: Sequence[Call]) -> list[Any]:
        await self.router.run(calls)
        for call in calls:
            if isinstance(call.result, StoreError):
                raise call.result
        return [call.result for call in calls]

    def _indexes(self, bucket: int) -> tuple[bytes, bytes]:
        return self.keys.index(bucket), self.keys.places(bucket, self.router.is_cluster)

    async def _removed(self, bucket: int, command: Command) -> bool:
        call = Call(bucket, command, True)
        [removed] = await self.run([call])
        return bool(removed) or call.resent

    def by_slot(self, addresses: Sequence[Address]) -> list[tuple[int, Sequence[int]]]:
        """Buckets, each with the places in `addresses` that one script call can serve."""
        groups: Mapping[int, Sequence[int]] = {0: range(len(addresses))}
        if self.router.is_cluster:
            groups = by_bucket = defaultdict[int, list[int]](list)
            for place, address in enumerate(addresses):
                by_bucket[address[-1]].append(place)
        return [
            (bucket, places[start : start + _TRACKS_AT_ONCE])
            for bucket, places in groups.items()
            for start in range(0, len(places), _TRACKS_AT_ONCE)
        ]
