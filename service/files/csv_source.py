"""Rows from CSV."""

from collections.abc import Iterable, Iterator
from itertools import islice

from service.files.columns import Headers
from service.files.delimited import Delimited
from service.files.options import ReadOptions, shown
from service.files.plan import Plan, make_plan
from service.files.rows import BadRow, CellError, Row, RowReader
from service.files.survey import SAMPLE_ROWS, Cells
from service.files.text import Text, as_western

_SUMMARIES = {"total", "totals", "grand total", "sum", "average", "mean"}


class CsvSource:
    def __init__(self, text: Text, options: ReadOptions) -> None:
        self._file = Delimited(text, options)
        self._options = options
        records = islice(self._file.records(), SAMPLE_ROWS)
        sample = [cells for _, cells in records if isinstance(cells, list)]
        self.headers = Headers(self._file.headers, sample, options)

    def plan(self) -> Plan:
        self.headers.require_measurements()
        plan = make_plan(self.headers, self._file.separator, self.whole_column)
        if "time" not in plan.columns and not plan.values:
            raise self.headers.missing("time")
        if "track" not in plan.columns and self._options.default_track is None:
            raise self.headers.missing("track")
        several_sensors = "sensor" in (self._options.fields or ())
        if several_sensors and "sensor" not in plan.columns:
            raise self.headers.missing("sensor")
        return plan

    def whole_column(self, place: int) -> Cells:
        for line, cells in self._file.records():
            if isinstance(cells, list) and place < len(cells):
                yield line, cells[place]

    def rows(self, plan: Plan) -> Iterator[tuple[int, Row | BadRow]]:
        return _refusing_summaries(self._rows(plan))

    def _rows(self, plan: Plan) -> Iterator[tuple[int, Row | BadRow]]:
        reader = RowReader(plan, self._options)
        width = len(self._file.headers)
        for line, cells in islice(self._file.records(), int(plan.has_row_of_units), None):
            if isinstance(cells, str):
                yield line, BadRow(line, f"line {line}: {cells}")
                continue
            if len(cells) == width or (len(cells) >= reader.width and _blank(cells[width:])):
                try:
                    row = reader.read(cells)
                except CellError as error:
                    reason = f"line {line}, {error}"
                else:
                    yield line, row
                    continue
            else:
                reason = f"line {line}: got {len(cells)} cells, and the header has {width}"
            if not self._is_furniture(cells):
                yield line, BadRow(line, reason, reader.track_of(cells))

    def _is_furniture(self, cells: list[str]) -> bool:
        """Whether an unreadable record is no measurement: a comment, a total, the header again."""
        filled = [as_western(cell).strip() for cell in cells if cell.strip()]
        if not filled or filled == [header for header in self._file.headers if header]:
            return True
        if filled[0].startswith(("#", "```")) and len(cells) < len(self._file.headers):
            return True
        return _is_summary(filled[0])


def _is_summary(label: str) -> bool:
    return label.lower().rstrip(":") in _SUMMARIES


def _refusing_summaries(
    rows: Iterable[tuple[int, Row | BadRow]],
) -> Iterator[tuple[int, Row | BadRow]]:
    """Totals can read as a measurement. They close the file, under a label that is used once."""
    tracks: set[str] = set()
    held: dict[str, tuple[int, Row]] = {}
    for count, (line, row) in enumerate(rows):
        if isinstance(row, dict) and _is_summary(label := row["track"]):
            if count and label not in tracks and label not in held:
                held[label] = line, row
                continue
            tracks.add(label)
        if held:
            tracks.update(held)
            yield from held.values()
            held.clear()
        yield line, row
    for label, (line, _) in held.items():
        reason = f"{shown(label)} closes the file, so it is taken for a summary and not a track"
        yield line, BadRow(line, f"line {line}: {reason}", label)


def _blank(cells: list[str]) -> bool:
    return not "".join(cells).strip()
