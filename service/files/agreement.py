"""Hold a column of speeds, courses, range rates or altitudes against the positions."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import pairwise
from statistics import median
from typing import NamedTuple

from service.files.fields import RADAR
from service.files.motion import Fix, number, paths_of, turn
from service.files.rows import Row
from service.files.table import Table
from service.files.units import Unit, named_unit

Paths = Sequence[Sequence[Fix]]

_AS_READ = Unit("", 1.0)
_SPEED_UNITS = [
    unit for name in ("m/s", "km/h", "kn", "mph") if (unit := named_unit(name, "speed"))
]
_HEIGHT_UNITS = [unit for name in ("m", "ft") if (unit := named_unit(name, "length"))]

# Noise spoils a short stretch and turns a long one, so several lengths are tried.
_STRIDES = (1, 4, 16, 64)
_FEWEST_STRETCHES = 5
_MOST_STRETCHES = 2000
_OFF_BY = 0.07  # knots and miles an hour are 0.14 apart
_SCATTER = 0.15
_DEGREES_OFF = 10
_TO_STD = 1.4826


class Agreement(NamedTuple):
    unit: Unit
    error: float
    """The standard deviation, in m/s, of the difference from the positions' own rate."""
    option: str = ""
    """The unit as `--unit` spells it."""


def agreements(table: Table, rows: Sequence[Row]) -> dict[str, Agreement | None]:
    """For each such column of a table, how its rows bear it out, if they do."""
    names = [name for name in ("speed", "course", "range_rate") if name in table.columns]
    names += ["alt"] if {"alt", "range"} <= table.columns.keys() else []
    paths = paths_of(row for row in rows if "track" in row) if names else []
    found = {}
    for name in names:
        own = [path for path in paths if all(map(_is_plot, path)) == (name in RADAR.aids)]
        found[name] = each = _agreement(name, own, has_unit=name not in table.without_unit)
        if each:
            # A negative factor has no name.
            factor = each.unit.factor * table.factor_of(name)
            found[name] = each._replace(option=each.unit.name if factor > 0 else repr(factor))
    return found


def unit_of_time(rows: Sequence[Row]) -> str | None:
    """What times are in, if the speeds would agree were they not taken for seconds."""
    paths = paths_of(row for row in rows if "track" in row and "range" not in row)
    for name, factor in (("ms", 1e-3), ("us", 1e-6)):
        units = [Unit(unit.name, unit.factor * factor) for unit in _SPEED_UNITS]
        if _rate_agreement(paths, "speed", units):
            return name
    return None


def _is_plot(fix: Fix) -> bool:
    return not fix.on_earth and None not in (number(fix.row, "range"), number(fix.row, "bearing"))


def _agreement(name: str, paths: Paths, *, has_unit: bool) -> Agreement | None:
    if name == "course":
        return course_agreement(paths)
    if name == "alt":
        unit = _height_unit(paths, [_AS_READ] if has_unit else _HEIGHT_UNITS)
        return Agreement(unit, 0.0) if unit else None
    units = [_AS_READ] if has_unit else _SPEED_UNITS
    if name == "range_rate":  # Many radars count a closing speed as positive.
        units = units + [Unit(f"{each.name} inwards".strip(), -each.factor) for each in units]
    return _rate_agreement(paths, name, units)


def course_agreement(paths: Paths) -> Agreement | None:
    found = []
    for stride in _STRIDES:
        steps = []
        for stretch in _stretches(paths, "course", stride):
            first, last = stretch[0], stretch[-1]
            courses = [math.radians(fix.row["course"]) for fix in stretch]
            mean = math.atan2(sum(map(math.sin, courses)), sum(map(math.cos, courses)))
            speed = first.distance(last) / (last.time - first.time)
            steps.append((speed, abs(turn(math.degrees(mean), *first.to(last)))))
        if (steps := _on_the_move(steps)) and median(off for _, off in steps) < _DEGREES_OFF:
            found.append(_TO_STD * median(speed * math.radians(off) for speed, off in steps))
    return Agreement(_AS_READ, min(found)) if found else None


