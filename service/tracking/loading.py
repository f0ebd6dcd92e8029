"""Reads tracks, logs and profiles from the store."""

from collections.abc import Sequence
from typing import NamedTuple

from service.schemas.problems import Problem, no_track, shown
from service.store import Claim, Store, Stored, epoch_of
from service.tracking.entries import seq_of
from service.tracking.record import Track, stored_profile, stored_track
from service.tracking.setup import Setup

_PAGE_BYTES = 1 << 20  # the store serves nobody else while it copies a page


class Loaded(NamedTuple):
    track: Track
    entries: list[bytes]

    @property
    def seq(self) -> int:
        return self.track.progress().seq


async def load_tracks(
    store: Store, ids: Sequence[str], entries: int = 0, claim: Claim | None = None
) -> list[Loaded | Problem | None]:
    """Each track with the newest `entries` of its log; None where there is no such track."""
    found = await store.read(ids, entries, claim=claim)
    return [
        _loaded(track_id, stored) if isinstance(stored, Stored) else stored
        for track_id, stored in zip(ids, found, strict=True)
    ]


async def load_track(store: Store, track_id: str, entries: int = 0) -> Loaded:
    [loaded] = await load_tracks(store, [track_id], entries)
    if not isinstance(loaded, Loaded):
        raise loaded or no_track(track_id)
    return loaded


async def load_entries(store: Store, track: Track, first_seq: int, last_seq: int) -> list[bytes]:
    """The unbroken run of the entries asked for that ends at `last_seq`, as far as it is kept."""
    page = max(1, _PAGE_BYTES // track.setup.entries.size)
    entries: list[bytes] = []
    while first_seq <= last_seq:
        [stored] = await store.read([track.id], min(page, last_seq + 1 - first_seq), first_seq)
        if isinstance(stored, Problem):
            raise stored
        if not stored or not stored.entries or epoch_of(stored.version) != epoch_of(track.version):
            return []
        if seq_of(stored.entries[0]) != first_seq:
            entries.clear()
        entries += stored.entries[: max(0, last_seq + 1 - seq_of(stored.entries[0]))]
        first_seq = seq_of(stored.entries[-1]) + 1
    return entries


async def load_profile(store: Store, name: str) -> Setup:
    data = await store.read_profile(name)
    if data is None:
        raise no_profile(name)
    return stored_profile(name, data)


def no_profile(name: str) -> Problem:
    return Problem(404, f"there is no profile {shown(name)}; create it with PUT /v1/profiles/NAME")


def _loaded(track_id: str, stored: Stored) -> Loaded | Problem:
    try:
        return Loaded(stored_track(track_id, stored), stored.entries)
    except Problem as problem:
        return problem
