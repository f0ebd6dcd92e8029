"""Whether a table's speeds, courses, range rates and altitudes are used, and in what unit."""

from dataclasses import dataclass, field
from typing import Any

from service.files import FileError, Row, Table
from service.files.agreement import agreements, unit_of_time
from service.replay.sensors import SETTINGS

# Too little noise does more harm than too much.
_MARGIN = 1.5
_LEAST_STD = 0.3  # m/s
# A pressure altitude is some tens of metres from the true one.
_ALT_STD = 50.0


@dataclass
class Aids:
    units: dict[str, str] = field(default_factory=dict)
    unused: set[str] = field(default_factory=set)
    settings: dict[str, Any] = field(default_factory=dict)
    sentences: list[str] = field(default_factory=list)


def settle_aids(table: Table, sample: list[Row], *, picked: bool) -> Aids:
    """A sensor that was picked takes what agrees with the positions. A given one takes it all."""
    aids = Aids()
    for name, found in agreements(table, sample).items():
        header, setting = table.columns[name], SETTINGS[name]
        if not found and name == "speed" and "time" in table.without_unit:
            _require_seconds(table, sample)
        if found and found.unit.factor != 1:
            aids.units[name] = found.option
        how = f" in {found.unit.name}" if found and found.unit.name else ""
        if found and picked:
            std = max(
                aids.settings.get(setting, 0), _LEAST_STD, float(f"{_MARGIN * found.error:.2g}")
            )
            aids.settings[setting] = _ALT_STD if name == "alt" else std
            aids.sentences.append(
                f"Column {header} agrees with the positions{how}, so it is used, with {setting}."
            )
        elif picked:
            aids.unused.add(name)
            aids.sentences.append(
                f"Column {header} is not used: the positions do not bear it out in any usual unit. "
                f"A sensor with {setting} would use it."
            )
        elif name in aids.units:
            aids.sentences.append(
                f"Column {header} agrees with the positions{how}, and is read so."
            )
    return aids


def _require_seconds(table: Table, sample: list[Row]) -> None:
    if unit := unit_of_time(sample):
        raise FileError(
            f"the speeds say that column {table.columns['time']!r} is not in seconds: "
            f"give --unit time={unit}, or --unit time=s"
        )
