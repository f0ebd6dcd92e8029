"""Trackers in Redis. What their state and scans hold is service.trackers' business.

A tracker is a hash, a list of its latest scans, and a place in its bucket's index. The hash has:

    version      8 bytes of epoch, fixed at creation, then 8 that name the last commit
    format, config, seq, time, state
    issued       how many track ids it has used up. This outlasts the tracker
    delivered    the seq up to which its tracks hold its scans
    lost         which of its tracks' ids a client has taken since
    lease        8 bytes that name its holder, then its end in ms as a float64
"""

import heapq
import os
from typing import Any, NamedTuple

from service.store import scripts
from service.store.commits import Commit, Write, news_arguments
from service.store.errors import unavailable
from service.store.keys import BUCKETS, bucket_of
from service.store.packing import Command
from service.store.router import Call
from service.store.scripts import STAGE, script
from service.store.tracks import Claim, Store

CREATE = script("tracker_create")
READ = script("tracker_read")
COMMIT = script("tracker_commit")
CONFIRM = script("tracker_confirm")
SCANS = script("tracker_scans")
DELIVERED = script("tracker_delivered")
DELETE = script("tracker_delete")
AT_ONCE = script(
    "tracker_at_once", commit_tracker=COMMIT, commit_tracks=scripts.COMMIT, mark_delivered=DELIVERED
)
_TOKEN_BYTES = 8
_ANY_VERSION = b"*"
_NO_STEP: Command = (b"EVALSHA", b"", b"0")
_STAGED_MS = 30_000
_PAGE_BYTES = 1 << 20  # the store serves nobody else while it copies a page


class StoredTracker(NamedTuple):
    version: bytes
    config: bytes
    format: int
    seq: int
    time: float | None
    issued: int
    delivered: int
    lost: bytes
    is_leased: bool  # to another
    state: bytes


class Change(NamedTuple):
    """One commit. The tracks must hold every scan before these."""

    seq: int
    time: float
    issued: int
    state: bytes
    scans: list[bytes]
    keep: int


class Committed(NamedTuple):
    version: bytes
    tracks: list[bytes] | None  # their new versions, if the scans are delivered too


class ScanPage(NamedTuple):
    version: bytes
    seq: int  # the tracker's
    first_seq: int
    scans: list[bytes]


def news_id(name: str) -> str:
    """A tracker's news travels as that of a track, under an id that no track can have."""
    return f"/{name}"


class _Address(NamedTuple):
    bucket: int
    tracker: bytes
    scans: bytes
    names: bytes  # the index
    news: bytes


