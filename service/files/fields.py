"""The fields that a column can hold."""

from typing import NamedTuple

from service.files.units import Quantity


class Kind(NamedTuple):
    """The fields that one type of sensor reports. A file needs the first two components."""

    components: tuple[str, ...]
    stds: tuple[str, ...] = ()
    extras: tuple[str, ...] = ()
    aids: tuple[str, ...] = ()
    """What a position can do without, so that a bad one never costs its row."""


_OF_A_FIX = ("accuracy", "vertical_accuracy", "speed", "course")
RADAR = Kind(
    ("range", "bearing", "elevation"),
    ("range_std", "bearing_std", "elevation_std"),
    ("sensor_x", "sensor_y", "sensor_z"),
    ("range_rate", "alt"),
)
GEODETIC = Kind(
    ("lat", "lon", "alt"), ("east_std", "north_std", "up_std"), (), (*_OF_A_FIX, "hdop")
)
POSITION = Kind(("x", "y", "z"), ("x_std", "y_std", "z_std"), (), _OF_A_FIX)
LINEAR = Kind(("values",))
KINDS = (RADAR, GEODETIC, POSITION, LINEAR)

TEXT_FIELDS = ("track", "id", "sensor", "name")
HELPERS = ("date", "utc_offset", "fix")
"""Columns that say how to read the others, and are not sent."""

_MEASURED = list(
    dict.fromkeys(
        [name for kind in KINDS for names in kind[:3] for name in names]
        + [name for kind in KINDS for name in kind.aids]
    )
)
_NOT_LENGTHS: dict[Quantity, str] = {
    "time": "time",
    "angle": "bearing elevation bearing_std elevation_std lat lon course",
    "speed": "speed range_rate",
    "ratio": "hdop",
}

FIELDS = ["track", "time", *HELPERS, "id", "sensor", "name", *_MEASURED]
QUANTITIES: dict[str, Quantity] = {name: "length" for name in _MEASURED if name != "values"}
QUANTITIES |= {name: each for each, names in _NOT_LENGTHS.items() for name in names.split()}
