"""Between a measurement's fields and the row of numbers that a track's filter takes."""

import math
import struct
from collections.abc import Mapping, Sequence
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

import filters
from service.schemas import times
from service.schemas.config import Sensor
from service.schemas.measurements import Fields
from service.schemas.problems import Problem, bad_field, shown
from service.tracking.entries import measurement_extras
from service.tracking.forms import OVERRIDES, PLATFORM, SensorForm, form_of, is_unknown
from service.tracking.plain import PlainRows
from service.tracking.quality import own_std

NAN = math.nan
_NO_TIME = struct.pack("<d", NAN)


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

    def each(self) -> list[Measured]:
        rows = self.rows.view(f"V{self.rows[0].nbytes}").ravel().tolist()
        return [
            Measured(time, row, self.extras.get(index, b""), self.matrices.get(index))
            for index, (time, row) in enumerate(zip(self.rows[:, 0].tolist(), rows, strict=True))
        ]


class RowFormat:
    def __init__(
        self, tf: filters.TrackFilter, sensors: Mapping[str | None, Sensor], max_future: float
    ) -> None:
        self._filter = tf
        self._max_future = max_future
        self._row = struct.Struct(f"<{tf.row_size}d")
        self._values_end, self._further_at = 8 * (2 + tf.measured), 8 * tf.extra_columns.start
        named: Mapping[str | None, Sensor | None] = sensors or {None: None}
        self._by_number = [form_of(tf, n, *each) for n, each in enumerate(named.items())]
        self._forms = {form.name: form for form in self._by_number}
        only = self._forms.get(None)
        self._plain = PlainRows(only, tf.row_size) if only and only.components else None
        self.fields = frozenset().union(*(form.fields for form in self._by_number))
        self.has_radar = any(form.kind == "radar" for form in self._by_number)

    def plain(self, rows: Sequence[Fields], now: float) -> Measurements | None:
        """A shortcut for the usual rows; None for others."""
        if self._plain is None:
            return None
        table = self._plain.table(rows, -times.MAX_SECONDS, now + self._max_future)
        return None if table is None else Measurements(table, {}, {})

    def measured(self, fields: Fields, now: float, from_table: bool = False) -> Measured:
        """A table's columns that the sensor does not take are ignored; JSON fields are refused."""
        form = self._form_for(fields, from_table)
        time = self._time(fields.get("time"), now)
        overrides = {name: fields[name] for name in OVERRIDES if fields.get(name) is not None}
        matrices = self.step_matrices(form.number, overrides)
        values = _values(form, fields, from_table)
        std, quality = own_std(form, fields, values)
        width = self._filter.measured
        platform = _platform(fields) if "sensor_x" in form.fields else []
        row = [time, form.number, *_padded(values, width), *_padded(std, width)]
        row += _padded(platform, self._filter.row_size - len(row))
        for name, at in form.further.items():
            if (value := fields.get(name)) is not None and not is_unknown(name, value):
                row[at] = value
        extras = measurement_extras(fields.get("id"), overrides, quality)
        return Measured(time, self._row.pack(*row), extras, matrices)

    def identity(self, row: bytes) -> bytes:
        """A row's time, sensor and values; empty if it has no time."""
        if row.startswith(_NO_TIME):
            return b""
        return row[: self._values_end] + row[self._further_at :]

    def step_matrices(self, sensor: int, overrides: Fields) -> NDArray[np.float64] | None:
        try:
            return self._filter.step_matrices(sensor, **overrides) if overrides else None
        except filters.ConfigError as error:
            raise Problem(422, str(error)) from None

    def fields_of(
        self, row: list[float], overrides: Fields, quality: Fields | None = None
    ) -> Fields:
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
        if not quality and not all(map(math.isnan, std)):
            fields["std"] = std
        optional = [*zip(PLATFORM, platform, strict=False)]
        optional += [(name, row[at]) for name, at in form.further.items()]
        fields.update((name, value) for name, value in optional if not math.isnan(value))
        return fields | overrides | (quality or {})

    def columns(self) -> list[str]:
        """The names under which a table shows this track's measurements."""
        names = ["sensor"] if None not in self._forms else []
        for form in self._by_number:
            names += form.components or [f"values[{index}]" for index in range(form.size)]
            names += form.further
        return list(dict.fromkeys(names))

    def _form_for(self, fields: Fields, from_table: bool) -> SensorForm:
        form = self._forms.get(None) or self._forms.get(fields.get("sensor"))
        if form is None:
            raise bad_field("sensor", fields.get("sensor"), f"one of {shown(list(self._forms))}")
        if not from_table and not fields.keys() <= form.fields:
            for name, value in fields.items():
                if name not in form.fields and value is not None:
                    raise form.not_taken(name, value)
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


def _values(form: SensorForm, fields: Fields, from_table: bool) -> list[float | None]:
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


def _platform(fields: Fields) -> list[float | None]:
    platform = [fields.get(name) for name in PLATFORM]
    if None in platform[:2] and platform != [None] * len(PLATFORM):
        raise bad_field(PLATFORM[platform.index(None)], None, "both sensor_x and sensor_y")
    return platform


def _padded(numbers: list[float | None], size: int) -> list[float]:
    return [NAN if number is None else number for number in numbers] + [NAN] * (size - len(numbers))
