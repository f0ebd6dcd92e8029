"""Reads tracks, logs and profiles from the store."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from service.runtime.offload import offload
from service.schemas.limits import WINDOW
from service.schemas.problems import Problem, no_track, shown
from service.store import Claim, Store, Stored, epoch_of
from service.tracking import owned
from service.tracking.entries import seq_of
from service.tracking.formats import checkpoint_in, damaged, stored_profile, stored_track
from service.tracking.record import REPLAY_AT, Track, as_table, each_row
from service.tracking.setup import Setup
from service.tracking.stepping import matrices_in

_PAGE_BYTES = 1 << 20  # the store serves nobody else while it copies a page
_REPLAYED_AT_ONCE = 100  # tracks: no other thread runs while their rows are packed


class Loaded(NamedTuple):
    track: Track
    entries: list[bytes]

    @property
    def seq(self) -> int:
        return self.track.seq


async def load_tracks(
    store: Store,
    ids: Sequence[str],
    entries: int = 0,
    claim: Claim | None = None,
    memory: bool = True,
) -> list[Loaded | Problem | None]:
    """Each track with the newest `entries` of its log; None where there is no such track.

    Only stepping, forecasts and smoothing need the filter's `memory`, which can take a replay.
    """
    found = await store.read(ids, entries, claim=claim, replay=memory)
    results: list[Loaded | Problem | None] = []
    replays: dict[Setup, list[Loaded]] = defaultdict(list)
    for track_id, stored in zip(ids, found, strict=True):
        if not isinstance(stored, Stored):
            results.append(stored)
            continue
        try:
            track, log = stored_track(track_id, stored), stored.entries
            if memory and not track.memory:
                replays[track.setup].append(_to_replay(track, log))
            results.append(Loaded(track, log[-entries:] if entries else []))
        except Problem as problem:
            results.append(problem)
    if replays:
        cost = sum(s.row_cost * len(log) for s, group in replays.items() for _, log in group)
        await offload(cost, lambda: _replay_all(replays))
    return results


async def load_track(store: Store, track_id: str, entries: int = 0, memory: bool = True) -> Loaded:
    [loaded] = await load_tracks(store, [track_id], entries, memory=memory)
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


def _to_replay(track: Track, log: list[bytes]) -> Loaded:
    """Gives the track the memory to start from. Returns it with the entries since."""
    setup, count = track.setup, track.record[REPLAY_AT]
    log = log[-count:]
    if len(log) < count or seq_of(log[-1]) != track.seq:
        raise damaged(track.id)
    if setup.config.tracker:
        track.memory = owned.memory_of(track, log[-1])
        return Loaded(track, [])
    track.record = track.progress().record()
    if track.seq < WINDOW:
        track.memory = setup.blank_memory
        return Loaded(track, log)
    track.memory = checkpoint_in(setup, setup.entries.extras(log[0]))
    if len(track.memory) != len(setup.blank_memory):
        raise damaged(track.id)
    return Loaded(track, log[1:])


def _replay_all(replays: dict[Setup, list[Loaded]]) -> None:
    for setup, group in replays.items():
        for start in range(0, len(group), _REPLAYED_AT_ONCE):
            _replay(setup, group[start : start + _REPLAYED_AT_ONCE])


def _replay(setup: Setup, group: list[Loaded]) -> None:
    entries = [entry for _, log in group for entry in log]
    if not entries:
        return
    memories = as_table([track.memory for track, _ in group])
    owners = np.arange(len(group)).repeat([len(log) for _, log in group])
    rows, matrices = setup.entries.unpack(entries).rows, matrices_in(setup, entries)
    setup.filter.advance(memories, owners, rows, matrices)
    for (track, _), memory in zip(group, each_row(memories), strict=True):
        track.memory = memory
