"""Between a measurement's fields and the row of numbers that a track's filter takes."""

import math
import struct
from array import array
from collections.abc import Mapping, Sequence
from itertools import chain
from operator import itemgetter
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

import filters
from service.schemas import times
from service.schemas.config import Sensor
from service.schemas.measurements import Fields
from service.schemas.problems import Problem, bad_field, shown
from service.tracking.entries import measurement_extras

NAN = math.nan
_COMPONENTS = {
    "radar": ("range", "bearing", "elevation"),
    "position": ("x", "y", "z"),
    "geodetic": ("lat", "lon", "alt"),
}
_THIRD_NEEDS = {"elevation": "an elevation_std", "z": "a third std", "alt": "a third std"}
_PLATFORM = ("sensor_x", "sensor_y", "sensor_z")
_OVERRIDES = ("control", "F", "G", "Q", "H", "R")


class Measured(NamedTuple):
    time: float
    row: bytes
    extras: bytes  # for its entry
    matrices: NDArray[np.float64] | None  # this step's own


class Measurements(NamedTuple):
    """Many of `Measured`, as the filter takes them."""

    rows: NDArray[np.float64]
    extras: dict[int, bytes]
    matrices: dict[int, NDArray[np.float64]]

    @classmethod
    def of(cls, run: Sequence[Measured]) -> Self:
        return cls(
            np.frombuffer(bytearray().join([each.row for each in run])).reshape(len(run), -1),
            {index: each.extras for index, each in enumerate(run) if each.extras},
            {index: each.matrices for index, each in enumerate(run) if each.matrices is not None},
        )


class _SensorForm(NamedTuple):
    number: int
    name: str | None
    kind: str
    size: int
    components: tuple[str, ...]  # none: it takes `values`
    fields: frozenset[str]


class RowFormat:
    def __init__(
        self, tf: filters.TrackFilter, sensors: Mapping[str | None, Sensor], max_future: float
    ) -> None:
        self._filter = tf
        self._max_future = max_future
        self._row = struct.Struct(f"<{tf.row_size}d")
        kinds = {name: sensor.type for name, sensor in sensors.items()} or {None: "linear"}
        self._forms = {
            name: self._form(number, name, kind)
            for number, (name, kind) in enumerate(kinds.items())
        }
        self._by_number = list(self._forms.values())
        self.fields = frozenset().union(*(form.fields for form in self._by_number))
        self.has_radar = "radar" in kinds.values()

    def plain(self, rows: Sequence[Fields], now: float) -> Measurements | None:
        """A shortcut for the usual rows: a time, each component of the only sensor, no more."""
        form = self._forms.get(None)
        if not form or not form.components or set(map(len, rows)) != {1 + form.size}:
            return None
        try:
            numbers = list(chain.from_iterable(map(itemgetter("time", *form.components), rows)))
            given = np.frombuffer(array("d", numbers)).reshape(len(rows), -1)
        except (KeyError, TypeError):  # another field, a null, or a time as text
            return None
        moments = numbers[:: 1 + form.size]
        if min(moments) < -times.MAX_SECONDS or max(moments) > now + self._max_future:
            return None
        table = np.full((len(rows), self._filter.row_size), NAN)
        table[:, 0], table[:, 1], table[:, 2 : 2 + form.size] = given[:, 0], 0, given[:, 1:]
        return Measurements(table, {}, {})

    def measured(self, fields: Fields, now: float, from_table: bool = False) -> Measured:
        """A table's columns that the sensor does not take are ignored; JSON fields are refused."""
        form = self._form_for(fields, from_table)
        time = self._time(fields.get("time"), now)
        overrides = {name: fields[name] for name in _OVERRIDES if fields.get(name) is not None}
        matrices = self.step_matrices(form.number, overrides)
        values = _values(form, fields, from_table)
        width = self._filter.measured
        row = self._row.pack(
            time,
            form.number,
            *_padded(values, width),
            *_padded(_own_std(fields, values), width),
            *_padded(_platform(fields) if "sensor_x" in form.fields else [], len(_PLATFORM)),
        )
        return Measured(time, row, measurement_extras(fields.get("id"), overrides), matrices)

    def step_matrices(self, sensor: int, overrides: Fields) -> NDArray[np.float64] | None:
        try:
            return self._filter.step_matrices(sensor, **overrides) if overrides else None
        except filters.ConfigError as error:
            raise Problem(422, str(error)) from None

    def fields_of(self, row: list[float], overrides: Fields) -> Fields:
        """The measurement that `row` was made from, with NaN for null."""
        time, sensor, *rest = row
        form, width = self._by_number[int(sensor)], self._filter.measured
        size = len(overrides["H"]) if "H" in overrides else form.size
        values, std, platform = rest[:size], rest[width : width + size], rest[2 * width :]
        fields: Fields = {"time": time}
        if form.name is not None:
            fields["sensor"] = form.name
        fields.update(
            zip(form.components, values, strict=True) if form.components else [("values", values)]
        )
        if not all(map(math.isnan, std)):
            fields["std"] = std
        fields.update((n, v) for n, v in zip(_PLATFORM, platform, strict=True) if not math.isnan(v))
        return fields | overrides

    def columns(self) -> list[str]:
        """The names under which a table shows this track's measurements."""
        names = ["sensor"] if None not in self._forms else []
        for form in self._by_number:
            names += form.components or [f"values[{index}]" for index in range(form.size)]
        return list(dict.fromkeys(names))

    def _form(self, number: int, name: str | None, kind: str) -> _SensorForm:
        size = self._filter.sensor_sizes[number]
        components = _COMPONENTS.get(kind, ())[:size]
        fields = {"time", "id", "std", *(components or ["values"])}
        if name is not None:
            fields.add("sensor")
        if kind == "radar" and not self._filter.on_earth:
            fields.update(_PLATFORM)
        if not self._filter.timed:
            fields.update(_OVERRIDES)
        elif kind == "linear":
            fields.update(("H", "R"))
        return _SensorForm(number, name, kind, size, components, frozenset(fields))

    def _form_for(self, fields: Fields, from_table: bool) -> _SensorForm:
        form = self._forms.get(None) or self._forms.get(fields.get("sensor"))
        if form is None:
            raise bad_field("sensor", fields.get("sensor"), f"one of {shown(list(self._forms))}")
        if not from_table and not fields.keys() <= form.fields:
            for name, value in fields.items():
                if name not in form.fields and value is not None:
                    raise _not_taken(form, name, value)
        return form

    def _time(self, value: float | str | None, now: float) -> float:
        if value is None:
            if self._filter.timed:
                raise Problem(422, "time: required by a model that steps by time, but missing")
            return NAN
        time = times.seconds(value)
        if not -times.MAX_SECONDS <= time <= now + self._max_future:
            raise times.out_of_range(time, self._max_future)
        return time


