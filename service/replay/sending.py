"""Send the rows that name their tracks, and keep the answers."""

from typing import Any

import orjson

from service.replay.job import Job
from service.replay.layout import Layout
from service.replay.report import Report
from service.replay.spool import Outcome, Pending, Spool
from steadytrack import Client, Estimate, Problem, ServiceError

Steps = list[tuple[int, int, str]]
"""For `Spool.advance`."""


class Results:
    """Where answers go. The first estimate's layout gives the output its columns."""

    def __init__(self, spool: Spool, report: Report) -> None:
        self.spool = spool
        self.report = report
        self.columns: list[str] | None = None
        self.room_for: set[str] = set()
        """Columns that the first estimate may lack."""
        self._outcomes: list[Outcome] = []

    def layout_of(self, full: Estimate) -> Layout:
        layout = Layout(full, self.columns, self.room_for)
        self.columns = layout.columns
        return layout

    def estimated(
        self, row: Pending, estimate: Estimate, layout: Layout, candidate: int | None = None
    ) -> None:
        status, reason = estimate["status"], estimate.get("reason")
        numbers = layout.numbers(estimate)
        self.add(
            Outcome(
                row.number, status, reason, estimate["seq"], estimate["weight"], numbers, candidate
            )
        )

    def add(self, outcome: Outcome) -> None:
        self.report.statuses[outcome.status] += 1
        if outcome.reason:
            self.report.set_aside[outcome.reason] += 1
        self._outcomes.append(outcome)

    def refused(self, row: Pending, detail: str) -> None:
        self.report.refused(f"line {row.line}: {detail}")
        self._outcomes.append(Outcome(row.number, "invalid"))

    def store(self) -> None:
        self.spool.record(self._outcomes)
        self.report.advance(len(self._outcomes))
        self._outcomes.clear()


class Sender:
    def __init__(self, job: Job, client: Client, results: Results, profile: str) -> None:
        self._job = job
        self._client = client
        self._results = results
        self._profile = profile
        self.layout: Layout | None = None

    def send(self, batch: list[Pending]) -> Steps:
        answers = self._client.bulk(
            map(self._row, batch), profile=self._profile, detail="brief" if self.layout else "full"
        )
        steps = []
        for pending, answer in zip(batch, answers, strict=True):
            seq = 0
            if answer["status"] == "invalid":
                _require_row_at_fault(answer["error"])
                self._results.refused(pending, answer["error"]["detail"])
            else:
                self.layout = self.layout or self._results.layout_of(answer)
                self._results.estimated(pending, answer, self.layout)
                seq = answer["seq"]
            steps.append((1, seq, str(pending.track)))
        return steps

    def _row(self, pending: Pending) -> dict[str, Any]:
        row: dict[str, Any] = orjson.loads(pending.body)
        row["track"] = f"{self._job.prefix}{pending.track}"
        return row


def _require_row_at_fault(problem: Problem) -> None:
    """Stop where the service failed: going on would leave holes in tracks."""
    if problem["status"] >= 500:
        raise ServiceError(problem["status"], orjson.dumps(problem))
