"""Decide which column holds each field, and in what unit."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from service.files.names import FIELDS, KINDS, QUANTITIES, Kind, matches
from service.files.options import FileError, ReadOptions, hint, shown
from service.files.units import (
    TIME_OF_DAY,
    Unit,
    find_unit,
    is_remark,
    named_unit,
    squeezed,
    unit_names,
)


class Column(NamedTuple):
    place: int
    header: str
    unit: Unit | None = None
    """None where neither the file nor an option gives one."""


class Headers:
    """A file's headers, with its first rows as evidence and the user's options as the last word."""

    def __init__(
        self, names: Sequence[str], sample: Sequence[Sequence[str]], options: ReadOptions
    ) -> None:
        self.names = names
        self.sample = sample
        self.options = options
        self.notes: list[str] = []
        self._matches = [matches(name) for name in names]
        self._named = {
            field: [self._locate(field, name) for name in self._listed(field, text)]
            for field, text in options.columns.items()
        }

    def cells(self, place: int) -> list[str]:
        """The sample's cells in a column, without the empty ones."""
        return [cell for row in self.sample if place < len(row) and (cell := row[place].strip())]

    def candidates(self, field: str) -> list[int]:
        """The columns with the best claim to a field."""
        if field in self._named:
            return self._named[field]
        taken = {place for places in self._named.values() for place in places}
        ranks = {
            place: found[field].rank
            for place, found in enumerate(self._matches)
            if field in found and place not in taken
        }
        best = min(ranks.values(), default=0)
        return [place for place, rank in ranks.items() if rank == best]

    def kinds(self) -> list[Kind]:
        """The types of sensor that are wanted and whose columns are here."""
        return [kind for kind in self._wanted_kinds() if not self._lacking(kind)]

    def choose(self) -> dict[str, list[int]]:
        """The column of each field that is wanted and present. Only `values` has several."""
        chosen: dict[str, list[int]] = {}
        for field in self._wanted_fields():
            places = self.candidates(field)
            # A header that is one field's own name is not also another's distant alias.
            owned = {
                place
                for other, used in chosen.items()
                for place in used
                if not (other.endswith("_std") and field.endswith("_std"))
            }
            if field not in self._named:
                places = [place for place in places if place not in owned]
            if places:
                chosen[field] = (
                    self._in_order(places) if field == "values" else [self._only(field, places)]
                )
        return chosen

    def column(self, field: str, place: int, unit_below: str = "") -> Column:
        """A column with its unit: from an option, else its header, else the row of units."""
        header, quantity = self.names[place], QUANTITIES.get(field)
        if quantity is None:
            return Column(place, header)
        if field in self.options.units:
            return Column(place, header, find_unit(self.options.units[field], quantity))
        match = self._matches[place].get(field)
        for text in (match.unit if match else _last_word(header, field), unit_below):
            if unit := named_unit(text, quantity):
                return Column(place, header, unit)
            if not is_remark(text):
                raise FileError(
                    f"column {shown(header)} is in {shown(text)}, which is not a known unit: give "
                    f"one of {unit_names(quantity)}, or a factor, "
                    f"with {hint('unit', field + '=UNIT')}"
                )
        by_name = match is not None and match.stem in ("tod", "timeofday")
        return Column(place, header, TIME_OF_DAY if by_name else None)

    def require_measurements(self) -> None:
        if self.kinds():
            return
        wanted = self._wanted_kinds() or KINDS
        nearest = max(wanted, key=lambda kind: sum(map(self._has, kind.components[:2])))
        raise self.missing(*self._lacking(nearest) or nearest.components[:1])

    def missing(self, *fields: str) -> FileError:
        return FileError(
            f"no column for {' and '.join(fields)} among {_listing(self.names)}: "
            f"name it with {hint('column', fields[0] + '=HEADER')}"
        )

    def _has(self, field: str) -> bool:
        return field in self._named or bool(self.candidates(field))

    def _takes(self, field: str) -> bool:
        return self.options.fields is None or field in self.options.fields

    def _wanted_kinds(self) -> list[Kind]:
        return [kind for kind in KINDS if self._takes(kind.components[0])]

    def _lacking(self, kind: Kind) -> list[str]:
        needed = [field for field in kind.components[:2] if self._takes(field)]
        if self.options.fields is None and needed[0] == "x":
            needed = ["x"]
        return [field for field in needed if not self._has(field)]

    def _wanted_fields(self) -> list[str]:
        wanted = {"track", "time", "date", "id", *filter(self._takes, ["sensor"])}
        for kind in self.kinds():
            wanted.update(filter(self._takes, kind.components + kind.extras))
            stds = zip(kind.components, kind.stds, strict=False)
            wanted.update(std for component, std in stds if self._takes(component))
        return [field for field in FIELDS if field in wanted]

    def _only(self, field: str, places: list[int]) -> int:
        """Settle rivals where nothing hangs on the choice, or where one is plainly the field."""
        if len(places) == 1:
            return places[0]
        places = [place for place in places if self.cells(place)] or places
        found = [self._matches[place][field] for place in places]
        alike = {
            (match.unit, *self.cells(place)) for place, match in zip(places, found, strict=True)
        }
        if len(alike) == 1:
            return places[0]
        bare = [place for place, match in zip(places, found, strict=True) if not match.unit]
        rivals = [self.names[place] for place in places]
        if len(bare) == 1 and len({match.stem for match in found}) == 1:
            self.notes.append(f"Of {_listing(rivals)}, {field} is read from {self.names[bare[0]]}.")
            return bare[0]
        choice = rivals[-1] if len(set(rivals)) > 1 else f"{places[-1] + 1}"
        raise FileError(
            f"{field} could be in any of the columns {_listing(rivals)}: "
            f"choose one with {hint('column', f'{field}={choice}')}"
        )

    def _in_order(self, places: list[int]) -> list[int]:
        if "values" in self._named:
            return places
        numbers = {int(self._matches[place]["values"].stem or 0): place for place in places}
        if max(numbers) - min(numbers) + 1 != len(places) or len(numbers) < len(places):
            raise FileError(
                f"the columns {_listing(self.names[place] for place in places)} are not numbered "
                f"in sequence: list them with {hint('column', 'values=FIRST,SECOND')}"
            )
        return [numbers[number] for number in sorted(numbers)]

    @staticmethod
    def _listed(field: str, text: str) -> list[str]:
        names = text.split(",") if field == "values" else [text]
        return [name.strip() for name in names if name.strip()]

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
            f"no column is called {shown(name)}; there are {_listing(self.names)}. "
            f"Correct {hint('column', field + '=HEADER')}"
        )


def _last_word(header: str, field: str) -> str:
    """The unit at the end of a header that only an option ties to its field: `Dist2Tgt (km)`."""
    words = header.replace("(", " ").replace("[", " ").replace("_", " ").split()
    return words[-1] if len(words) > 1 and named_unit(words[-1], QUANTITIES[field]) else ""


def _listing(names: Iterable[str]) -> str:
    listed = [shown(name) for name in names if name]
    return ", ".join(listed[:40]) + (", ..." if len(listed) > 40 else "")