def _values(form: _SensorForm, fields: Fields, from_table: bool) -> list[float | None]:
    # A third component is often absent; the absence of another is more likely a mistake.
    for name in form.components[:2] or ["values"]:
        if name not in fields:
            advice = "no column holds it" if from_table else "send null for a missing component"
            raise Problem(422, f"{name}: required by this track's {form.kind} sensor; {advice}")
    if form.components:
        return [fields.get(name) for name in form.components]
    values: list[float | None] = fields["values"]
    size = len(fields["H"]) if fields.get("H") else form.size
    if len(values) != size:
        raise bad_field("values", values, f"{size} numbers, one for each row of H")
    return values


def _own_std(fields: Fields, values: list[float | None]) -> list[float | None]:
    std: list[float | None] = fields.get("std") or []
    third_left_out = len(std) == 2 and values[2:] == [None]
    if fields.get("std") is not None and len(std) != len(values) and not third_left_out:
        raise bad_field("std", std, f"{len(values)} numbers, one for each measured value")
    if std and fields.get("R") is not None:
        raise bad_field("std", std, "either `std` or `R`, not both")
    return std


def _platform(fields: Fields) -> list[float | None]:
    platform = [fields.get(name) for name in _PLATFORM]
    if None in platform[:2] and platform != [None] * len(_PLATFORM):
        raise bad_field(_PLATFORM[platform.index(None)], None, "both sensor_x and sensor_y")
    return platform


def _padded(numbers: list[float | None], size: int) -> list[float]:
    return [NAN if number is None else number for number in numbers] + [NAN] * (size - len(numbers))


def _not_taken(form: _SensorForm, name: str, value: Any) -> Problem:
    taken = ", ".join(sorted(form.fields))
    expected = f"only the fields of this track's model and {form.kind} sensor ({taken})"
    if name in _COMPONENTS.get(form.kind, ())[2:]:
        expected += f"; a sensor with {_THIRD_NEEDS[name]} takes it"
    return bad_field(name, value, expected)
