"""Everything that is decided about a file before its first row is read."""

from dataclasses import dataclass, field

from service.files.columns import Column
from service.files.fields import QUANTITIES, Kind
from service.files.units import Unit, default_unit

HEMISPHERES = {"lat": "NS", "lon": "EW"}


@dataclass
class Plan:
    """Where each field is, and how it is written."""

    kinds: list[Kind]
    columns: dict[str, Column] = field(default_factory=dict)
    values: list[Column] = field(default_factory=list)
    decimal: dict[int, str | None] = field(default_factory=dict)
    day_first: bool | None = None
    zone: float = 0.0
    """Seconds ahead of UTC, where the time's header says so."""
    hemispheres: dict[str, int] = field(default_factory=dict)
    no_fix: frozenset[str] = frozenset()
    """The cells of the `fix` column, in lower case, that disown a row's position."""
    id_separator: str | None = None
    """Where the tracks' ids are whole numbers: what parts their thousands, if anything."""
    looks_like_degrees: bool = False
    """Of x and y."""
    remarks: dict[str, str] = field(default_factory=dict)
    """What was worked out about a field, to be shown beside its header."""

    def is_aid(self, name: str) -> bool:
        is_component = any(name in kind.components for kind in self.kinds)
        return not is_component and any(name in kind.aids for kind in self.kinds)

    def used(self) -> set[int]:
        columns = (*self.columns.values(), *self.values)
        return {column.place for column in columns} | set(self.hemispheres.values())

    def set_unit(self, name: str, unit: Unit | None) -> None:
        self.columns[name] = self.columns[name]._replace(unit=unit)

    def described(self) -> dict[str, str]:
        """Each field's header, with whatever changes how it is read."""
        described = {}
        for name, column in sorted(
            self.columns.items(), key=lambda item: item[0] not in ("track", "time")
        ):
            unit = column.unit if name in QUANTITIES else None
            converted = unit and unit != default_unit(QUANTITIES[name])
            remark = unit.name if unit and converted else self.remarks.get(name)
            described[name] = f"{column.header} ({remark})" if remark else column.header
        if self.values:
            described["values"] = ", ".join(column.header for column in self.values)
        return described
