"""Send the rows that have no track to a tracker, as scans, and trace each to its track."""

from collections.abc import Iterable

import orjson

from service.files import Row
from service.files.scans import Scan, Scanner
from service.replay.job import Job
from service.replay.layout import Layout
from service.replay.sending import Results, Steps
from service.replay.spool import Outcome, Pending
from service.schemas.measurements import valid_measurement
from service.schemas.problems import Problem
from steadytrack import Client, ScanAnswer, ServiceError

MOST_SCANS = 500
"""In one request."""

_PAIRS = (("range", "bearing"), ("lat", "lon"))


class Associator:
    def __init__(
        self, job: Job, client: Client, results: Results, tracker: str, period: float | None
    ) -> None:
        self._job = job
        self._client = client
        self._results = results
        self._tracker = tracker
        self._scanner: Scanner[Pending] = Scanner(period)
        self._live: dict[str, int] = {}
        """The candidate of each confirmed track that has not ended."""
        self._steps: Steps = []
        self.layout: Layout | None = None
        self.scans = 0

    def send(self, batch: list[Pending]) -> Steps:
        scans = []
        for pending in batch:
            row = orjson.loads(pending.body)
            if fault := _fault_of(row):
                self._results.refused(pending, fault)
            else:
                scans += self._scanner.add(row, pending)
        return self._send_all(scans)

    def finish(self) -> Steps:
        steps = self._send_all(self._scanner.close()) + [(1, 0, track) for track in self._live]
        self._results.store()
        traced = self._results.spool.trace_plots()
        self._results.report.statuses.update(tentative=traced, clutter=-traced)
        return steps

    def _send_all(self, scans: list[Scan[Pending]]) -> Steps:
        self._steps = []
        for start in range(0, len(scans), MOST_SCANS):
            self._post(scans[start : start + MOST_SCANS])
        return self._steps

    def _post(self, scans: list[Scan[Pending]]) -> None:
        """A request is refused whole, so it is halved until the scan at fault stands alone."""
        try:
            answers = self._client.push_scans(
                self._tracker,
                [scan.body() for scan in scans],
                detail="brief" if self.layout else "full",
                candidates=True,
            )
        except ServiceError as error:
            if error.status not in (413, 422):
                raise
            if len(scans) > 1:
                self._post(scans[: len(scans) // 2])
                self._post(scans[len(scans) // 2 :])
            else:
                for row in scans[0].tags + scans[0].empty_tags:
                    self._results.refused(row, f"its scan was refused: {error.problem['detail']}")
            return
        for scan, answer in zip(scans, answers, strict=True):
            self._take(scan, answer)

    def _take(self, scan: Scan[Pending], answer: ScanAnswer) -> None:
        self.scans += 1
        if answer["status"] == "too_late":
            self._without_track(scan.tags + scan.empty_tags, "too_late")
            return
        self._follow(answer)
        estimates = {each["track"]: each for each in answer["tracks"]}
        found = zip(scan.tags, answer["assignments"], answer["candidates"], strict=True)
        for row, track, candidate in found:
            if track is not None and self.layout:
                estimate = estimates[track]
                self._results.estimated(row, estimate, self.layout, estimate["candidate"])
            else:
                self._results.add(Outcome(row.number, "clutter", candidate=candidate))
        self._without_track(scan.empty_tags, "clutter")

    def _follow(self, answer: ScanAnswer) -> None:
        for estimate in answer["tracks"]:
            self.layout = self.layout or self._results.layout_of(estimate)
            track = estimate["track"].removeprefix(self._job.prefix)
            if track not in self._live:
                self._live[track] = estimate["candidate"]
                self._results.spool.confirm(estimate["candidate"], track)
            if self._job.smooth:
                self._steps.append((0, estimate["seq"], track))
        for ended in answer["ended"]:
            if self._live.pop(track := ended.removeprefix(self._job.prefix), None) is not None:
                self._steps.append((1, 0, track))

    def _without_track(self, rows: Iterable[Pending], status: str) -> None:
        for row in rows:
            self._results.add(Outcome(row.number, status))


def _fault_of(row: Row) -> str | None:
    """Found here, a bad detection does not cost its whole scan."""
    try:
        valid_measurement(row)
    except Problem as problem:
        return problem.detail
    if not isinstance(row.get("time"), float | int):
        return "time: a detection needs one"
    for pair in (*_PAIRS, ("x", "y")):
        given = [name for name in pair if row.get(name) is not None]
        if len(given) == 1 and (pair in _PAIRS or "y" in row):
            return f"a detection needs both {pair[0]} and {pair[1]}"
    return None
