"""Reads as far back into a log as a request's rows can reach."""

import contextlib
import math

from service.runtime.offload import offload
from service.schemas import times
from service.schemas.limits import WINDOW
from service.schemas.problems import Problem
from service.store import Store
from service.tracking.entries import time_of
from service.tracking.loading import Loaded, load_entries
from service.tracking.submission import Work

_WORTH_A_PROBE = 1000  # entries that a row which is too late anyway would have read
_GROWTH = 4


async def reach_back(store: Store, loaded: Loaded, work: Work) -> None:
    """Extends the entries to the last request, and to a checkpoint before the earliest row."""
    track, entries = loaded
    setup, progress = track.setup, track.progress()
    seq, oldest = progress.seq, max(1, progress.seq + 1 - setup.keep)

    async def extend(first: int) -> bool:
        more = await load_entries(store, track, first, seq - len(entries))
        entries[:0] = more
        return bool(more)

    await extend(seq + 1 - progress.request_rows)
    if seq - len(entries) < oldest:
        return
    moments = await offload(sum(len(indices) for _, indices in work), lambda: _times_in(work))
    if max([progress.time, *moments]) >= progress.due:
        await extend(oldest)
        return
    earliest = min(moments, default=math.inf)
    while seq - len(entries) >= oldest and earliest <= progress.time:
        # A slot's step only ever gets earlier, so format 1's later revisions need not be read.
        steps = setup.entries.in_time_order(entries[WINDOW - 1 : WINDOW + 1])
        if any(time_of(step) < earliest for step in steps):
            return
        if seq - len(entries) - oldest > _WORTH_A_PROBE and oldest > 1:
            first = await load_entries(store, track, oldest, oldest)
            bound = max(map(time_of, setup.entries.in_time_order(first)), default=-math.inf)
            earliest = min((each for each in moments if not each < bound), default=math.inf)
        if earliest > progress.time or not await extend(max(oldest, seq - _GROWTH * len(entries))):
            return


def _times_in(work: Work) -> list[float]:
    moments = []
    for submission, indices in work:
        for index in indices:
            moment = submission.rows[index].get("time")
            if isinstance(moment, str):
                with contextlib.suppress(Problem):  # refused when the row is applied
                    moments.append(times.seconds(moment))
            elif moment is not None:
                moments.append(moment)
    return moments
