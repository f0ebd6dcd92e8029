"""Reads a tracker and its results, and sees that its tracks hold every committed scan."""

import asyncio
import contextlib
import logging
from array import array
from typing import NamedTuple

from service.runtime.offload import offload
from service.schemas.limits import MAX_PAGE
from service.schemas.problems import Problem, shown
from service.store import Claim, Store, StoreError, epoch_of
from service.store.trackers import Change, StoredTracker, TrackerStore
from service.trackers.delivery import Delivery, parcels_of
from service.trackers.latest import Latest
from service.trackers.progress import FORMAT
from service.trackers.result import Result, work_in
from service.trackers.setup import TrackerSetup, tracker_setup
from service.tracking.cache import TrackCache

_SWEEP_SECONDS = 60.0
_SWEEP_AGAIN_SECONDS = 1.0

log = logging.getLogger(__name__)


class Opened(NamedTuple):
    setup: TrackerSetup
    stored: StoredTracker


def no_tracker(name: str) -> Problem:
    return Problem(404, f"there is no tracker {shown(name)}; create it with PUT /v1/trackers/NAME")


def opened(name: str, stored: StoredTracker | None) -> Opened:
    if stored is None:
        raise no_tracker(name)
    if stored.format == FORMAT:
        with contextlib.suppress(ValueError, Problem):
            return Opened(tracker_setup(name, stored.config), stored)
    advice = "it is left as it is: upgrade the service, or delete it"
    raise Problem(
        409, f"tracker {shown(name)} is in a form that this release cannot read; {advice}"
    )


class Keeper:
    def __init__(self, store: Store, cache: TrackCache) -> None:
        self.store = TrackerStore(store)
        self.delivery = Delivery(store, cache)
        self._latest = Latest()
        self._needs_sweep = asyncio.Event()

    async def open(self, name: str, claim: Claim | None = None) -> Opened:
        """As it stands in the store, which leaves out a state that this worker has."""
        known = self._latest.get(name)
        setup, stored = opened(
            name, await self.store.read(name, known.version if known else b"", claim)
        )
        if known and known.version == stored.version:
            stored = stored._replace(state=known.state)
        return Opened(setup, stored)

    def guess(self, name: str) -> Opened | None:
        """As it probably stands, which saves a read. Only a commit on it shows that it does."""
        stored = self._latest.guess(name)
        return stored and opened(name, stored)

    async def commit(
        self, tracker: Opened, change: Change, results: list[Result], holder: bytes
    ) -> bool:
        """Commits scans and delivers them. False if another worker came first."""
        setup, stored = tracker
        plan = await self.delivery.plan(setup, results)
        writes = plan.writes if plan else None
        try:
            done = await self.store.commit(setup.name, stored.version, change, holder, writes)
        except StoreError:
            self.sweep_soon()  # it may have applied
            raise
        if done is None:
            return False
        lost = b""
        if plan and done.tracks is not None:
            self.delivery.carried_out(plan, done.tracks)
        else:
            lost = await self._deliver(setup, done.version, change.seq, results)
        now = stored._replace(
            version=done.version,
            seq=change.seq,
            time=change.time,
            issued=change.issued,
            delivered=change.seq,
            lost=lost,
            state=change.state,
        )
        self._latest.put(setup.name, stored.version, now)
        return True

    async def results(self, tracker: Opened, first: int, last: int) -> list[Result]:
        """Those of them that are still kept."""
        setup, stored = tracker
        results: list[Result] = []
        while first <= last:
            page = await self.store.scans(setup.name, first, last)
            if not (page and page.scans and epoch_of(page.version) == epoch_of(stored.version)):
                break
            results += [Result.unpacked(each, setup.tracks) for each in page.scans]
            first = results[-1].seq + 1
        return results

    async def settled(self, tracker: Opened) -> Opened:
        """Finishes a delivery that another worker has begun, and may have died over."""
        while tracker.stored.delivered < tracker.stored.seq:
            setup, stored = tracker
            results = await self.results(tracker, stored.delivered + 1, stored.seq)
            # No track may get a scan that a failover has taken, or could take, from its tracker.
            if await self.store.confirm(setup.name, stored.version):
                lost = await self._deliver(setup, stored.version, stored.seq, results)
                return Opened(setup, stored._replace(delivered=stored.seq, lost=lost))
            tracker = await self.open(setup.name)
        return tracker

    async def _deliver(
        self, setup: TrackerSetup, version: bytes, seq: int, results: list[Result]
    ) -> bytes:
        """Returns the lost ids' numbers, packed."""
        try:
            parcels = await offload(work_in(results) / 4, lambda: parcels_of(setup, results))
            lost = array("q", await self.delivery.deliver(setup, parcels)).tobytes()
            await self.store.mark_delivered(setup.name, version, seq, lost)
        except BaseException:
            self.sweep_soon()
            raise
        return lost

    def sweep_soon(self) -> None:
        self._needs_sweep.set()

    async def sweep_forever(self) -> None:
        """Settles the trackers that get no further request: at the start, and after a failure."""
        while True:
            self._needs_sweep.clear()
            try:
                await self._sweep()
            except StoreError:
                self.sweep_soon()
            except Exception:
                log.exception("settling trackers failed unexpectedly")
            with contextlib.suppress(TimeoutError):
                await asyncio.wait_for(self._needs_sweep.wait(), _SWEEP_SECONDS)
            await asyncio.sleep(_SWEEP_AGAIN_SECONDS)

    async def _sweep(self) -> None:
        last = None
        while names := await self.store.names_after(last, MAX_PAGE):
            for name, stored in zip(names, await self.store.heads(names), strict=True):
                if stored and stored.delivered < stored.seq and stored.format == FORMAT:
                    await self.settled(opened(name, stored))
            last = names[-1]
