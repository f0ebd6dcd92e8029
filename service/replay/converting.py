"""Write the rows that a replay would send, as CSV."""

from collections.abc import Iterator, Sequence
from itertools import chain, islice
from pathlib import Path

from service.files import BadRow, Row
from service.files.fields import KINDS
from service.replay.intake import Intake
from service.replay.job import ReplayError, Source, counted
from service.replay.opening import explained, open_intake
from service.replay.paths import open_input, open_output
from service.replay.report import Report
from service.replay.writing import as_text, write_rows

_ROWS_IN_WRITE = 2000


def convert(source: Source, output: Path | None) -> None:
    report = Report(show_bar=False)
    with (
        explained(source),
        open_input(source.file, output) as stream,
        open_output(output) as target,
        open_intake(source, stream, report.say) as intake,
    ):
        rows = _good_rows(intake, report)
        first = list(islice(rows, _ROWS_IN_WRITE))
        if not first and report.statuses:
            raise ReplayError("No row could be read")
        header = [name for field in intake.fields for name in _columns(field, intake.fields, first)]
        write_rows(target, [header])
        count, rows = 0, chain(first, rows)
        while some := list(islice(rows, _ROWS_IN_WRITE)):
            write_rows(target, (_cells(row, header) for row in some))
            count += len(some)
    left_out = f"; {report.statuses.total():,} left out" if report.statuses else ""
    report.say(f"{counted(count, 'row')} written{left_out}")


def _good_rows(intake: Intake, report: Report) -> Iterator[Row]:
    for _, row in intake.rows():
        if isinstance(row, BadRow):
            report.refused(row.reason, no_fix=row.no_fix)
        else:
            yield row


def _columns(field: str, fields: Sequence[str], rows: list[Row]) -> list[str]:
    """Lists are spread over the columns that the reader gathers them from."""
    if field == "values":
        return [
            f"value{n + 1}"
            for n in range(max((len(row.get(field, ())) for row in rows), default=0))
        ]
    if field == "std":
        pairs = (pair for kind in KINDS for pair in zip(kind.components, kind.stds, strict=False))
        return [std for name, std in pairs if name in fields and (name != "alt" or "lat" in fields)]
    return [field]


def _cells(row: Row, header: Sequence[str]) -> list[object]:
    if isinstance(values := row.get("values"), list):
        row = row | {f"value{place}": value for place, value in enumerate(values, 1)}
    if (std := row.get("std")) is not None:
        for kind in KINDS:
            if row.get(kind.components[0]) is not None:
                each = std if isinstance(std, list) else [std] * len(kind.stds)
                row = row | dict(zip(kind.stds, each, strict=False))
    return [as_text(cell) if isinstance(cell := row.get(name), str) else cell for name in header]
