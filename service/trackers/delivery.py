"""Copies committed scans into their tracks, which on a cluster lie in other slots.

Each entry has its track's seq, and a track takes only those past its own. So any worker may deliver
the same scans again, at any time, and several at once.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from service.store import CONFLICT, RECORD, Store, StoreError
from service.trackers.result import Result
from service.trackers.setup import TrackerSetup
from service.tracking.cache import TrackCache
from service.tracking.entries import seq_of
from service.tracking.loading import Loaded, load_tracks
from service.tracking.owned import fed_writes
from service.tracking.record import Track, blank_track

_ENTRIES_AT_ONCE = 1000  # other requests get their turn in between
_MOST_IDS_AT_ONCE = 1000


@dataclass(slots=True)
class Parcel:
    """What one track is due."""

    number: int
    id: str
    origin: Any
    entries: list[bytes] = field(default_factory=list)


def parcels_of(setup: TrackerSetup, results: Sequence[Result]) -> list[Parcel]:
    parcels: dict[int, Parcel] = {}
    for result in results:
        each_track = zip(result.ids.tolist(), result.origins.tolist(), result.entries, strict=True)
        for number, origin, entry in each_track:
            if number not in parcels:
                parcels[number] = Parcel(number, setup.track_id(number), origin)
            parcels[number].entries.append(entry)
    return list(parcels.values())


class Delivery:
    def __init__(self, store: Store, cache: TrackCache) -> None:
        self._store = store
        self._cache = cache

    async def free_ids(self, setup: TrackerSetup, after: int, count: int) -> list[int]:
        """The next numbers whose ids no track has."""
        free: list[int] = []
        width = count
        while len(free) < count:
            numbers = range(after + 1, after + 1 + min(width, _MOST_IDS_AT_ONCE))
            found = await self._load([setup.track_id(number) for number in numbers])
            free += [number for number, each in zip(numbers, found, strict=True) if each is None]
            after, width = numbers[-1], 2 * width
        return free[:count]

    async def deliver(self, setup: TrackerSetup, parcels: list[Parcel]) -> list[int]:
        """Returns the numbers of the ids that a client's own track has taken meanwhile."""
        lost: list[int] = []
        for group in _in_groups(parcels):
            trust = True
            while group:
                group, trust = await self._attempt(setup, group, trust, lost), False
        return lost

    async def _attempt(
        self, setup: TrackerSetup, parcels: list[Parcel], trust: bool, lost: list[int]
    ) -> list[Parcel]:
        """Returns the parcels whose tracks were not as expected."""
        tracks = {p.id: self._expected(setup, p) if trust else None for p in parcels}
        unknown = [track_id for track_id, track in tracks.items() if track is None]
        for track_id, found in zip(unknown, await self._load(unknown), strict=True):
            if found is None:
                tracks[track_id] = self._blank(setup, track_id)
            elif isinstance(found, Loaded) and found.track.setup.config.tracker == setup.name:
                tracks[track_id] = found.track

        due: list[tuple[Parcel, Track, list[bytes]]] = []
        done: list[tuple[Parcel, Track]] = []
        for parcel in parcels:
            if (track := tracks[parcel.id]) is None:
                lost.append(parcel.number)
            elif entries := parcel.entries[max(0, track.seq + 1 - seq_of(parcel.entries[0])) :]:
                due.append((parcel, track, entries))
            elif self._store.waits_for_replicas:  # they may still lack the earlier delivery
                done.append((parcel, track))
        origins = np.array([parcel.origin for parcel, _, _ in due])
        writes = fed_writes(setup.tracks, [d[1] for d in due], [d[2] for d in due], origins)
        writes += [track.write(track.record, []) for _, track in done]
        outcomes = await self._store.commit(writes) if writes else []

        again = []
        for (parcel, track, *_), write, outcome in zip(
            [*due, *done], writes, outcomes, strict=True
        ):
            if isinstance(outcome, StoreError):
                raise outcome
            if outcome is CONFLICT:
                again.append(parcel)
            else:
                self._cache.put(
                    Track(
                        track.id,
                        track.address,
                        track.setup,
                        outcome,
                        write[RECORD],
                        b"",
                        track.meta,
                    )
                )
        return again

    def _expected(self, setup: TrackerSetup, parcel: Parcel) -> Track | None:
        """The track as it should be, which saves a read. The commit's comparison checks it."""
        before = seq_of(parcel.entries[0]) - 1
        if not before:
            return self._blank(setup, parcel.id)
        track = self._cache.get(parcel.id)
        is_ours = track and track.setup.config.tracker == setup.name
        return track if track and is_ours and track.seq == before else None

    def _blank(self, setup: TrackerSetup, track_id: str) -> Track:
        return blank_track(track_id, self._store.address(track_id), setup.tracks)

    async def _load(self, ids: list[str]) -> list[object]:
        found = await load_tracks(self._store, ids, memory=False) if ids else []
        for each in found:
            if isinstance(each, StoreError):
                raise each
        return list(found)


def _in_groups(parcels: list[Parcel]) -> Iterator[list[Parcel]]:
    group: list[Parcel] = []
    entries = 0
    for parcel in parcels:
        group.append(parcel)
        entries += len(parcel.entries)
        if entries >= _ENTRIES_AT_ONCE:
            yield group
            group, entries = [], 0
    yield group
