"""Applies a request's scans: compute, commit to the tracker, deliver to the tracks, answer."""

import asyncio
import os
import time
from array import array
from collections import Counter
from typing import NamedTuple
from weakref import WeakValueDictionary

from service.runtime import metrics
from service.runtime.budget import Budget
from service.runtime.offload import offload
from service.schemas.limits import MAX_OPEN_ROWS
from service.schemas.measurements import Fields
from service.schemas.problems import Problem, shown
from service.schemas.trackers import MAX_ESTIMATES, MAX_SCANS
from service.store import Claim, StoreError, epoch_of
from service.trackers.answers import ScanView, answer_to, no_result
from service.trackers.batch import Batch
from service.trackers.keeper import Keeper, Opened
from service.trackers.metrics import DETECTIONS, SCANS
from service.trackers.result import Result, work_in
from service.trackers.scans import read_scans
from service.tracking.estimates import to_json

_CONFLICTS_BEFORE_LEASE = 2
_LEASE_MS = 500  # more than twice what the last attempt took
_LEASE_PAUSE_SECONDS = 0.02
_PATIENCE_SECONDS = 20.0
_ROWS_A_SCAN = MAX_ESTIMATES // MAX_SCANS
# Work, counted in ordinary rows: of a scan, of a detection, and of a byte of state in each scan.
_SCAN_COST, _DETECTION_COST, _STATE_COST = 60, 2, 1 / 400


class Reply(NamedTuple):
    answers: list[bytes]  # JSON, for each scan
    epoch: bytes
    applied: range  # the seqs that this request made


class Scanning:
    def __init__(self, keeper: Keeper) -> None:
        self._keeper = keeper
        self._rows = Budget(MAX_OPEN_ROWS, "detections")
        self._turns: WeakValueDictionary[str, asyncio.Lock] = WeakValueDictionary()

    async def apply(self, name: str, scans: list[Fields], is_array: bool, view: ScanView) -> Reply:
        """A worker's requests for one tracker are applied in the order of their arrival."""
        # An empty scan is answered with every track, so scans count as well as detections.
        size = sum(_ROWS_A_SCAN + len(scan["detections"]) for scan in scans)
        self._rows.take(size)
        try:
            return await self._reply(name, scans, is_array, view)
        finally:
            self._rows.give_back(size)

    async def _reply(self, name: str, scans: list[Fields], is_array: bool, view: ScanView) -> Reply:
        async with self._turns.setdefault(name, asyncio.Lock()):
            tracker, batch, results = await self._persist(name, scans, is_array)
        for status, count in Counter(verdict.status for verdict in batch.verdicts).items():
            SCANS.labels(status).inc(count)
        DETECTIONS.inc(sum(len(result.rows) for result in batch.results))

        def describe() -> list[bytes]:
            pairs = zip(results, batch.verdicts, strict=True)
            return [to_json(answer_to(tracker.setup, r, v.status, view)) for r, v in pairs]

        applied = range(batch.first_seq, batch.first_seq + len(batch.results))
        answers = await offload(work_in(results), describe)
        return Reply(answers, epoch_of(tracker.stored.version), applied)

    async def _persist(
        self, name: str, scans: list[Fields], is_array: bool
    ) -> tuple[Opened, Batch, list[Result]]:
        claim, conflicts = Claim(os.urandom(8), 0), 0
        # Beside an array's work a read costs little, and a wrong guess much.
        if len(scans) == 1 and (guess := self._keeper.guess(name)):
            try:
                if done := await self._attempt(guess, scans, is_array, claim.holder, True):
                    return guess, *done
            except StoreError:
                raise
            except Problem:
                pass  # the tracker may be another by now
        deadline = time.monotonic() + _PATIENCE_SECONDS
        while (started := time.monotonic()) < deadline:
            tracker = await self._keeper.open(name, claim)
            if tracker.stored.is_leased:
                await asyncio.sleep(_LEASE_PAUSE_SECONDS)
                continue
            tracker = await self._keeper.settled(tracker)
            if done := await self._attempt(tracker, scans, is_array, claim.holder):
                return tracker, *done
            metrics.CONFLICTS.inc()
            conflicts += 1
            if conflicts >= _CONFLICTS_BEFORE_LEASE:
                # Or a long request would be starved by short ones.
                took_ms = int(1000 * (time.monotonic() - started))
                claim = claim._replace(milliseconds=_LEASE_MS + 2 * took_ms)
        raise Problem(503, f"tracker {shown(name)} is busy with other scans; try again shortly")

    async def _attempt(
        self,
        tracker: Opened,
        scans: list[Fields],
        is_array: bool,
        holder: bytes,
        is_guess: bool = False,
    ) -> tuple[Batch, list[Result]] | None:
        """Gives a result for each scan; None if another worker came first, or may have."""
        keeper, (setup, stored) = self._keeper, tracker
        cost = len(scans) * (_SCAN_COST + _STATE_COST * len(stored.state))
        cost += _DETECTION_COST * sum(len(scan["detections"]) for scan in scans)

        def associate() -> tuple[Batch, int]:
            batch = Batch(setup, stored.state, set(array("q", stored.lost)))
            return batch, batch.associate(read_scans(setup, scans, is_array, time.time()), is_array)

        batch, new_tracks = await offload(cost, associate)
        earlier = await self._repeated(tracker, batch)
        if batch.has_changes:
            ids = await keeper.delivery.free_ids(setup, stored.issued, new_tracks)
            change = await offload(cost / 2, lambda: batch.conclude(ids, stored.issued))
            if not await keeper.commit(tracker, change, batch.results, holder):
                return None
        elif is_guess or not await keeper.store.confirm(setup.name, stored.version):
            return None  # a duplicate acknowledges an earlier commit, which must still stand
        by_seq = earlier | {result.seq: result for result in batch.results}
        return batch, [
            no_result(seq, scan) if status == "too_late" else by_seq[seq]
            for status, seq, scan in batch.verdicts
        ]

    async def _repeated(self, tracker: Opened, batch: Batch) -> dict[int, Result]:
        """The results of earlier requests that this one repeats."""
        seqs = batch.repeated_seqs()
        results = await self._keeper.results(tracker, min(seqs), max(seqs)) if seqs else []
        by_seq = {result.seq: result for result in results}
        batch.recall(by_seq)
        return by_seq
