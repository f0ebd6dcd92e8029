"""Pick the type of sensor from a table's columns, where the configuration has none."""

from dataclasses import replace
from itertools import islice, pairwise
from statistics import median
from typing import BinaryIO

from service.files import FileError, Format, ReadOptions, Row, read_table, recognised_fields
from service.files.agreement import course_agreement
from service.files.motion import fix_of, paths_of, usual_step
from service.files.names import LAST_RESORT
from service.files.units import named_unit
from service.replay.intake import Say
from service.replay.job import ReplayError
from service.replay.sensors import SENSOR_KINDS

_ROWS_STUDIED = 2000
_RANGE_UNITS = ("km", "nmi", "ft")


def pick_sensor(
    stream: BinaryIO, options: ReadOptions, format: Format | None, say: Say
) -> tuple[str, list[str], ReadOptions]:
    """The type, its components that have columns, and the options to read them with.

    It is the one whose columns an option names, else the one nearest to a raw measurement.
    """
    ranks = recognised_fields(stream, options, format)
    present = [name for name, kind in SENSOR_KINDS.items() if kind.components[0] in ranks]
    named = {*options.columns, *options.units}
    chosen = [name for name in present if named & set(SENSOR_KINDS[name].components[:2])]
    plain = [name for name in present if ranks[SENSOR_KINDS[name].components[0]] < LAST_RESORT]
    usable = [name for name in chosen or plain or present if name != "linear"]
    if not usable:
        raise ReplayError("Plain values need a model and a sensor: give them with --config")
    if usable[0] == "radar" and len(usable) > 1:
        position = SENSOR_KINDS[usable[1]].components[:2]
        rows, is_bare = _both(stream, options, format, position)
        places = [_without(row, "range") | {"course": row.get("bearing")} for row in rows]
        moving = paths_of(places)
        # Beside a moving position, a `distance` is an odometer's and a `bearing` is the course.
        if usual_step(moving) and (ranks["range"] > 0 or course_agreement(moving)):
            usable.pop(0)
        elif is_bare and (unit := _unit_of_range(rows, position)):
            say(f"The ranges agree with {' and '.join(position)} in {unit}.")
            options = replace(options, units={**options.units, "range": unit})
    components = [name for name in SENSOR_KINDS[usable[0]].components if name in ranks]
    others = [
        name for type in present if type != usable[0] for name in SENSOR_KINDS[type].components[:2]
    ]
    if others := [name for name in others if name in ranks]:
        say(f"The columns for {', '.join(others)} are not used; --config can choose them.")
    return usable[0], components, options


def _both(
    stream: BinaryIO, options: ReadOptions, format: Format | None, position: tuple[str, ...]
) -> tuple[list[Row], bool]:
    """The first rows with both kinds of column, and whether the range lacks a unit."""
    fields = frozenset({"range", "bearing", "sensor_x", "sensor_y", *position})
    try:
        table = read_table(stream, replace(options, fields=fields), format)
    except FileError:
        return [], False  # Whichever is picked is read again, and says what is wrong with it.
    rows = [row for row in islice(table, _ROWS_STUDIED) if isinstance(row, dict)]
    return rows, "range" in table.without_unit


def _unit_of_range(rows: list[Row], position: tuple[str, ...]) -> str | None:
    ratios = []
    for path in paths_of(_without(row, "range") | {"whole": row} for row in rows):
        for a, b in pairwise(path):
            first, second = (fix_of(_without(fix.row["whole"], *position)) for fix in (a, b))
            if first and second and first.distance(second):
                ratios.append(a.distance(b) / first.distance(second))
    for name in _RANGE_UNITS if len(ratios) > 4 else ():
        unit = named_unit(name, "length")
        if unit and median(abs(ratio / unit.factor - 1) for ratio in ratios) < 0.1:
            return name
    return None


def _without(row: Row, *names: str) -> Row:
    return {name: value for name, value in row.items() if name not in names}
