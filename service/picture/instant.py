"""Every track at one instant.

After a track's latest estimate, this is its forecast. Between two estimates, it is a forecast from
the earlier one, smoothed by the later: a path that bends to meet it, with its uncertainty.
"""

import math
from collections import defaultdict
from collections.abc import AsyncIterator
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from filters import Status
from filters.numeric.jit import Array
from filters.packed.constants import ROW_SENSOR, ROW_TIME
from filters.smoother import smooth
from service.picture.formats import Piece
from service.picture.selection import Found, Period, Selection, readable, selected
from service.picture.steps import estimate_time, steps_around
from service.picture.turns import give_way
from service.store import Store
from service.tracking.entries import Columns
from service.tracking.estimates import Estimate, View, describe_columns
from service.tracking.meta import name_in_meta
from service.tracking.record import Track
from service.tracking.setup import Setup

_AT_ONCE = 32  # ordinary tracks


class Instant(NamedTuple):
    selection: Selection
    time: float
    max_age: float
    view: View
    only_on_earth: bool


class Sighting(NamedTuple):
    labels: tuple[str, ...]
    estimate: Estimate


Sightings = dict[str, Sighting]


class _Neighbours(NamedTuple):
    """A track's steps on either side of the instant."""

    track: Track
    earlier: bytes
    later: bytes | None


async def sightings(
    store: Store, instant: Instant, after: str | None, wanted: int
) -> AsyncIterator[Sightings]:
    period = Period(instant.time - instant.max_age, instant.max_age)
    selection = instant.selection._replace(period=period)
    async for found in selected(store, selection, after, wanted, memory=True):
        seen: Sightings = {}
        for setup, tracks in (await _neighbours(store, instant, found)).items():
            size = math.ceil(_AT_ONCE / setup.row_cost)
            for start in range(0, len(tracks), size):
                seen |= _sightings(instant, setup, tracks[start : start + size])
                await give_way()
        yield {track_id: seen[track_id] for track_id in found if track_id in seen}


async def in_pieces(batches: AsyncIterator[Sightings]) -> AsyncIterator[Piece]:
    async for batch in batches:
        for labels, run in groupby(batch.values(), lambda each: each.labels):
            estimates = [each.estimate for each in run]
            for start in range(0, len(estimates), _AT_ONCE):
                yield Piece(labels, estimates[start : start + _AT_ONCE])


async def _neighbours(
    store: Store, instant: Instant, found: Found
) -> dict[Setup, list[_Neighbours]]:
    pairs, gone_further = [], []
    for _, (track, entries) in readable(found):
        setup = track.setup
        if setup.filter.on_earth or not instant.only_on_earth:
            latest = (setup.entries.in_time_order(entries) or entries)[-1]
            if estimate_time(setup, latest) > instant.time:
                gone_further.append(track)
            else:
                pairs.append(_Neighbours(track, latest, None))
    for steps in await steps_around(store, gone_further, instant.time, instant.time):
        setup = steps.track.setup
        for earlier, later in pairwise([e async for page in steps.pages(store) for e in page]):
            if estimate_time(setup, earlier) <= instant.time < estimate_time(setup, later):
                pairs.append(_Neighbours(steps.track, earlier, later))
                break
    by_setup = defaultdict(list)
    for pair in pairs:
        setup = pair.track.setup
        if instant.time - estimate_time(setup, pair.earlier) <= instant.max_age:
            by_setup[setup].append(pair)
    return by_setup


def _sightings(instant: Instant, setup: Setup, tracks: list[_Neighbours]) -> Sightings:
    tf, box = setup.filter, instant.selection.box
    entries = [each.earlier for each in tracks]
    seqs, rows, estimates = setup.entries.unpack(entries)
    ages = instant.time - estimates[:, tf.layout.time]
    # A model that does not step by time has nothing to say about the time between its steps.
    if tf.timed and len(aged := ages.nonzero()[0]):
        estimates[aged] = _carried(setup, [tracks[i] for i in aged], estimates[aged], instant.time)
    is_shown = (ages == 0) | (estimates[:, tf.layout.status] == Status.COASTED) | (not tf.timed)
    [shown] = (is_shown & box.holds(tf, estimates) if box else is_shown).nonzero()
    if not len(shown):
        return {}
    ids = [tracks[i].track.id for i in shown]
    columns = Columns(seqs[shown], rows[shown], estimates[shown])
    described = describe_columns(setup, ids, columns, [entries[i] for i in shown], instant.view)
    for index, estimate in zip(shown.tolist(), described, strict=True):
        estimate.update(name=name_in_meta(tracks[index].track.meta), age=float(ages[index]))
    return {each["track"]: Sighting(tf.labels, each) for each in described}


def _carried(setup: Setup, tracks: list[_Neighbours], estimates: Array, time: float) -> Array:
    """The earlier estimates, brought to `time`."""
    tf = setup.filter
    stored = b"".join([each.track.memory for each in tracks])
    memories = np.frombuffer(bytearray(stored)).reshape(len(tracks), -1)
    between = [index for index, each in enumerate(tracks) if each.later]
    later = setup.entries.unpack([each.later for each in tracks if each.later]).estimates
    for index, next_estimate in zip(between, later, strict=True):
        start = estimates[index].copy()
        # Both parts of a step have its process noise, or the whole move would fall in the second.
        if next_estimate[tf.layout.status] not in (Status.STARTED, Status.RECOVERED):
            start[tf.layout.process_noise] = next_estimate[tf.layout.process_noise]
        memories[index] = tf.memory_at(start, tf.origin_of(memories[index]))
    empty = np.full((len(tracks), tf.row_size), np.nan)
    empty[:, ROW_TIME], empty[:, ROW_SENSOR] = time, 0
    carried, _ = tf.advance(memories, np.arange(len(tracks)), empty)
    for index, next_estimate in zip(between, later, strict=True):
        rows = empty[[index, index]]
        rows[1, ROW_TIME] = next_estimate[tf.layout.time]
        pair = np.array([carried[index], next_estimate])
        carried[index] = smooth(tf, rows, pair, None, memories[index], hindsight=False)[0]
    return carried