class TrackerStore:
    def __init__(self, store: Store) -> None:
        self._store = store
        self._keys = store.keys

    async def create(self, name: str, config: bytes, format: int) -> bool:
        """False if there is such a tracker, which is left as it is."""
        at, version = self._address(name), os.urandom(2 * _TOKEN_BYTES)
        arguments = (at.tracker, at.scans, at.names, name.encode(), version, config, format)
        return bool(await self._run(Call(at.bucket, (b"EVALSHA", CREATE, 3, *arguments), True)))

    async def read(
        self, name: str, known: bytes = b"", claim: Claim | None = None
    ) -> StoredTracker | None:
        """With its state, unless its version is the `known` one."""
        found = await self._run(self._reading(name, known, claim))
        return found and _stored(*found)

    async def heads(self, names: list[str]) -> list[StoredTracker | None]:
        """Without their states."""
        found = await self._store.run([self._reading(name, _ANY_VERSION) for name in names])
        return [each and _stored(*each) for each in found]

    async def commit(
        self, name: str, version: bytes, change: Change, holder: bytes, writes: list[Write] | None
    ) -> Committed | None:
        """None if another writer came first.

        `writes` are the whole delivery, if it is short and there is no cluster. It then shares
        the commit's round trip and sync. Those whose comparison fails leave it unfinished.
        """
        at, new = self._address(name), version[:_TOKEN_BYTES] + os.urandom(_TOKEN_BYTES)
        seq, time, issued, state, scans, keep = change
        head = (version, new, holder, b"%d" % seq, repr(time).encode(), b"%d" % issued, state)
        staging = self._keys.staged(at.bucket, new.hex().encode())
        staged = await self._stage(at.bucket, staging, scans)
        keys, tail = (at.tracker, at.scans, staging), (b"%d" % keep, b"%d" % staged)
        command: Command = (b"EVALSHA", COMMIT, b"3", *keys, *head, *tail, *scans[staged:])
        versions = None
        if writes is not None:
            tracks = Commit(self._store.router, self._keys, b"")
            feeding = tracks.command(at.bucket, writes) if writes else _NO_STEP
            command = _at_once(command, feeding, self._marking(at, new, seq, b""))
            versions = tracks.versions(writes)
        call = Call(at.bucket, command, True)
        reply = await self._run(call)
        if reply not in (0, None):
            return Committed(new, None if reply else versions)
        if call.resent:  # the version found may be one built on this very commit
            raise unavailable("lost its reply")
        return None

    async def confirm(self, name: str, version: bytes) -> bool:
        """Raises unless the version that was read has reached the replicas that are required.

        False if the tracker has another: a demoted primary shows commits that its successor lacks.
        """
        if not self._store.waits_for_replicas:
            return True
        at = self._address(name)
        command = (b"EVALSHA", CONFIRM, 1, at.tracker, version)
        return bool(await self._run(Call(at.bucket, command, True)))

    async def scans(self, name: str, first_seq: int, last_seq: int | None) -> ScanPage | None:
        """The start of that run, as far as it is kept. With no end, of those delivered."""
        at = self._address(name)
        arguments = (at.tracker, at.scans, first_seq, last_seq or 0, _PAGE_BYTES)
        found = await self._run(Call(at.bucket, (b"EVALSHA", SCANS, 2, *arguments)))
        return found and ScanPage(*found)

    async def mark_delivered(self, name: str, version: bytes, seq: int, lost: bytes) -> None:
        at = self._address(name)
        await self._run(Call(at.bucket, self._marking(at, version, seq, lost), True))

    async def delete(self, name: str) -> bool:
        at = self._address(name)
        arguments = (*at[1:], name.encode(), *self._news(at))
        call = Call(at.bucket, (b"EVALSHA", DELETE, 4, *arguments), True)
        return bool(await self._run(call)) or call.resent

    async def names_after(self, last: str | None, limit: int) -> list[str]:
        """The next names, in the order of their bytes."""
        page = (b"-" if last is None else b"(" + last.encode(), b"+", b"LIMIT", 0, limit)
        calls = [
            Call(bucket, (b"ZRANGEBYLEX", self._index(bucket), *page)) for bucket in range(BUCKETS)
        ]
        return [name.decode() for name in heapq.merge(*await self._store.run(calls))][:limit]

    async def _stage(self, bucket: int, key: bytes, scans: list[bytes]) -> int:
        """Sends all but the last page ahead, since the store serves nobody else during a call."""
        staged = size = 0
        for index, scan in enumerate(scans):
            if size >= _PAGE_BYTES:
                piece: Command = (staged, _STAGED_MS, *scans[staged:index])
                await self._run(Call(bucket, (b"EVALSHA", STAGE, 1, key, *piece)))
                staged, size = index, 0
            size += len(scan)
        return staged

    def _marking(self, at: _Address, version: bytes, seq: int, lost: bytes) -> Command:
        arguments = (version, b"%d" % seq, lost, *self._news(at))
        return (b"EVALSHA", DELIVERED, b"2", at.tracker, at.news, *arguments)

    def _reading(self, name: str, known: bytes, claim: Claim | None = None) -> Call:
        at = self._address(name)
        return Call(at.bucket, (b"EVALSHA", READ, 1, at.tracker, known, *(claim or (b"", 0))))

    def _address(self, name: str) -> _Address:
        # Its news is published in the same script, so the two share a slot.
        news = news_id(name).encode()
        bucket, named = bucket_of(news), self._keys.named
        tracker, scans = (named(bucket, kind, name.encode()) for kind in (b"tracker", b"scans"))
        return _Address(bucket, tracker, scans, self._index(bucket), named(bucket, b"track", news))

    def _index(self, bucket: int) -> bytes:
        return self._keys.named(bucket, b"trackers", b"")

    async def _run(self, call: Call) -> Any:
        [result] = await self._store.run([call])
        return result

    def _news(self, at: _Address) -> tuple[bytes, ...]:
        return news_arguments(self._store.router, self._keys, at.bucket)


def _at_once(*steps: Command) -> Command:
    counts: list[bytes] = []
    keys: Command = ()
    arguments: Command = ()
    for step in steps:
        end = 3 + int(step[2])
        counts += b"%d" % (end - 3), b"%d" % (len(step) - end)
        keys, arguments = keys + step[3:end], arguments + step[end:]
    return (b"EVALSHA", AT_ONCE, b"%d" % len(keys), *keys, *counts, *arguments)


def _stored(version: bytes, config: bytes, *fields: bytes | None) -> StoredTracker:
    format, seq, time, issued, delivered, lost, is_leased, state = fields
    return StoredTracker(
        version,
        config,
        int(format or 0),
        int(seq or 0),
        float(time) if time else None,
        int(issued or 0),
        int(delivered or 0),
        lost or b"",
        bool(is_leased),
        state or b"",
    )
