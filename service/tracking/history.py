"""A track's past, filtered or smoothed, and its future."""

from bisect import bisect_right
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from filters import Status
from filters.forecast import forecast as predict
from filters.smoother import smooth as smooth_steps
from service.runtime.offload import offload
from service.schemas.limits import WINDOW
from service.schemas.problems import Problem, bad_field, shown
from service.store import Store
from service.tracking.entries import Columns, seq_of
from service.tracking.estimates import Estimate, View, describe
from service.tracking.loading import load_entries, load_track
from service.tracking.record import Track
from service.tracking.stepping import matrices_in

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
    track, _ = await load_track(store, track_id, memory=smooth)
    setup, seq = track.setup, track.seq
    oldest = max(0, seq - setup.config.history) + 1
    first = oldest if smooth else max(after + 1, oldest)  # hindsight needs the rows before a page
    entries = await load_entries(
        store, track, first, seq if smooth else min(seq, first + limit - 1)
    )
    if smooth and entries:
        if await offload(len(entries), lambda: setup.entries.steps(entries) != entries):
            entries[:0] = await load_entries(
                store, track, max(1, oldest - WINDOW), seq - len(entries)
            )
            entries, after = await offload(len(entries), lambda: _slots(track, entries, after))
        cost = len(entries) * setup.row_cost * _SMOOTHING_COST
        whole = await offload(cost, lambda: smoothed(track, entries))
        entries = whole[bisect_right(whole, after, key=seq_of) :]
    return History(track, entries[:limit])


def _slots(track: Track, entries: list[bytes], after: int) -> tuple[list[bytes], int]:
    """The slots to smooth where late rows have moved the steps, and the seq to show them after.

    They hold the steps of the history's answers if the log has all those, and else its latest.
    """
    kept = min(track.setup.config.history, len(entries))
    before = track.seq - kept
    steps = track.setup.entries.steps(entries)
    wanted = [slot for slot, step in enumerate(steps) if seq_of(step) > before]
    if len(wanted) == kept:
        return entries[wanted[0] :], max(after, before)
    return entries[-kept:], after


def smoothed(track: Track, entries: list[bytes]) -> list[bytes]:
    """The steps in these slots, in the order of seq. Each is at its own time, a late one too."""
    setup, tf, form = track.setup, track.setup.filter, track.setup.entries
    steps = form.steps(entries)
    skipped = {seq_of(step) for step in steps if form.is_aside(step)}
    # A backlog that lands between two pages of the log shows some steps twice.
    steps = list({seq_of(step): step for step in steps if not form.is_aside(step)}.values())
    found = [entry for entry in entries if seq_of(entry) in skipped] if skipped else []
    if steps:
        seqs, rows, estimates = form.unpack(steps)
        memory, hindsight = np.frombuffer(bytearray(track.memory)), not setup.config.tracker
        timed, matrices = rows.copy(), matrices_in(setup, steps)
        timed[:, 0] = estimates[:, tf.layout.time]  # a tracker's can be later than its detection
        estimates = smooth_steps(tf, timed, estimates, matrices, memory, hindsight=hindsight)
        packed = form.pack(Columns(seqs, rows, estimates))
        found += [new + old[form.size :] for new, old in zip(packed, steps, strict=True)]
    return sorted(found, key=seq_of)


async def forecast(
    store: Store, track_id: str, time: float | None, steps: int | None, view: View
) -> Estimate:
    track, entries = await load_track(store, track_id, 1)
    setup = track.setup
    latest, memory = track.progress().time, track.memory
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
