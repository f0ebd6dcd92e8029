"""Live CSV and NDJSON. A stream cannot be studied first, so it must use the API's own names."""

import csv
import datetime
import re
from typing import Any

import orjson

from service.feeds import sensors
from service.feeds.harvest import Harvest
from service.feeds.lines import LineReader, number
from service.files import Row
from service.schemas.measurements import Row as ApiRow

_FIELDS = frozenset(ApiRow.__annotations__)
_TEXT = ("track", "sensor", "id")
_KINDS = {
    "lat": sensors.GPS,
    "range": sensors.AIR_RADAR,
    "x": sensors.local(sensors.GPS),
}
_SECOND = ("lon", "bearing", "y")
_ANYTHING = re.compile("")
_LARGEST = 1e300


def table_format(text: str) -> str | None:
    first = text.lstrip("\xef\xbb\xbf\r\n ").partition("\n")[0]
    if first.startswith("{") and any(f'"{name}"' in first for name in _KINDS):
        return "ndjson"
    headers = {header.strip('"\r ') for header in first.split(",")}
    return "csv" if "\n" in text and "time" in headers and headers & _KINDS.keys() else None


class TableReader(LineReader):
    def __init__(self, harvest: Harvest) -> None:
        super().__init__(harvest, _ANYTHING, _ANYTHING)
        self._headers: list[str] = []

    def _line(self, line: str) -> None:
        try:
            text = line.encode("latin-1").decode("utf-8-sig").strip()
            row = orjson.loads(text) if text.startswith("{") else self._cells(text)
            if row:
                self._add(row)
        except (ValueError, TypeError, OverflowError, csv.Error):
            self._harvest.skipped["lines that are not rows under the API's field names"] += 1

    def _cells(self, text: str) -> Row:
        cells = [cell.strip() for cell in next(csv.reader([text]), [])]
        if "time" in cells and not _KINDS.keys().isdisjoint(cells):
            self._headers = cells
        elif cells:
            named = zip(self._headers, cells, strict=True)
            return {name: _value(name, cell) for name, cell in named if cell and name in _FIELDS}
        return {}

    def _add(self, given: Row) -> None:
        # A null position is a missing component, and any other null is as good as absent.
        row = {k: v for k, v in given.items() if k in _FIELDS and (v is not None or k in _SECOND)}
        row["time"] = _seconds(row.get("time", self._arrived))
        for name in _TEXT:
            if name in row:
                row[name] = str(row[name])
        first = next((name for name in _KINDS if name in row), None)
        if first is None:
            self._harvest.skipped["with no position"] += 1
            return
        kind = _KINDS[first]
        name, kind = f"rows-{kind.noise['type']}", kind._replace(title="rows", scan_period=None)
        if sensor := self._harvest.sensor(name, kind):
            self._harvest.add(sensor, row)


def _value(name: str, cell: str) -> Any:
    return cell if name in _TEXT or name == "time" else float(cell)


def _seconds(time: Any) -> float:
    if (seconds := number(str(time), -_LARGEST, _LARGEST)) is not None:
        return seconds
    moment = datetime.datetime.fromisoformat(time)
    return moment.replace(tzinfo=moment.tzinfo or datetime.UTC).timestamp()
