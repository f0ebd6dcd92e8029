"""The caller's side of lua/commit.lua."""

import os
import struct
from typing import Final

from service.store import scripts
from service.store.keys import Address, Keys
from service.store.packing import Command
from service.store.router import Call, Router

# One track's change; a bare tuple, since one is made for every row. It holds:
#   the track's address
#   the version that was read (empty: it must not exist yet)
#   the record
#   entries, and how many of the first of them replace the log's last
#   how many entries the log must keep
#   the time to live in ms (0: for ever)
#   the configuration (empty: unchanged)
#   its two scores in the spatial index (empty: unchanged)
Write = tuple[Address, bytes, bytes, list[bytes], int, int, float, bytes, bytes]
RECORD: Final = 2

_TOKEN_BYTES = 8
_NO_LEASE = bytes(16)
_SEAL_BYTES = 2 * _TOKEN_BYTES + len(_NO_LEASE)
_PLAN = struct.Struct("<16sBIIIId")
_PIECE_BYTES, _PIECE_ENTRIES = 1 << 20, 4000
_COPIES_A_PUSH = 16  # the store copies about this many entries in the time that it appends one
_STAGED_MS = 30_000


def epoch_of(version: bytes) -> bytes:
    """What tells a track from an earlier one of the same id."""
    return version[:_TOKEN_BYTES]


def unsealed(stored: bytes) -> tuple[bytes, bytes]:
    """The version and the record."""
    return stored[-_SEAL_BYTES : -len(_NO_LEASE)], stored[:-_SEAL_BYTES]


class Commit:
    def __init__(self, router: Router, keys: Keys, lease_holder: bytes) -> None:
        self._router = router
        self._keys = keys
        self._holder = lease_holder
        self._token = os.urandom(_TOKEN_BYTES)
        self._staged: dict[Address, tuple[bytes, int]] = {}  # a list, and its length

    def versions(self, writes: list[Write]) -> list[bytes]:
        """What each track's version will be if its write applies."""
        token = self._token
        return [(write[1][:_TOKEN_BYTES] or token) + token for write in writes]

    async def stage(self, writes: list[Write]) -> None:
        """Sends long logs ahead in pieces, since the store serves nobody else during a call."""
        for write in [write for write in writes if len(write[3]) > 1]:
            if sum(map(len, write[3])) > _PIECE_BYTES:
                await self._stage(write)

    def command(self, bucket: int, writes: list[Write]) -> Command:
        keys = [write[0][0] for write in writes] + [write[0][1] for write in writes]
        keys.append(self._keys.places(bucket, self._router.is_cluster))
        plans, records = [], []
        rest: list[bytes] = []
        token, seal_end, all_staged = self._token, self._token + _NO_LEASE, self._staged
        for address, version, record, entries, replaced, keep, ttl_ms, config, move in writes:
            staged, fresh = 0, len(entries) - replaced
            if all_staged and address in all_staged:
                (key, staged), entries = all_staged[address], entries[-1:]
                keys.append(key)
            if config:
                keys.append(address[2])
                rest.append(config)
                if not version:
                    keys.append(self._keys.index(address[3]))
            elif ttl_ms:
                keys.append(address[2])
            flags = (1 if config else 0) + (2 if move else 0)
            plans.append(_PLAN.pack(version, flags, staged, len(entries), fresh, keep, ttl_ms))
            records.append(record + (version[:_TOKEN_BYTES] or token) + seal_end)
            rest += entries
        moves = b"".join([write[8] for write in writes])
        news = news_arguments(self._router, self._keys, bucket)
        shared = (b"".join(plans), moves, token, self._holder, *news)
        # With no number among them, the arguments are packed sooner.
        return (b"EVALSHA", scripts.COMMIT, b"%d" % len(keys), *keys, *shared, *records, *rest)

    async def _stage(self, write: Write) -> None:
        """Builds the whole new log but its last entry. If that fails, the commit carries them."""
        address, version, _, entries, replaced, keep, *_ = write
        bucket, length = address[3], 0
        key = self._keys.staged(bucket, os.urandom(_TOKEN_BYTES).hex().encode())
        if version and len(entries) < keep:
            arguments = (replaced, _COPIES_A_PUSH * len(entries), _STAGED_MS)
            call = Call(bucket, (b"EVALSHA", scripts.COPY, 2, address[1], key, *arguments))
            await self._router.run([call])
            if not isinstance(length := call.result, int):
                return
        size = min(_PIECE_ENTRIES, _PIECE_BYTES * len(entries) // sum(map(len, entries)) + 1)
        for start in range(0, len(entries) - 1, size):
            piece = entries[start : min(start + size, len(entries) - 1)]
            call = Call(bucket, (b"EVALSHA", scripts.STAGE, 1, key, length, _STAGED_MS, *piece))
            await self._router.run([call])
            length += len(piece)
            if call.result != length:
                return
        self._staged[address] = key, length


def news_arguments(router: Router, keys: Keys, bucket: int) -> tuple[bytes, bytes]:
    """What lua/common.lua needs to publish: the channel, and its kind."""
    if router.sharded:
        return keys.shard_channel(bucket), b"shard"
    return keys.channel, b"cluster" if router.is_cluster else b"node"
