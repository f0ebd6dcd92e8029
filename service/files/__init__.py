"""The one reader of CSV and NDJSON, behind both `POST /v1/measurements` and `replay`."""

from service.files.options import FileError, ReadOptions
from service.files.rows import BadRow, Row
from service.files.table import Format, Table, read_table, recognised_fields

__all__ = [
    "BadRow",
    "FileError",
    "Format",
    "ReadOptions",
    "Row",
    "Table",
    "read_table",
    "recognised_fields",
]
