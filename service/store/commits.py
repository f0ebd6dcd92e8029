"""The caller's side of lua/commit.lua."""

import os
import struct
from typing import Final

from service.store import scripts
from service.store.keys import Address, Keys, name_in
from service.store.packing import Command
from service.store.router import Call, Router

# One track's change; a bare tuple, since one is made for every row. It holds the track's address,
# the version that was read (empty: it must not exist yet), the record, new entries, how many
# entries the log must keep, the time to live in ms (0: for ever), and the configuration.
Write = tuple[Address, bytes, bytes, list[bytes], int, float, bytes]
RECORD: Final = 2

_TOKEN_BYTES = 8
_NO_LEASE = bytes(16)
_SEAL_BYTES = 2 * _TOKEN_BYTES + len(_NO_LEASE)
_PLAN = struct.Struct("<16sIIId")
_PIECE_BYTES, _PIECE_ENTRIES = 1 << 20, 4000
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
        self._staged: dict[Address, bytes] = {}

    def versions(self, writes: list[Write]) -> list[bytes]:
        """What each track's version will be if its write applies."""
        token = self._token
        return [(write[1][:_TOKEN_BYTES] or token) + token for write in writes]

    async def stage(self, writes: list[Write]) -> None:
        """Sends long logs ahead in pieces, since the store serves nobody else during a call."""
        for address, _, _, entries, keep, _, _ in writes:
            replaces_the_log = len(entries) >= keep
            if replaces_the_log and len(entries) * len(entries[0]) > _PIECE_BYTES:
                await self._stage(address, entries[:-1])

    def command(self, writes: list[Write]) -> Command:
        keys = [write[0][0] for write in writes] + [write[0][1] for write in writes]
        plans, records = [], []
        rest: list[bytes] = []
        token, seal_end, all_staged = self._token, self._token + _NO_LEASE, self._staged
        for address, version, record, entries, keep, ttl_ms, config in writes:
            staged = 0
            if all_staged and address in all_staged:
                staged, entries = len(entries) - 1, entries[-1:]
                keys.append(all_staged[address])
            if not version:
                keys += (address[2], self._keys.index(address[3]))
                rest += (name_in(address[0]), config)
            elif ttl_ms:
                keys.append(address[2])
            plans.append(_PLAN.pack(version, staged, len(entries), keep, ttl_ms))
            records.append(b"".join((record, version[:_TOKEN_BYTES] or token, seal_end)))
            rest += entries
        on_cluster = int(self._router.is_cluster)
        shared = (b"".join(plans), token, self._holder, self._keys.channel, on_cluster)
        return (b"EVALSHA", scripts.COMMIT, len(keys), *keys, *shared, *records, *rest)

    async def _stage(self, address: Address, entries: list[bytes]) -> None:
        bucket = address[3]
        key = self._keys.staged(bucket, os.urandom(_TOKEN_BYTES).hex().encode())
        size = min(_PIECE_ENTRIES, _PIECE_BYTES // len(entries[0]) + 1)
        for start in range(0, len(entries), size):
            piece = entries[start : start + size]
            call = Call(bucket, (b"EVALSHA", scripts.STAGE, 1, key, start, _STAGED_MS, *piece))
            await self._router.run([call])
            if call.result != start + len(piece):
                return  # the commit then carries them all, and meets any failure itself
        self._staged[address] = key
