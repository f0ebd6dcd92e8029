"""CSV and NDJSON bodies, through the same reader as `steadytrack replay`."""

import re
from itertools import islice
from typing import Any, BinaryIO

from service.api.json_shape import too_many_rows
from service.api.queries import BulkQuery
from service.files import BadRow, FileError, Format, ReadOptions, Table, read_table
from service.files.agreement import agreements
from service.schemas.limits import MAX_REQUEST_ROWS
from service.schemas.problems import Problem
from service.tracking.setup import Setup

# The work of reading one row, counted in ordinary rows.
TABLE_COST = 4
_ROWS_STUDIED = 1000
TABLE_FORMATS: dict[str, Format] = {
    "text/csv": "csv",
    "text/tab-separated-values": "csv",
    "application/x-ndjson": "ndjson",
    "application/ndjson": "ndjson",
    "application/jsonl": "ndjson",
}


def read_rows(
    file: BinaryIO, content_type: str, query: BulkQuery, profile: Setup | None
) -> tuple[list[Any], Table]:
    """Each row's fields, or its Problem."""
    media_type = content_type.partition(";")[0].strip().lower()
    charset = re.search(r'charset="?([\w-]+)', content_type, re.IGNORECASE)
    # Many clients declare UTF-8 whatever they send, and the reader tries that first anyway.
    declared = charset[1] if charset and charset[1].lower() not in ("utf-8", "utf8") else None
    try:
        options = ReadOptions.parse(
            query.column,
            query.unit,
            day_first=query.day_first,
            encoding=query.encoding or declared,
            decimal=query.decimal,
            fields=profile.rows.fields if profile else None,
        )
        table = read_table(file, options, TABLE_FORMATS.get(media_type))
        rows = [
            Problem(422, row.reason) if isinstance(row, BadRow) else row
            for row in islice(table, MAX_REQUEST_ROWS + 1)
        ]
        if table.format == "csv":
            _require_stated_units(table, rows)
    except FileError as error:
        raise Problem(422, str(error)) from None
    if len(rows) > MAX_REQUEST_ROWS:
        raise too_many_rows()
    return rows, table


def _require_stated_units(table: Table, rows: list[Any]) -> None:
    """The next request may be too short to show a unit, so one is asked for and never assumed."""
    if {"speed", "range_rate", "alt"}.isdisjoint(table.without_unit):
        return
    sample = [row for row in rows[:_ROWS_STUDIED] if isinstance(row, dict)]
    for name, found in agreements(table, sample).items():
        if found and found.unit.factor != 1 and name in table.without_unit:
            raise FileError(
                f"column {table.columns[name]!r} agrees with the positions in {found.unit.name}: "
                f"give unit={name}={found.option}, or unit={name}=1 to take it as it stands"
            )
