"""The histories of many tracks, one after another."""

import math
from collections.abc import AsyncIterator
from typing import NamedTuple

from service.picture.formats import Piece
from service.picture.selection import Period, Selection, readable, selected
from service.picture.steps import Steps, estimate_time, oldest_kept, steps_around
from service.picture.turns import give_way
from service.runtime.offload import offload
from service.store import Store
from service.tracking.entries import seq_of
from service.tracking.estimates import View, describe
from service.tracking.history import smoothed
from service.tracking.loading import load_entries
from service.tracking.meta import name_in_meta
from service.tracking.record import Track
from service.tracking.setup import Setup

_PIECE_BYTES = 12_000  # described, they take many times the room
_SMOOTHING_COST = 20  # of one entry, counted in ordinary rows


class Export(NamedTuple):
    selection: Selection
    start: float
    end: float
    smooth: bool
    limit: int  # of each track
    view: View
    only_on_earth: bool


class _Run(NamedTuple):
    track: Track
    steps: list[bytes]


async def exported(store: Store, export: Export) -> AsyncIterator[Piece]:
    """Short histories share a piece, since describing one has a fixed cost."""
    runs: list[_Run] = []
    room = _PIECE_BYTES
    async for run in _runs(store, export):
        if runs and (room <= 0 or run.track.setup is not runs[0].track.setup):
            yield _piece(runs, export.view)
            runs, room = [], _PIECE_BYTES
        runs.append(run)
        room -= len(run.steps) * run.track.setup.entries.size
    if runs:
        yield _piece(runs, export.view)


def _piece(runs: list[_Run], view: View) -> Piece:
    setup = runs[0].track.setup
    ids = [track.id for track, steps in runs for _ in steps]
    names = {track.id: name_in_meta(track.meta) for track, _ in runs}
    estimates = describe(setup, ids, [step for run in runs for step in run.steps], view)
    for estimate in estimates:
        estimate["name"] = names[estimate["track"]]
    return Piece(setup.filter.labels, estimates)


async def _runs(store: Store, export: Export) -> AsyncIterator[_Run]:
    selection = export.selection._replace(period=Period(export.start))
    async for found in selected(store, selection, None, memory=export.smooth):
        tracks = [
            loaded.track
            for _, loaded in readable(found)
            if loaded.track.setup.filter.on_earth or not export.only_on_earth
        ]
        for steps in await steps_around(store, tracks, export.start, export.end):
            if not await _entered_the_box(store, export, steps):
                await give_way()
                continue
            pages = _smoothed(store, steps) if export.smooth else steps.pages(store)
            room = export.limit
            async for inside in _in_period(export, steps.track.setup, pages):
                yield _Run(steps.track, inside[:room])
                if (room := room - len(inside)) <= 0:
                    break


async def _entered_the_box(store: Store, export: Export, steps: Steps) -> bool:
    box, setup = export.selection.box, steps.track.setup
    if box:
        async for inside in _in_period(export, setup, steps.pages(store)):
            if box.holds(setup.filter, setup.entries.unpack(inside).estimates).any():
                return True
    return not box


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
    export: Export, setup: Setup, pages: AsyncIterator[list[bytes]]
) -> AsyncIterator[list[bytes]]:
    """A few steps at a time. Those without a time are in the period that has no bounds."""
    size, start, end = max(1, _PIECE_BYTES // setup.entries.size), export.start, export.end
    async for page in pages:
        for at in range(0, len(page), size):
            steps = page[at : at + size]
            if math.isfinite(start) or math.isfinite(end):
                steps = [step for step in steps if start <= estimate_time(setup, step) <= end]
            if steps:
                yield steps
