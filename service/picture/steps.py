"""Tracks' kept estimates around a period, in time order, with late measurements in their places."""

import struct
from collections.abc import AsyncIterator, Sequence
from typing import NamedTuple

from service.schemas.limits import WINDOW
from service.store import Store
from service.store.spans import Log, spans
from service.tracking.loading import load_entries
from service.tracking.places import has_unknown_past
from service.tracking.record import Track
from service.tracking.setup import Setup

_FLOAT = struct.Struct("<d")
_PAGE_BYTES = 1 << 19


class Steps(NamedTuple):
    """Some slots of one track's log, which are read when they are asked for."""

    track: Track
    first: int
    last: int
    entries: list[bytes]  # if they are read already

    async def pages(self, store: Store) -> AsyncIterator[list[bytes]]:
        track, form = self.track, self.track.setup.entries
        if self.entries:
            yield form.in_time_order(self.entries)
            return
        size = max(1, _PAGE_BYTES // form.size)
        for first in range(self.first, self.last + 1, size):
            last = min(self.last, first + size - 1)
            beyond = min(_revising_slots(track), track.seq - last)
            steps = form.steps(await load_entries(store, track, first, last + beyond))
            yield [step for step in steps[: -beyond or None] if not form.is_aside(step)]


async def steps_around(
    store: Store, tracks: Sequence[Track], start: float, end: float
) -> list[Steps]:
    """They include the last step before the period, and the first after it."""
    logs = [Log(t.address, t.version, t.setup.entries.size, _estimate_at(t.setup)) for t in tracks]
    found = []
    for track, span in zip(tracks, await spans(store, logs, start, end), strict=True):
        if span is not None:
            first, last, entries = span
            if first < (oldest := oldest_kept(track)):
                first, entries = oldest, entries[oldest - first :]
            if beyond := _revising_slots(track):
                last, entries = min(last + beyond, track.seq), []
            found.append(Steps(track, first, last, entries))
    return found


def oldest_kept(track: Track) -> int:
    """The log holds more than `history`, for retries. The present estimate is always shown."""
    return max(1, track.seq + 1 - max(1, track.setup.config.history))


def estimate_time(setup: Setup, entry: bytes) -> float:
    at = _estimate_at(setup) + _FLOAT.size * setup.filter.layout.time
    return float(_FLOAT.unpack_from(entry, at)[0])


def _estimate_at(setup: Setup) -> int:
    return _FLOAT.size * (1 + setup.filter.row_size)


def _revising_slots(track: Track) -> int:
    """In format 1, the steps that a late measurement moved are in its entry, up to this far on."""
    return WINDOW if has_unknown_past(track.progress().place) else 0
