"""The tracks that pass a client's filters, a few at a time and in the order of the index."""

import math
import time
from bisect import bisect_right
from collections import defaultdict
from collections.abc import AsyncIterator, Iterator
from itertools import chain, repeat
from typing import NamedTuple

from service.picture.boxes import Box
from service.schemas.problems import Problem
from service.store import Store, search
from service.tracking import places, record
from service.tracking.loading import Loaded
from service.tracking.setup import Setup
from service.tracking.upkeep import existing

Found = dict[str, Loaded | Problem]

_LOADED_AT_ONCE, _SIFTED_AT_ONCE = 256, 1000


class Period(NamedTuple):
    """A box then means where tracks were, which `selected` can only narrow down."""

    start: float
    forecast_seconds: float = 0.0  # how far past its estimates a track is followed


class Selection(NamedTuple):
    box: Box | None = None
    prefix: str = ""
    active: float | None = None  # seconds
    period: Period | None = None


async def selected(
    store: Store,
    selection: Selection,
    after: str | None,
    wanted: int = _LOADED_AT_ONCE,
    *,
    memory: bool = False,
) -> AsyncIterator[Found]:
    """Each track with its latest entry. The first `wanted` are loaded with none to spare."""
    since = -math.inf if selection.active is None else time.time() - selection.active
    sizes = _batch_sizes(wanted)
    async for ids in _candidates(store, selection, after, wanted, since):
        while ids:
            size = next(sizes)
            found, ids = await existing(store, ids[:size], 1, memory), ids[size:]
            if selection.active is not None:
                found = {i: each for i, each in readable(found) if _heard(each) >= since}
            if selection.box and not selection.period:
                found = _now_inside(selection.box, found)
            yield found


def readable(found: Found) -> Iterator[tuple[str, Loaded]]:
    """The tracks that have an estimate."""
    return ((i, each) for i, each in found.items() if isinstance(each, Loaded) and each.entries)


def _batch_sizes(wanted: int) -> Iterator[int]:
    batches = math.ceil(wanted / _LOADED_AT_ONCE)
    return chain(repeat(math.ceil(wanted / batches), batches), repeat(_LOADED_AT_ONCE))


async def _candidates(
    store: Store, selection: Selection, after: str | None, wanted: int, heard_since: float
) -> AsyncIterator[list[str]]:
    """Every track that passes, among few that do not."""
    box, prefix, active, period = selection
    horizons = period.forecast_seconds / places.HORIZON_SECONDS if period else 0.0
    stretch = horizons if horizons > 1 else 0.0  # `ever` is at least one horizon's way wide
    if box and box.on_earth and stretch:
        box = box.all_longitudes()  # past the horizon, a forecast may cross a pole or 180°
    areas = box.rectangles if box else ()
    sieve = _sieve(period, heard_since, stretch)
    must_sift = box or active is not None or sieve.time_since > -math.inf

    near = None
    if box:
        layer = (places.EVER if period else places.NOW) + places.ON_EARTH * box.on_earth
        near = await search.ids_near(store, layer, 0.5 + stretch, areas)
    if near is None:
        pages = _walk(store, after, wanted, prefix)
    else:
        pages = _in_order([each for each in near if each.startswith(prefix)], after)
    async for ids in pages:
        yield await search.sift(store, ids, sieve, areas) if must_sift else ids


async def _walk(
    store: Store, after: str | None, size: int, prefix: str
) -> AsyncIterator[list[str]]:
    while True:
        yield (ids := await search.ids_after(store, after, size, prefix))
        if len(ids) < size:
            return
        after, size = ids[-1], min(2 * size, _SIFTED_AT_ONCE)


async def _in_order(ids: list[str], after: str | None) -> AsyncIterator[list[str]]:
    ids.sort(key=search.index_order)
    done = bisect_right(ids, search.index_order(after), key=search.index_order) if after else 0
    for start in range(done, len(ids), _SIFTED_AT_ONCE):
        yield ids[start : start + _SIFTED_AT_ONCE]


def _sieve(period: Period | None, heard_since: float, stretch: float) -> search.Sieve:
    corners = (places.WEST, places.EAST) if period else (places.X, places.X)
    low_at, high_at = (record.PLACE_AT + 8 * corner for corner in corners)
    offsets = (record.HEAD_BYTES, record.HEARD_AT, record.TIME_AT, low_at, high_at)
    time_since = period.start if period else -math.inf
    return search.Sieve(record.FORMAT, *offsets, heard_since, time_since, stretch)


def _heard(loaded: Loaded) -> float:
    """The released format did not note it, but a live feed's own times are near enough."""
    progress = loaded.track.progress()
    return progress.time if math.isnan(progress.heard) else progress.heard


def _now_inside(box: Box, found: Found) -> Found:
    by_setup = defaultdict[Setup, dict[str, bytes]](dict)
    for track_id, (track, entries) in readable(found):
        by_setup[track.setup][track_id] = entries[-1]
    inside: set[str] = set()
    for setup, latest in by_setup.items():
        holds = box.holds(setup.filter, setup.entries.unpack([*latest.values()]).estimates)
        inside.update(track_id for track_id, held in zip(latest, holds, strict=True) if held)
    return {track_id: each for track_id, each in found.items() if track_id in inside}
