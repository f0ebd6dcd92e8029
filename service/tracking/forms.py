"""Which fields a sensor takes, and what to tell a client that sends another."""

from typing import Any, NamedTuple

import filters
from service.schemas.config import Geodetic, Position, Radar, Sensor
from service.schemas.problems import Problem, bad_field

PLATFORM = ("sensor_x", "sensor_y", "sensor_z")
OVERRIDES = ("control", "F", "G", "Q", "H", "R")

COMPONENTS = {
    "radar": ("range", "bearing", "elevation"),
    "position": ("x", "y", "z"),
    "geodetic": ("lat", "lon", "alt"),
}
# For each kind of sensor, its last two columns of a row and the setting that each needs.
_VELOCITY = {"speed": "velocity_std", "course": "velocity_std"}
_FURTHER = {
    "radar": {"range_rate": "range_rate_std", "alt": "alt_std"},
    "position": _VELOCITY,
    "geodetic": _VELOCITY,
}
_QUALITY = {
    "position": ("accuracy", "vertical_accuracy"),
    "geodetic": ("accuracy", "vertical_accuracy", "hdop"),
}


class SensorForm(NamedTuple):
    number: int
    name: str | None
    kind: str
    size: int
    components: tuple[str, ...]  # none: it takes `values`
    further: dict[str, int]  # what else it measures, and each one's column in a row
    quality: tuple[str, ...]  # the fields that widen `std`
    std: list[float]  # its own, if it has `quality`
    fields: frozenset[str]

    def not_taken(self, name: str, value: Any) -> Problem:
        taken = ", ".join(sorted(self.fields))
        expected = f"only the fields of this track's model and {self.kind} sensor ({taken})"
        if setting := _FURTHER.get(self.kind, {}).get(name):
            expected += f"; a sensor with {setting} takes it"
        elif name in COMPONENTS.get(self.kind, ())[2:]:
            setting = "an elevation_std" if self.kind == "radar" else "a third std"
            expected += f"; a sensor with {setting} takes it"
        return bad_field(name, value, expected)


def form_of(
    tf: filters.TrackFilter, number: int, name: str | None, sensor: Sensor | None
) -> SensorForm:
    kind, size = sensor.type if sensor else "linear", tf.sensor_sizes[number]
    components, quality = COMPONENTS.get(kind, ())[:size], _QUALITY.get(kind, ())
    further = {
        field: tf.extra_columns.start + column
        for column, (field, setting) in enumerate(_FURTHER.get(kind, {}).items())
        if getattr(sensor, setting) is not None
    }
    fields = {"time", "id", "std", *(components or ["values"]), *further, *quality}
    if name is not None:
        fields.add("sensor")
    if isinstance(sensor, Radar) and not tf.on_earth:
        fields.update(PLATFORM)
    if not tf.timed:
        fields.update(OVERRIDES)
    elif kind == "linear":
        fields.update(("H", "R"))
    std = sensor.std if isinstance(sensor, Position | Geodetic) else []
    return SensorForm(
        number, name, kind, size, components, further, quality, std, frozenset(fields)
    )


def is_unknown(name: str, value: Any) -> Any:
    """Of a number, or of each in an array. Phones send -1 for a speed or course that they lack."""
    return value < 0 if name == "speed" else name == "course" and value == -1
