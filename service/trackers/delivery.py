"""Copies committed scans into their tracks, which on a cluster lie in other slots.

Each entry has its track's seq, and a track takes only those past its own. So any worker may deliver
the same scans again, at any time, and several at once.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from service.store import CONFLICT, RECORD, Store, StoreError, Write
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
    origin: list[float]
    entries: list[bytes] = field(default_factory=list)

    def entries_after(self, seq: int) -> list[bytes]:
        return self.entries[max(0, seq + 1 - seq_of(self.entries[0])) :]


_Due = tuple[Parcel, Track, list[bytes]]  # with the entries that it lacks


class Plan(NamedTuple):
    """A whole delivery, for the tracker's commit to carry."""

    tracks: list[Track]
    writes: list[Write]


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

    async def plan(self, setup: TrackerSetup, results: Sequence[Result]) -> Plan | None:
        """None unless one short script can do it all."""
        entries = sum(len(result.entries) for result in results)
        if self._store.router.is_cluster or entries > _ENTRIES_AT_ONCE:
            return None
        parcels = parcels_of(setup, results)
        tracks = {parcel.id: self._expected(setup, parcel) for parcel in parcels}
        if unknown := [track_id for track_id, track in tracks.items() if not track]:
            tracks |= await self._own(setup, unknown)
        due = _due([(parcel, track) for parcel in parcels if (track := tracks[parcel.id])])
        if len(due) < len(parcels):
            return None
        return Plan([track for _, track, _ in due], _writes(setup, due))

    def carried_out(self, plan: Plan, versions: list[bytes]) -> None:
        for track, write, version in zip(*plan, versions, strict=True):
            self._remember(track, write, version)

    async def deliver(self, setup: TrackerSetup, parcels: list[Parcel]) -> list[int]:
        """Returns the numbers of the ids that a client's own track has taken meanwhile."""
        lost: list[int] = []
        for group in _in_groups(parcels):
            tracks = {parcel.id: self._expected(setup, parcel) for parcel in group}
            while group:
                tracks |= await self._own(setup, [p.id for p in group if not tracks.get(p.id)])
                lost += [parcel.number for parcel in group if not tracks[parcel.id]]
                pairs = [(parcel, track) for parcel in group if (track := tracks[parcel.id])]
                group, tracks = await self._write(setup, pairs), {}
        return lost

    async def _write(self, setup: TrackerSetup, pairs: list[tuple[Parcel, Track]]) -> list[Parcel]:
        """Returns the parcels whose tracks were not as expected."""
        due = _due(pairs)
        writes = _writes(setup, due)
        if self._store.waits_for_replicas:  # they may still lack an earlier delivery
            done: list[_Due] = [(p, t, []) for p, t in pairs if not p.entries_after(t.seq)]
            due += done
            writes += [track.write(track.record, []) for _, track, _ in done]
        outcomes = await self._store.commit(writes) if writes else []
        again = []
        for (parcel, track, _), write, outcome in zip(due, writes, outcomes, strict=True):
            if isinstance(outcome, StoreError):
                raise outcome
            if outcome is CONFLICT:
                again.append(parcel)
            else:
                self._remember(track, write, outcome)
        return again

    def _remember(self, track: Track, write: Write, version: bytes) -> None:
        # Not in place: a commit of the same track may be under way.
        record = write[RECORD]
        self._cache.put(
            Track(track.id, track.address, track.setup, version, record, b"", track.meta)
        )

    async def _own(self, setup: TrackerSetup, ids: list[str]) -> dict[str, Track | None]:
        """Each track as it is stored, a blank one if it is not, or None if it is another's."""
        tracks: dict[str, Track | None] = dict.fromkeys(ids)
        for track_id, found in zip(ids, await self._load(ids), strict=True):
            if found is None:
                tracks[track_id] = self._blank(setup, track_id)
            elif isinstance(found, Loaded) and found.track.setup.config.tracker == setup.name:
                tracks[track_id] = found.track
        return tracks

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


def _due(pairs: list[tuple[Parcel, Track]]) -> list[_Due]:
    return [(p, track, entries) for p, track in pairs if (entries := p.entries_after(track.seq))]


def _writes(setup: TrackerSetup, due: list[_Due]) -> list[Write]:
    return fed_writes(
        setup.tracks,
        [track for _, track, _ in due],
        [entries for _, _, entries in due],
        np.array([parcel.origin for parcel, _, _ in due]),
    )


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
