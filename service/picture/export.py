"""The histories of many tracks, one after another."""

import math
from collections.abc import AsyncIterator
from typing import NamedTuple

from service.picture.formats import Piece
from service.picture.selection import Period, Selection, readable, selected
from service.picture.steps import Steps, oldest_kept, steps_around
from service.runtime.offload import offload
from service.store import Store
from service.tracking.entries import Columns, seq_of
from service.tracking.estimates import View, describe_columns
from service.tracking.history import smoothed
from service.tracking.loading import load_entries
from service.tracking.meta import name_in_meta

_PIECE_BYTES = 50_000  # described, they take many times the room
_SMOOTHING_COST = 20  # of one entry, counted in ordinary rows


class Export(NamedTuple):
    selection: Selection
    start: float
    end: float
    smooth: bool
    limit: int  # of each track
    view: View
    only_on_earth: bool


async def exported(store: Store, export: Export) -> AsyncIterator[Piece]:
    selection = export.selection._replace(period=Period(export.start))
    async for found in selected(store, selection, None, memory=export.smooth):
        tracks = [
            loaded.track
            for _, loaded in readable(found)
            if loaded.track.setup.filter.on_earth or not export.only_on_earth
        ]
        for steps in await steps_around(store, tracks, export.start, export.end):
            if await _entered_the_box(store, export, steps):
                async for piece in _pieces(store, export, steps):
                    yield piece


async def _entered_the_box(store: Store, export: Export, steps: Steps) -> bool:
    box, tf = export.selection.box, steps.track.setup.filter
    if box:
        async for columns, _ in _in_period(export, steps, steps.pages(store)):
            if box.holds(tf, columns.estimates).any():
                return True
    return not box


async def _pieces(store: Store, export: Export, steps: Steps) -> AsyncIterator[Piece]:
    track, name = steps.track, name_in_meta(steps.track.meta)
    pages = _smoothed(store, steps) if export.smooth else steps.pages(store)
    room = export.limit
    async for columns, entries in _in_period(export, steps, pages):
        ids = [track.id] * len(entries)
        estimates = describe_columns(track.setup, ids, columns, entries, export.view)[:room]
        for estimate in estimates:
            estimate["name"] = name
        yield Piece(track.setup.filter.labels, estimates)
        room -= len(estimates)
        if not room:
            return


async def _smoothed(store: Store, steps: Steps) -> AsyncIterator[list[bytes]]:
    """All of the history takes part, so that an estimate is the same in any period."""
    track, setup = steps.track, steps.track.setup
    entries = await load_entries(store, track, oldest_kept(track), track.seq)

    def in_time_order() -> list[bytes]:
        order = map(seq_of, setup.entries.in_time_order(entries))
        by_seq = {seq_of(step): step for step in smoothed(track, entries)}
        return [by_seq[seq] for seq in dict.fromkeys(order)]

    yield await offload(_SMOOTHING_COST * setup.row_cost * len(entries), in_time_order)


async def _in_period(
    export: Export, steps: Steps, pages: AsyncIterator[list[bytes]]
) -> AsyncIterator[tuple[Columns, list[bytes]]]:
    """Estimates without a time are in the period that has no bounds."""
    setup = steps.track.setup
    size = max(1, _PIECE_BYTES // setup.entries.size)
    is_bounded = math.isfinite(export.start) or math.isfinite(export.end)
    async for page in pages:
        for at in range(0, len(page), size):
            entries = page[at : at + size]
            columns = setup.entries.unpack(entries)
            if is_bounded:
                times = columns.estimates[:, setup.filter.layout.time]
                [inside] = ((export.start <= times) & (times <= export.end)).nonzero()
                entries = [entries[index] for index in inside]
                columns = Columns(*(column[inside] for column in columns))
            if entries:
                yield columns, entries
