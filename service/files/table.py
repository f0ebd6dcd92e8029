"""Open a file as a table of measurements."""

from collections.abc import Iterator, Mapping
from typing import BinaryIO, Literal

from service.files.csv_source import CsvSource
from service.files.names import QUANTITIES
from service.files.ndjson_source import NdjsonSource, content_lines
from service.files.options import FileError, ReadOptions
from service.files.plan import TEXT_FIELDS
from service.files.rows import BadRow, Row
from service.files.survey import has_western_ids
from service.files.text import Text

Format = Literal["csv", "ndjson"]


class Table:
    """The rows of a file, read as they are asked for. Each pass starts from the top."""

    def __init__(self, text: Text, source: CsvSource | NdjsonSource) -> None:
        self._source = source
        self._plan = plan = source.plan()
        if text.has_stray_bytes():
            for name, column in plan.columns.items():
                cells = source.whole_column(column.place)
                if name in TEXT_FIELDS and has_western_ids(cells, column.header):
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

    def __iter__(self) -> Iterator[Row | BadRow]:
        return (row for _, row in self.numbered())

    def numbered(self) -> Iterator[tuple[int, Row | BadRow]]:
        """Each row with the line that it starts on."""
        return self._source.rows(self._plan)


def read_table(stream: BinaryIO, options: ReadOptions, format: Format | None = None) -> Table:
    """Study a seekable file, and raise FileError now if it is unreadable or ambiguous."""
    text = Text(stream, options.encoding)
    return Table(text, _open(text, options, format))


def recognised_fields(stream: BinaryIO, options: ReadOptions) -> set[str]:
    """The components that a file has columns for, before any choice between rivals is made."""
    headers = _open(Text(stream, options.encoding), options, None).headers
    headers.require_measurements()
    return {
        name for kind in headers.kinds() for name in kind.components if headers.candidates(name)
    }


def _open(text: Text, options: ReadOptions, format: Format | None) -> CsvSource | NdjsonSource:
    if format is None:
        first = next((line for _, line in content_lines(text)), "")
        if first == "[" or first[:20].replace(" ", "").startswith("[{"):
            raise FileError("the file is one JSON array; expected CSV, or one object on each line")
        format = "ndjson" if first.startswith("{") else "csv"
    return CsvSource(text, options) if format == "csv" else NdjsonSource(text, options)
