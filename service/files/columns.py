"""Decide which column holds each field, and in what unit."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property
from itertools import islice
from typing import NamedTuple

from service.files.fields import FIELDS, KINDS, QUANTITIES, Kind
from service.files.names import LAST_RESORT, Match, matches
from service.files.numbers import is_missing
from service.files.options import FileError, ReadOptions, hint, shown
from service.files.units import Unit, find_unit, is_remark, named_unit, squeezed, unit_names
from service.files.zones import is_zone_name

Records = Callable[[], Iterator[tuple[int, Sequence[str]]]]
"""Starts a pass over a file's cells, a record at a time, each with its line."""

SAMPLE_ROWS = 200
"""The first rows, which are studied before any is read."""

_MOST_RIVALS = 8  # each may cost a pass over the file
_UNITS_BY_NAME = {"tod": "tod", "timeofday": "tod", "sog": "kn", "fl": "fl", "flightlevel": "fl"}


class Column(NamedTuple):
    place: int
    header: str
    unit: Unit | None = None
    """None where neither the file nor an option gives one."""


class Headers:
    """A file's headers, with its rows as evidence and the user's options as the last word."""

    def __init__(
        self,
        names: Sequence[str],
        records: Records,
        options: ReadOptions,
        units: Sequence[str] = (),
    ) -> None:
        self.names = names
        self.records = records
        self.options = options
        self.sample = [cells for _, cells in islice(records(), SAMPLE_ROWS)]
        self._cells: dict[int, list[str]] = {}
        self.notes: list[str] = []
        self.matches = [matches(name) for name in names]
        self.units = dict(enumerate(units))
        """The cells of a row of units, by place."""
        self.named = {
            field: [self._locate(field, name) for name in _listed(field, text)]
            for field, text in options.columns.items()
        }

    def cells(self, place: int) -> list[str]:
        """The sample's cells in a column, without the missing ones."""
        if place not in self._cells:
            cells = (row[place] for row in self.sample if place < len(row))
            self._cells[place] = [cell.strip(" \t\0") for cell in cells if not is_missing(cell)]
        return self._cells[place]

    def whole_column(self, place: int) -> Iterator[tuple[int, str]]:
        return ((line, cells[place]) for line, cells in self.records() if place < len(cells))

    def is_empty(self, place: int) -> bool:
        return not self.cells(place) and place in self._never_filled

    @cached_property
    def _never_filled(self) -> set[int]:
        empty = {place for field in FIELDS for place in self.ranked(field)[:_MOST_RIVALS]}
        for _, row in self.records():
            empty = {place for place in empty if place >= len(row) or is_missing(row[place])}
            if not empty:
                break
        return empty

    def ranked(self, field: str) -> list[int]:
        """The columns that could hold a field, the likeliest first."""
        if field in self.named:
            return self.named[field]
        taken = {place for places in self.named.values() for place in places}
        found = [i for i, each in enumerate(self.matches) if field in each and i not in taken]
        found.sort(key=lambda place: self.rank(field, place))
        return found if field == "values" else found[:_MOST_RIVALS]

    def rank(self, field: str, place: int) -> int:
        return -1 if field in self.named else self.match(field, place).rank

    def match(self, field: str, place: int) -> Match:
        return self.matches[place].get(field, Match(LAST_RESORT, "", ""))

    def best(self, field: str, places: Sequence[int]) -> list[int]:
        """Those of some ranked columns that have the best claim."""
        return [each for each in places if self.rank(field, each) == self.rank(field, places[0])]

    def takes(self, field: str) -> bool:
        return self.options.fields is None or field in self.options.fields

    def kinds(self) -> list[Kind]:
        """The types of sensor that are wanted and whose columns are here."""
        return [kind for kind in self._wanted_kinds() if not self._lacking(kind)]

    def column(self, field: str, place: int) -> Column:
        """A column with its unit: from an option, else its header, else the row of units."""
        header, quantity = self.names[place], QUANTITIES.get(field)
        if quantity is None:
            return Column(place, header)
        if field in self.options.units:
            return Column(place, header, find_unit(self.options.units[field], quantity))
        found = self.matches[place]
        match = found.get(field) or (found.get("fix_time") if field == "time" else None)
        for text in (
            match.unit if match else _last_word(header, field),
            self.units.get(place, ""),
        ):
            if unit := named_unit(text, quantity):
                return Column(place, header, unit)
            if not (is_remark(text) or (quantity == "time" and is_zone_name(text))):
                raise FileError(
                    f"column {shown(header)} is in {shown(text)}, which is not a known unit: give "
                    f"one of {unit_names(quantity)}, or a factor, "
                    f"with {hint('unit', field + '=UNIT')}"
                )
        by_name = _UNITS_BY_NAME.get(match.stem, "") if match else ""
        return Column(place, header, named_unit(by_name, quantity))

    def require_measurements(self) -> None:
        if self.kinds():
            return
        wanted = self._wanted_kinds() or KINDS
        nearest = max(wanted, key=lambda kind: sum(map(self._has, kind.components[:2])))
        if self.options.fields is None and not any(map(self._has, nearest.components[:2])):
            raise FileError(
                f"no columns for lat and lon, range and bearing, or x among {listing(self.names)}: "
                f"name each with {hint('column', 'lat=HEADER')}"
            )
        raise self.missing(*self._lacking(nearest) or nearest.components[:1])

    def missing(self, *fields: str) -> FileError:
        return FileError(
            f"no column for {' and '.join(fields)} among {listing(self.names)}: "
            f"name it with {hint('column', fields[0] + '=HEADER')}"
        )

    def doubt(self, field: str, places: Sequence[int]) -> FileError:
        rivals = [self.names[place] for place in places]
        choice = rivals[-1] if len(set(rivals)) > 1 else f"{places[-1] + 1}"
        return FileError(
            f"{field} could be in any of the columns {listing(rivals)}: "
            f"choose one with {hint('column', f'{field}={choice}')}"
        )

    def _has(self, field: str) -> bool:
        return field in self.named or bool(self.ranked(field))

    def _wanted_kinds(self) -> list[Kind]:
        return [kind for kind in KINDS if self.takes(kind.components[0])]

    def _lacking(self, kind: Kind) -> list[str]:
        needed = [field for field in kind.components[:2] if self.takes(field)]
        if self.options.fields is None and needed[0] == "x":
            needed = ["x"]
        return [field for field in needed if not self._has(field)]

    def _locate(self, field: str, name: str) -> int:
        """Find a column that an option names: by its header, loosely if need be, or its number."""
        for spelling in (str, str.casefold, squeezed):
            places = [
                i for i, header in enumerate(self.names) if spelling(header) == spelling(name)
            ]
            if len(places) == 1:
                return places[0]
            if places:
                raise FileError(
                    f"several columns are called {shown(name)}: choose one by its number "
                    f"with {hint('column', f'{field}={places[0] + 1}')}"
                )
        if name in map(str, range(1, len(self.names) + 1)):
            return int(name) - 1
        raise FileError(
            f"no column is called {shown(name)}; there are {listing(self.names)}. "
            f"Correct {hint('column', field + '=HEADER')}"
        )


def _listed(field: str, text: str) -> list[str]:
    names = text.split(",") if field == "values" else [text]
    return [name.strip() for name in names if name.strip()]


def _last_word(header: str, field: str) -> str:
    """The unit at the end of a header that only an option ties to its field: `Dist2Tgt (km)`."""
    words = header.replace("(", " ").replace("[", " ").replace("_", " ").split()
    return words[-1] if len(words) > 1 and named_unit(words[-1], QUANTITIES[field]) else ""


def listing(names: Iterable[str]) -> str:
    listed = [shown(name) for name in names if name]
    return ", ".join(listed[:40]) + (", ..." if len(listed) > 40 else "")