def _height_unit(paths: Paths, units: Sequence[Unit]) -> Unit | None:
    """Slant range bends a straight flight near the antenna, and the right unit straightens it."""
    factors = [0.0, *(unit.factor for unit in units)]
    bends = [
        [_bend(stretch[:: stride // 2], factor) for factor in factors]
        for stride in _STRIDES[1:3]
        for stretch in _stretches(paths, "alt", stride)
    ]
    telling = [each for each in bends if max(each) > 2 * min(each)]
    votes = Counter(each.index(min(each)) for each in telling)
    if len(telling) < _FEWEST_STRETCHES:
        return None
    best, count = votes.most_common(1)[0]
    return units[best - 1] if best and count > 0.6 * len(telling) else None


def _rate_agreement(paths: Paths, name: str, units: Sequence[Unit]) -> Agreement | None:
    found = []
    for stride in _STRIDES:
        rates = _on_the_move([_rates(each, name) for each in _stretches(paths, name, stride)])
        if not rates:
            continue
        ratios = [seen / said for said, seen in rates]
        ratio = median(ratios)
        scatter = median(abs(each - ratio) for each in ratios)
        unit = min(units, key=lambda unit: abs(ratio / unit.factor - 1))
        off = abs(ratio / unit.factor - 1)
        if off < _OFF_BY and scatter < _SCATTER * abs(ratio):
            error = _TO_STD * median(abs(seen - said * unit.factor) for said, seen in rates)
            found.append((scatter / abs(ratio) + off, Agreement(unit, error)))
    return min(found)[1] if found else None


def _stretches(paths: Paths, name: str, stride: int) -> Iterator[list[Fix]]:
    """Runs of so many steps, spread evenly over the paths."""
    hop = max(math.ceil(stride / 4), stride * sum(map(len, paths)) // (8 * _MOST_STRETCHES))
    for path in paths:
        fixes = list({fix.time: fix for fix in path if number(fix.row, name) is not None}.values())
        for start in range(0, len(fixes) - stride, hop):
            if fixes[start + stride].time - fixes[start].time > 1e-6:
                yield fixes[start : start + stride + 1]


def _rates(stretch: Sequence[Fix], name: str) -> tuple[float, float]:
    """The mean rate that the column says, and the one that the positions show."""
    first, last = stretch[0], stretch[-1]
    said = sum((a.row[name] + b.row[name]) / 2 * (b.time - a.time) for a, b in pairwise(stretch))
    seen = first.distance(last) if name == "speed" else last.row["range"] - first.row["range"]
    return said / (last.time - first.time), seen / (last.time - first.time)


def _on_the_move(pairs: list[tuple[float, float]]) -> list[tuple[float, float]]:
    """Those whose first number is not small, if they are enough: rest says nothing of a unit."""
    sizes = sorted(abs(rate) for rate, _ in pairs if rate)
    least = sizes[len(sizes) * 9 // 10] / 3 if sizes else math.inf
    moving = [pair for pair in pairs if abs(pair[0]) >= least]
    return moving if len(moving) >= _FEWEST_STRETCHES else []


def _bend(three: Sequence[Fix], factor: float) -> float:
    """How far the middle one lies from a steady flight between the others, over the ground."""
    points = []
    for fix in three:
        slant, height = fix.row["range"], fix.row["alt"] * factor
        if abs(height) > 1.05 * slant + 300:
            return math.inf
        ground, bearing = math.sqrt(max(slant**2 - height**2, 0)), math.radians(fix.row["bearing"])
        points.append(complex(ground * math.sin(bearing), ground * math.cos(bearing)))
    share = (three[1].time - three[0].time) / (three[2].time - three[0].time)
    return abs(points[1] - points[0] - share * (points[2] - points[0]))
