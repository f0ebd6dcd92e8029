"""Whether a table's speeds, courses, range rates and altitudes are used, and in what unit."""

from dataclasses import dataclass, field
from typing import Any

from service.files import Row, Table, agreement
from service.files.agreement import AS_READ, HEIGHT_UNITS, SPEED_UNITS, Agreement, Paths
from service.files.fields import RADAR, Kind
from service.files.motion import paths_of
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


def settle_aids(table: Table, sample: list[Row], picked: Kind | None) -> Aids:
    """A sensor that was picked takes what agrees with the positions. A given one takes it all."""
    aids = Aids()
    is_radar = "range" in table.columns
    names = [name for name in SETTINGS if name in table.columns and (name != "alt" or is_radar)]
    paths = paths_of(row for row in sample if "track" in row) if names else []
    for name in names:
        header, setting = table.columns[name], SETTINGS[name]
        own = [
            path
            for path in paths
            if ("range" in path[0].row and not path[0].on_earth) == (name in RADAR.aids)
        ]
        found = _agreement(name, own, has_unit=name not in table.without_unit)
        if found and found.unit.factor != 1:
            # A negative factor has no name.
            factor = found.unit.factor * table.factor_of(name)
            aids.units[name] = found.unit.name if factor > 0 else repr(factor)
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


def _agreement(name: str, paths: Paths, *, has_unit: bool) -> Agreement | None:
    if name == "course":
        return agreement.course_agreement(paths)
    if name == "alt":
        unit = agreement.height_agreement(paths, [AS_READ] if has_unit else HEIGHT_UNITS)
        return Agreement(unit, 0.0) if unit else None
    units = [AS_READ] if has_unit else SPEED_UNITS
    if name == "speed":
        return agreement.speed_agreement(paths, units)
    return agreement.range_rate_agreement(paths, units)
