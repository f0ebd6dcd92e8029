"""A track's past, filtered or smoothed, and its future."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from filters import Status
from filters.forecast import forecast as predict
from filters.smoother import smooth as smooth_steps
from service.runtime.offload import offload
from service.schemas.problems import Problem, bad_field, shown
from service.store import Store
from service.tracking.entries import Columns, seq_of
from service.tracking.estimates import Estimate, View, describe
from service.tracking.loading import load_entries, load_track
from service.tracking.record import Track
from service.tracking.timeline import measured_in

_PAGE_BYTES = 100_000
_SMOOTHING_COST = 4  # of one entry, counted in ordinary rows


class History(NamedTuple):
    track: Track
    entries: list[bytes]

    def pages(self, view: View) -> Iterator[list[Estimate]]:
        """The estimates a few at a time: described, they take many times the room."""
        setup = self.track.setup
        size = max(1, _PAGE_BYTES // setup.entries.size)
        for start in range(0, len(self.entries), size):
            entries = self.entries[start : start + size]
            yield describe(setup, [self.track.id] * len(entries), entries, view)


async def read_history(
    store: Store, track_id: str, after: int, limit: int, smooth: bool
) -> History:
    """The first `limit` of the kept entries whose seq is over `after`."""
    loaded = await load_track(store, track_id)
    setup = loaded.track.setup
    first = max(after, loaded.seq - setup.config.history) + 1
    last = loaded.seq if smooth else min(loaded.seq, first + limit - 1)
    entries = await load_entries(store, loaded.track, first, last)
    if smooth and entries:
        cost = len(entries) * setup.row_cost * _SMOOTHING_COST
        entries = await offload(cost, lambda: smoothed(loaded.track, entries))
    return History(loaded.track, entries[:limit])


def smoothed(track: Track, entries: list[bytes]) -> list[bytes]:
    """In the order of `entries`, but each at its own time, a late one too."""
    setup = track.setup
    steps = setup.entries.in_time_order(entries)
    seqs, rows, estimates = setup.entries.unpack(steps)
    size = setup.entries.size
    found = {
        i: measured_in(setup, step).matrices for i, step in enumerate(steps) if len(step) > size
    }
    matrices = {index: each for index, each in found.items() if each is not None}
    memory = np.frombuffer(bytearray(track.progress().memory))
    estimates = smooth_steps(setup.filter, rows, estimates, matrices, memory)
    packed = setup.entries.pack(Columns(seqs, rows, estimates))
    by_seq = {seq_of(new): new + old[size:] for new, old in zip(packed, steps, strict=True)}
    return [by_seq[seq_of(entry)] for entry in entries]


async def forecast(
    store: Store, track_id: str, time: float | None, steps: int | None, view: View
) -> Estimate:
    track, entries = await load_track(store, track_id, 1)
    setup = track.setup
    _, latest, _, memory, _ = track.progress()
    if setup.filter.timed and time is None:
        raise Problem(422, "time: required by a model that steps by time, but missing")
    if setup.filter.timed and steps is not None:
        raise bad_field("steps", steps, "only `time`, since this track's model steps by time")
    if not entries:
        raise Problem(409, f"track {shown(track_id)} has no estimate yet; send it a measurement")
    if time is not None and time < latest:
        expected = f"no earlier than the track's time, {latest!r}; its history holds the past"
        raise bad_field("time", time, expected)
    count = 1 if steps is None else steps
    estimate = await offload(
        count * setup.row_cost,
        lambda: predict(setup.filter, np.frombuffer(bytearray(memory)), time, count),
    )
    if estimate[setup.filter.layout.status] != Status.COASTED:
        field, value = ("time", time) if setup.filter.timed else ("steps", count)
        raise bad_field(field, value, "one near enough for the estimate to stay finite")
    # The last measurement's row says which radar `polar` is seen from.
    seqs, rows, _ = setup.entries.unpack(entries)
    packed = setup.entries.pack(Columns(seqs, rows, estimate[None, :]))
    return describe(setup, [track_id], packed, view)[0]
