"""Gathers submissions into shared commits, keeping each track's rows in their order of arrival.

There is no timer: what arrives while commits are in flight goes into the next one.
"""

import asyncio
import logging
from collections import Counter, deque

from service.runtime import metrics
from service.runtime.budget import Budget
from service.schemas.limits import MAX_OPEN_ROWS
from service.schemas.problems import Problem
from service.store import Store
from service.tracking.cache import TrackCache
from service.tracking.flight import Flight
from service.tracking.submission import JOB_ROWS, Job, Submission

# One is computed while the store syncs another; more would only make each smaller.
_FLIGHTS = 2
# The jobs of a long request are full already, and with more in flight neither side waits.
_FULL_FLIGHTS = 4
# A flight that takes longer than this stops counting, so that it holds up only its own tracks.
_SLOW_FLIGHT_SECONDS = 0.02
_QUEUED_JOBS = 4  # of one submission
# A submission of up to this many rows is queued whole, and no later one overtakes it.
ORDERED_ROWS = _QUEUED_JOBS * JOB_ROWS

log = logging.getLogger(__name__)


class Dispatcher:
    def __init__(self, store: Store, cache: TrackCache) -> None:
        self._store = store
        self._cache = cache
        self._rows = Budget(MAX_OPEN_ROWS, "measurements")
        self._queue: deque[Job] = deque()
        self._busy_tracks: set[str] = set()
        self._counted: set[Flight] = set()
        self._tasks: set[asyncio.Task[None]] = set()
        self._dispatch_is_due = False

    def submit(self, submission: Submission) -> asyncio.Future[None]:
        """Queues the rows. The future is done when each has its answer and is durable."""
        self._rows.take(len(submission.rows))
        submission.done = asyncio.get_running_loop().create_future()
        submission.unfinished_jobs = len(submission.parts)
        for part in submission.parts[:_QUEUED_JOBS]:
            self._queue.append(Job(submission, *part))
        self._dispatch_soon()
        return submission.done

    async def drain(self) -> None:
        while self._queue or self._tasks:
            await asyncio.sleep(_SLOW_FLIGHT_SECONDS)

    def _dispatch_soon(self) -> None:
        # Not at once: the other requests of this turn of the event loop can then join.
        if self._queue and not self._dispatch_is_due and self._has_room():
            self._dispatch_is_due = True
            asyncio.get_running_loop().call_soon(self._dispatch)

    def _has_room(self) -> bool:
        most = _FULL_FLIGHTS if len(self._queue[0].submission.parts) > 1 else _FLIGHTS
        return len(self._counted) < most

    def _dispatch(self) -> None:
        """One flight a turn of the event loop, at the end of which its commit is sent."""
        self._dispatch_is_due = False
        if self._queue and self._has_room() and (jobs := self._take_jobs()):
            flight = Flight(self._store, self._cache, jobs, self._others_start)
            self._counted.add(flight)
            self._busy_tracks.update(flight.unsettled)
            task = asyncio.create_task(self._fly(flight, jobs))
            self._tasks.add(task)
            task.add_done_callback(self._tasks.discard)
            self._dispatch_soon()

    def _others_start(self) -> bool:
        return self._dispatch_is_due or not all(flight.rounds for flight in self._counted)

    def _take_jobs(self) -> list[Job]:
        taken: list[Job] = []
        passed: list[Job] = []
        passed_tracks: set[str] = set()
        rows = 0
        while self._queue and rows < JOB_ROWS:
            job = self._queue.popleft()
            ids = job.ids
            would_delay_others = taken and len(ids) > ORDERED_ROWS
            is_free = self._busy_tracks.isdisjoint(ids) and passed_tracks.isdisjoint(ids)
            if is_free and not would_delay_others:
                taken.append(job)
                rows += len(ids)
            else:
                passed.append(job)
                passed_tracks.update(ids)
        self._queue.extendleft(reversed(passed))
        return taken

    async def _fly(self, flight: Flight, jobs: list[Job]) -> None:
        slow = asyncio.get_running_loop().call_later(_SLOW_FLIGHT_SECONDS, self._uncount, flight)
        while jobs:
            attempted = flight.unsettled
            try:
                await flight.round()
            except Exception:
                log.exception("a commit failed unexpectedly")
                flight.refuse(flight.unsettled, Problem(500, "the service failed; see its log"))
                flight.unsettled = set()
            self._busy_tracks -= attempted - flight.unsettled
            jobs = self._finish(jobs, flight)
            slow.cancel()
            self._uncount(flight)

    def _finish(self, jobs: list[Job], flight: Flight) -> list[Job]:
        """Returns the jobs that still have an unsettled track."""
        unfinished = []
        statuses: list[str] = []
        for job in jobs:
            if flight.unsettled and not flight.unsettled.isdisjoint(job.ids):
                unfinished.append(job)
                continue
            submission = job.submission
            submission.unfinished_jobs -= 1
            if (unqueued := submission.unfinished_jobs - _QUEUED_JOBS + 1) > 0:
                self._queue.append(Job(submission, *submission.parts[-unqueued]))
            statuses += job.finish()
            if not submission.unfinished_jobs:
                self._rows.give_back(len(submission.rows))
                refused = len(submission.rows) - sum(len(ids) for ids, _ in submission.parts)
                statuses += ["invalid"] * refused
                if not submission.done.cancelled():
                    submission.done.set_result(None)
        for status, count in Counter(statuses).items():
            metrics.MEASUREMENTS.labels(status).inc(count)
        return unfinished

    def _uncount(self, flight: Flight) -> None:
        self._counted.discard(flight)
        self._dispatch_soon()
