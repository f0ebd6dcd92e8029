"""One shared commit: read what is not cached, compute, write, and again where another was first."""

import asyncio
import os
import random
import time
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property

from service.runtime import metrics
from service.runtime.offload import offload
from service.schemas.problems import Problem, no_track
from service.store import CONFLICT, Claim, Store, StoreError, epoch_of
from service.tracking.any_order import step_any_order
from service.tracking.cache import TrackCache
from service.tracking.in_order import InOrder, step_in_order
from service.tracking.loading import Loaded, load_profile, load_tracks
from service.tracking.reaching import reach_back
from service.tracking.record import Change, Track, blank_track
from service.tracking.setup import LOG_ENTRIES_NEEDED, Setup
from service.tracking.submission import Job, Submission, Work, work_by_track

_CONFLICTS_BEFORE_CLAIM = 2
_CLAIM_SECONDS = (0.02, 10.0)
_LONGEST_PAUSE_MS = 10
_MOST_TURNS = 8  # of the event loop, by which answers are put off
# The work of a timeline, and of a row in it that may be late, counted in ordinary rows.
_TIMELINE_COST, _TIMELINE_ROW_COST = 40, 20


class Flight:
    def __init__(
        self, store: Store, cache: TrackCache, jobs: Sequence[Job], others_start: Callable[[], bool]
    ) -> None:
        self._others_start = others_start
        self._store = store
        self._cache = cache
        self._jobs = jobs
        self._profiles: dict[str | None, Setup | Problem] = {}
        self._claim: Claim | None = None
        self.rounds = 0
        self._round_seconds = 0.0
        self.unsettled: set[str] = set().union(*(job.ids for job in jobs))

    async def round(self) -> None:
        """Answers every track but those that met a conflict, which stay unsettled."""
        if self.rounds:
            await self._prepare_retry()
        elif any(job.submission.in_spans for job in self._jobs):
            self._jobs = [job.validated() for job in self._jobs]
            self.unsettled = set().union(*(job.ids for job in self._jobs))
        self.rounds += 1
        started = time.monotonic()
        tracks, unknown = await self._known_tracks()
        row_cost = max((each.row_cost for each in {t.setup for t in tracks.values()}), default=0)
        cost = row_cost * sum(len(job.ids) for job in self._jobs)
        in_order = await offload(cost, lambda: step_in_order(tracks, self._jobs))
        changes = in_order.changes
        if unknown or in_order.left:
            changes += await self._step_any_order([*unknown, *in_order.left])
        # The task starts once the commit has been sent.
        answering = asyncio.create_task(self._answer(in_order, cost))
        try:
            holder = self._claim.holder if self._claim else b""
            outcomes = await self._store.commit([change[1] for change in changes], holder)
        finally:
            await answering
        self.unsettled = self._settle(changes, outcomes)
        self._round_seconds = time.monotonic() - started

    def refuse(self, track_ids: Iterable[str], problem: Problem) -> None:
        for track_id in track_ids:
            for submission, indices in self._work[track_id]:
                submission.refuse(indices, problem)

    @cached_property
    def _work(self) -> dict[str, Work]:
        return work_by_track(self._jobs)

    async def _answer(self, in_order: InOrder, cost: float) -> None:
        """A request's next jobs go first, so that this work fills the wait for its last commit."""
        for _ in range(_MOST_TURNS if self._jobs[-1].submission.in_spans else 0):
            if not self._others_start():
                break
            await asyncio.sleep(0)
        await offload(cost, in_order.answer)

    async def _prepare_retry(self) -> None:
        await asyncio.sleep(random.uniform(0, min(self.rounds - 1, _LONGEST_PAUSE_MS)) / 1000)
        if self.rounds >= _CONFLICTS_BEFORE_CLAIM:
            least, most = _CLAIM_SECONDS
            milliseconds = round(1000 * min(least + 3 * self._round_seconds, most))
            self._claim = Claim(self._claim.holder if self._claim else os.urandom(8), milliseconds)

    async def _known_tracks(self) -> tuple[dict[str, Track], list[str]]:
        """The tracks that are cached, stored or new from a profile, and the ids of the others."""
        cached = self._cache.get
        tracks = {
            each: track for each in self.unsettled if (track := cached(each)) and track.memory
        }
        unknown = []
        if len(tracks) < len(self.unsettled):
            missing = list(self.unsettled.difference(tracks))
            for track_id, loaded in (await self._load(missing, 0)).items():
                start = (
                    loaded.track
                    if loaded
                    else self._new_track(track_id, self._work[track_id][0][0])
                )
                if isinstance(start, Track):
                    tracks[track_id] = start
                else:
                    unknown.append(track_id)
        return tracks, unknown

    def _new_track(self, track_id: str, submission: Submission) -> Track | Problem:
        profile = self._profiles.get(submission.profile)
        if isinstance(profile, Setup):
            return blank_track(track_id, self._store.address(track_id), profile)
        return profile or no_track(track_id)

    async def _step_any_order(self, track_ids: list[str]) -> list[Change]:
        # Always read afresh: these answers may write nothing, so no comparison would check them.
        found = await self._load(track_ids, LOG_ENTRIES_NEEDED)
        cost = 0.0
        for track_id, loaded in list(found.items()):
            rows = sum(len(indices) for _, indices in self._work[track_id])
            row_cost = loaded.track.setup.row_cost if loaded else 1
            cost += _TIMELINE_COST + rows * _TIMELINE_ROW_COST * row_cost
            try:
                if loaded:
                    await reach_back(self._store, loaded, self._work[track_id])
                    cost += len(loaded.entries) * row_cost * len(self._work[track_id])
            except Problem as problem:
                self.refuse([track_id], problem)
                del found[track_id]
        work = self._work
        timelines = await offload(cost, lambda: step_any_order(found, work, self._new_track))
        # A duplicate acknowledges an earlier write, which the replicas may still lack.
        confirm = self._store.waits_for_replicas
        return [each.change() for each in timelines if each.added or confirm]

    async def _load(self, track_ids: list[str], entries: int) -> dict[str, Loaded | None]:
        """Refuses the tracks that cannot be read, and reads the profiles of the absent ones."""
        found = {}
        results = await load_tracks(self._store, track_ids, entries, self._claim)
        for track_id, result in zip(track_ids, results, strict=True):
            if isinstance(result, Problem):
                self.refuse([track_id], result)
                continue
            found[track_id] = result
            if result is None:
                for submission, _ in self._work[track_id]:
                    await self._load_profile(submission.profile)
        return found

    async def _load_profile(self, name: str | None) -> None:
        if name is not None and name not in self._profiles:
            try:
                self._profiles[name] = await load_profile(self._store, name)
            except Problem as problem:
                self._profiles[name] = problem

    def _settle(self, changes: list[Change], outcomes: list[bytes | StoreError | None]) -> set[str]:
        """Returns the ids of the tracks that met a conflict."""
        conflicts, cached = set(), self._cache.get
        for (track, _, record, memory), outcome in zip(changes, outcomes, strict=True):
            if isinstance(outcome, bytes):
                track.version, track.record, track.memory = outcome, record, memory
                if cached(track.id) is not track:
                    self._cache.put(track)
                continue
            self._cache.drop(track.id)
            if outcome is CONFLICT:
                metrics.CONFLICTS.inc()
                conflicts.add(track.id)
            else:
                self.refuse([track.id], outcome)
        if wanted := [(each.epochs, ids) for each, ids, _ in self._jobs if each.epochs is not None]:
            results = zip(changes, outcomes, strict=True)
            found = {change[0].id: epoch_of(v) for change, v in results if isinstance(v, bytes)}
            for epochs, ids in wanted:
                epochs |= {track_id: found[track_id] for track_id in ids if track_id in found}
        return conflicts
