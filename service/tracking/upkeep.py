"""Keeps the indexes true: takes expired tracks out, and places those that have no place."""

import asyncio
import contextlib

import numpy as np

from service.schemas.problems import Problem
from service.store import Store, StoreError, search
from service.tracking import places
from service.tracking.loading import Loaded, load_tracks

_PAGE = 250
_PAUSE_SECONDS = 5.0


async def existing(
    store: Store, ids: list[str], entries: int, memory: bool = False
) -> dict[str, Loaded | Problem]:
    found = dict(zip(ids, await load_tracks(store, ids, entries, memory=memory), strict=True))
    for result in found.values():
        if isinstance(result, StoreError):
            raise result
    await store.forget_expired([i for i, result in found.items() if result is None])
    return {track_id: result for track_id, result in found.items() if result is not None}


async def keep_indexes(store: Store) -> None:
    last = None
    while True:
        with contextlib.suppress(StoreError):
            if not await search.has_every_place(store):
                await _mend_places(store)
        await asyncio.sleep(_PAUSE_SECONDS)
        with contextlib.suppress(StoreError):
            last = await _sweep(store, last)


async def _sweep(store: Store, last: str | None) -> str | None:
    """Finds expired tracks even if nobody lists them. Returns where to go on."""
    while True:
        ids = await search.ids_after(store, last, _PAGE)
        alive = await existing(store, ids, entries=0)
        last = ids[-1] if len(ids) == _PAGE else None
        # Going straight on while many have expired keeps up with any turnover.
        if last is None or len(alive) > 0.75 * len(ids):
            return last


async def _mend_places(store: Store) -> None:
    """For a store that an earlier release wrote, or that has moved to or from a cluster."""
    last = None
    while ids := await search.ids_after(store, last, _PAGE):
        found = await existing(store, ids, entries=1)
        await search.settle_places(store, {i: _scores(each) for i, each in found.items()})
        last = ids[-1]
    if not await search.has_every_place(store):
        async for placed in search.placed_ids(store):
            await search.settle_places(store, dict.fromkeys(placed, places.NOWHERE))


def _scores(loaded: Loaded | Problem) -> bytes:
    if isinstance(loaded, Problem) or not loaded.entries:
        return places.NOWHERE
    track = loaded.track
    place = np.frombuffer(bytearray(track.progress().place))
    return places.scores_of(
        track.setup.filter, place, track.setup.entries.unpack(loaded.entries).estimates
    )
