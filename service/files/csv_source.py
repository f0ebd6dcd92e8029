"""Rows from CSV."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import islice

from service.files.columns import SAMPLE_ROWS, Headers
from service.files.delimited import Delimited, Record
from service.files.derived import Derive, derived_columns
from service.files.fields import TEXT_FIELDS
from service.files.names import matches
from service.files.options import FileError, ReadOptions, shown
from service.files.plan import Plan
from service.files.rows import BadRow, CellError, NoFixError, Row, RowReader
from service.files.study import make_plan
from service.files.text import Text, as_western
from service.files.units import is_any_unit, squeezed

_SUMMARIES = {"total", "totals", "grand total", "sum", "average", "mean"}


class CsvSource:
    def __init__(self, text: Text, options: ReadOptions) -> None:
        self._file = Delimited(text, options)
        self._options = options
        names = self._file.headers
        records = islice(self._file.records(), SAMPLE_ROWS)
        sample = [cells for _, cells in records if isinstance(cells, list)]
        below = sample[0] if sample and self._are_units(sample[0]) else []
        above = self._file.above_header()
        self._skipped = int(bool(below))
        self._derived: dict[str, Derive] = derived_columns(names, sample[self._skipped :])
        units = below or (above if self._are_units(above, at_least=2) else [])
        self.own_columns = len(names)
        self.headers = Headers(
            [*names, *self._derived], self._evidence, options, units[: len(names)]
        )

    def plan(self) -> Plan:
        self.headers.require_measurements()
        plan = make_plan(self.headers, self._file.separator, self.own_columns)
        if "time" not in plan.columns and not plan.values:
            raise self.headers.missing("time")
        is_labelled = "track" in plan.columns or self._options.default_track is not None
        if not is_labelled and not self._options.unlabelled:
            reasons = [note for note in self.headers.notes if note.endswith("not the track.")]
            raise FileError(". ".join([str(self.headers.missing("track")), *reasons]))
        several_sensors = "sensor" in (self._options.fields or ())
        if several_sensors and "sensor" not in plan.columns:
            raise self.headers.missing("sensor")
        return plan

    def rows(self, plan: Plan) -> Iterator[tuple[int, Row | BadRow]]:
        return _refusing_summaries(self._rows(plan))

    def _are_units(self, cells: Sequence[str], at_least: int = 1) -> bool:
        """Whether the cells that go with times and measurements are units, not data."""
        named = {name.casefold() for name in self._options.columns.values()}
        judged = [
            as_western(cell).strip()
            for place, (header, cell) in enumerate(zip(self._file.headers, cells, strict=False), 1)
            if matches(header).keys() - {*TEXT_FIELDS, "fix"}
            or {header.casefold(), str(place)} & named
        ]
        if any(map(_is_data, judged)):
            return False
        return sum(cell == "-" or is_any_unit(cell) for cell in judged) >= at_least

    def _records(self) -> Iterator[Record]:
        records = islice(self._file.records(), self._skipped, None)
        return map(self._extended, records) if self._derived else records

    def _extended(self, record: Record) -> Record:
        line, cells = record
        width = self.own_columns
        if isinstance(cells, str):
            return record
        if len(cells) < width or not _blank(cells[width:]):
            return record if self._is_furniture(cells) else (line, _miscounted(cells, width))
        return line, cells[:width] + [derive(cells) for derive in self._derived.values()]

    def cells(self) -> Iterator[tuple[int, Sequence[str]]]:
        return ((line, cells) for line, cells in self._records() if isinstance(cells, list))

    def _evidence(self) -> Iterator[tuple[int, Sequence[str]]]:
        """Without totals and repeated headers, which would speak against their columns."""
        first = self._file.headers[0]
        for line, cells in self.cells():
            label = cells[0].strip() if cells else ""
            is_suspect = not label or label == first or label[0] in "#`" or _is_summary(label)
            if not (is_suspect and self._is_furniture(list(cells[: self.own_columns]))):
                yield line, cells

    def _rows(self, plan: Plan) -> Iterator[tuple[int, Row | BadRow]]:
        reader = RowReader(plan, self._options)
        width = len(self.headers.names)
        for line, cells in self._records():
            if isinstance(cells, str):
                yield line, BadRow(line, f"line {line}: {cells}")
                continue
            no_fix = False
            if len(cells) == width or (len(cells) >= reader.width and _blank(cells[width:])):
                try:
                    row = reader.read(cells)
                except CellError as error:
                    reason, no_fix = f"line {line}, {error}", isinstance(error, NoFixError)
                else:
                    yield line, row
                    continue
            else:
                reason = f"line {line}: {_miscounted(cells, width)}"
            if not self._is_furniture(cells[: self.own_columns] if self._derived else cells):
                yield line, BadRow(line, reason, reader.track_of(cells), no_fix)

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
        if isinstance(row, dict) and _is_summary(label := row.get("track", "")):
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


def _is_data(cell: str) -> bool:
    return any(map(str.isdigit, cell)) and not (is_any_unit(cell) or "wgs84" in squeezed(cell))


def _blank(cells: list[str]) -> bool:
    return not "".join(cells).strip()


def _miscounted(cells: list[str], width: int) -> str:
    return f"got {len(cells)} cells, and the header has {width}"
