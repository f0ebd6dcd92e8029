"""The fields of a measurement, and the headers that people give them."""

import re
from functools import lru_cache
from typing import NamedTuple

from service.files.units import Quantity, is_any_unit, is_remark, named_unit, squeezed


class Kind(NamedTuple):
    """The fields that one type of sensor reports. A file needs the first two components."""

    components: tuple[str, ...]
    stds: tuple[str, ...] = ()
    extras: tuple[str, ...] = ()


KINDS = (
    Kind(
        ("range", "bearing", "elevation"),
        ("range_std", "bearing_std", "elevation_std"),
        ("sensor_x", "sensor_y", "sensor_z"),
    ),
    Kind(("lat", "lon", "alt"), ("east_std", "north_std", "up_std")),
    Kind(("x", "y", "z"), ("x_std", "y_std", "z_std")),
    Kind(("values",)),
)
_MEASURED = [name for kind in KINDS for names in kind for name in names]
_ANGLES = ("bearing", "elevation", "bearing_std", "elevation_std", "lat", "lon")

FIELDS = ["track", "time", "date", "id", "sensor", *_MEASURED]
QUANTITIES: dict[str, Quantity] = {
    name: "time" if name == "time" else "angle" if name in _ANGLES else "length"
    for name in ("time", *_MEASURED)
    if name != "values"
}

# For each field, its aliases from most to least certain. A later group counts only where no
# header is in an earlier one, so `callsign` beside `icao24` is no rival.
_ALIASES: dict[str, tuple[str, ...]] = {
    "track": (
        "trackid trackno tracknum tracknumber targetid mmsi icao24 icao icaoaddress",
        "id",
        "target objectid vehicleid vesselid shipid aircraftid flightid deviceid tagid trajectoryid"
        " trajid tripid hex hexident imo",
        "callsign flight vessel vesselname ship shipname vehicle aircraft device tag object",
    ),
    "time": (
        "timestamp datetime basedatetime unixtime epochtime utctime timeofday tod",
        "t ts epoch utc seconds secs elapsed",
    ),
    "date": ("utcdate",),
    "id": ("measurementid",),
    "sensor": ("sensorid sensorname", "source"),
    "range": ("rho slantrange rng", "distance dist r"),
    "bearing": ("azimuth theta az azi azim brg", "angle"),
    "elevation": ("elev el elevationangle",),
    "lat": ("latitude", "gpslat gpslatitude locationlat positionlat"),
    "lon": ("longitude lng long", "gpslon gpslongitude locationlong positionlong"),
    "alt": (
        "altitude",
        "height geoaltitude baroaltitude altbaro altgeom gpsalt gpsaltitude ele elev elevation",
    ),
    "x": ("posx xpos positionx", "east easting"),
    "y": ("posy ypos positiony", "north northing"),
    "z": ("posz zpos positionz", "up height alt altitude"),
    "sensor_x": ("radarx platformx",),
    "sensor_y": ("radary platformy",),
    "sensor_z": ("radarz platformz",),
}


def _alias_ranks() -> dict[str, dict[str, int]]:
    """For each alias, the fields that it may stand for, with its group's number."""
    aliases = dict(_ALIASES)
    for std in (std for kind in KINDS for std in kind.stds):
        stem = std.removesuffix("_std")
        # A lone `std` serves every axis of a position.
        shared = "" if std in KINDS[0].stds else "std"
        aliases[std] = (f"std{stem} sigma{stem} {stem}sigma", shared)
    ranks: dict[str, dict[str, int]] = {}
    for field, (first, *others) in aliases.items():
        for rank, group in enumerate((f"{squeezed(field)} {first}", *others)):
            for alias in group.split():
                ranks.setdefault(alias, {})[field] = rank
    return ranks


_RANKS = _alias_ranks()
_LAST_RESORT = 9
_BRACKETED = re.compile(r"(.+?)[(\[{](.*)[)\]}]\s*")
_WORDS = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[^\W_A-Z]+|°")
_NUMBERED_VALUE = re.compile(r"values?(\d{0,3})")
_LONGEST_HEADER = 100


class Match(NamedTuple):
    """One way to read a header."""

    rank: int
    stem: str
    """The name without its unit."""
    unit: str
    """What follows the name: a unit, a remark, or nothing."""


def matches(header: str) -> dict[str, Match]:
    """The fields that a header could stand for."""
    return _matches(header) if len(header) <= _LONGEST_HEADER else {}


@lru_cache(maxsize=1024)
def _matches(header: str) -> dict[str, Match]:
    if numbered := _NUMBERED_VALUE.fullmatch(squeezed(header)):
        return {"values": Match(0, numbered[1], "")}
    bracketed = _BRACKETED.fullmatch(header)
    name, bracket = bracketed.groups() if bracketed else (header, "")
    words = _WORDS.findall(name)
    found: dict[str, Match] = {}
    for cut in range(len(words), 0, -1):
        stem = squeezed("".join(words[:cut]))
        suffix = " ".join(word for word in words[cut:] if word.lower() != "in")
        unit = f"{suffix} {bracket}".strip()
        ranks = _RANKS.get(stem, {})
        if not ranks and words[cut - 1].lower() in ("time", "timestamp", "datetime"):
            ranks = {"time": _LAST_RESORT}
        for field, rank in ranks.items():
            if _suits(field, suffix, bracket):
                found.setdefault(field, Match(rank, stem, unit))
    return found


def _suits(field: str, suffix: str, bracket: str) -> bool:
    """`range_km` and `range (furlongs)` are ranges. `range_rate` and `elevation (ft)` are not."""
    quantity = QUANTITIES.get(field)
    if quantity is None:
        return is_remark(suffix) and not is_any_unit(bracket)
    if not (is_remark(suffix) or named_unit(suffix, quantity)):
        return False
    return bool(named_unit(bracket, quantity)) or not is_any_unit(bracket)
