"""Open a file as a table of measurements."""

from collections.abc import Iterator, Mapping
from typing import BinaryIO, Literal

from service.files.csv_source import CsvSource
from service.files.fields import QUANTITIES, TEXT_FIELDS
from service.files.json_objects import is_json
from service.files.ndjson_source import NdjsonSource
from service.files.options import ReadOptions, shown
from service.files.rows import BadRow, Row
from service.files.study.spelling import has_western_ids
from service.files.text import Text, as_western

Format = Literal["csv", "ndjson"]


class Table:
    """The rows of a file, read as they are asked for. Each pass starts from the top."""

    def __init__(self, text: Text, source: CsvSource | NdjsonSource) -> None:
        self._source = source
        self._plan = plan = source.plan()
        if text.has_stray_bytes():
            for name, column in plan.columns.items():
                cells = source.headers.whole_column(column.place)
                if name in TEXT_FIELDS and name != "name" and has_western_ids(cells, column.header):
                    plan.remarks[name] = "read as cp1252"
        self.format: Format = "csv" if isinstance(source, CsvSource) else "ndjson"
        self.columns: Mapping[str, str] = plan.described()
        """The header that each field is read from, with any unit or convention."""
        self.without_unit = [
            name for name, column in plan.columns.items() if name in QUANTITIES and not column.unit
        ]
        """The fields that are taken to be in metres, degrees or seconds, for want of a unit."""
        self.notes: list[str] = source.headers.notes
        """Whatever else was decided, in sentences."""
        self.looks_like_degrees = ""
        """A warning, where x and y could be longitude and latitude."""
        if plan.looks_like_degrees:
            x, y = plan.columns["x"].header, plan.columns["y"].header
            self.looks_like_degrees = (
                f"columns {shown(x)} and {shown(y)} look like degrees of longitude and latitude. "
                f"If they are, give --column lon={x} --column lat={y}"
            )

    def factor_of(self, name: str) -> float:
        """What a field's cells are multiplied by."""
        unit = self._plan.columns[name].unit
        return unit.factor if unit else 1.0

    def __iter__(self) -> Iterator[Row | BadRow]:
        return (row for _, row in self.numbered())

    def numbered(self) -> Iterator[tuple[int, Row | BadRow]]:
        """Each row with the line that it starts on."""
        return self._source.rows(self._plan)

    def other_columns(self) -> tuple[list[str], Iterator[tuple[int, list[str]]]]:
        """The headers of all but the track, time and position, and their cells on each line."""
        plan, headers = self._plan, self._source.headers
        main = {"track", "time", "date", *(name for kind in plan.kinds for name in kind.components)}
        read = {column.place for name, column in plan.columns.items() if name in main}
        read |= {column.place for column in plan.values} | set(plan.hemispheres.values())
        places = [i for i in range(self._source.own_columns) if i not in read and headers.names[i]]
        records = (
            (line, [as_western(cells[place]) if place < len(cells) else "" for place in places])
            for line, cells in self._source.cells()
        )
        return [headers.names[place] for place in places], records


def read_table(stream: BinaryIO, options: ReadOptions, format: Format | None = None) -> Table:
    """Study a seekable file, and raise FileError now if it is unreadable or ambiguous."""
    text = Text(stream, options.encoding)
    return Table(text, _open(text, options, format))


def recognised_fields(
    stream: BinaryIO, options: ReadOptions, format: Format | None = None
) -> dict[str, int]:
    """The fields that a file has columns for, each with its header's rank: 0 is its own name."""
    headers = _open(Text(stream, options.encoding), options, format).headers
    headers.require_measurements()
    found = {}
    for kind in headers.kinds():
        for name in (*kind.components, "sensor"):
            for place in headers.ranked(name):
                if name in kind.components[:2] or not headers.is_empty(place):
                    found[name] = headers.rank(name, place)
                    break
    return found


def _open(text: Text, options: ReadOptions, format: Format | None) -> CsvSource | NdjsonSource:
    if format is None:
        format = "ndjson" if is_json(text) else "csv"
    return CsvSource(text, options) if format == "csv" else NdjsonSource(text, options)
