"""Units that a column may be in, as factors to metres, degrees, seconds and m/s."""

import math
import re
import unicodedata
from typing import Literal, NamedTuple

Quantity = Literal["length", "angle", "time", "speed", "ratio"]


class Unit(NamedTuple):
    name: str
    factor: float


SECONDS = Unit("s", 1.0)
SPREADSHEET_DAYS = Unit("excel", 86400.0)
TIME_OF_DAY = Unit("tod", 1.0)
# Digits that are written together, and are no multiple of anything.
CLOCK_DIGITS = Unit("hhmmss", 1.0)
CALENDAR_DIGITS = Unit("yyyymmddhhmmss", 1.0)
DEGREES_AND_MINUTES = Unit("ddmm", 1.0)

# Each unit with its other spellings; the first of a quantity is its default.
_SPELLINGS: dict[Quantity, dict[Unit, str]] = {
    "length": {
        Unit("m", 1.0): "meter meters metre metres",
        Unit("km", 1000.0): "kilometer kilometers kilometre kilometres",
        Unit("cm", 0.01): "centimeters centimetres",
        Unit("mm", 0.001): "millimeters millimetres",
        Unit("nmi", 1852.0): "nm nauticalmile nauticalmiles",
        Unit("mi", 1609.344): "statutemiles",
        Unit("ft", 0.3048): "foot feet",
        Unit("yd", 0.9144): "yds yard yards",
        Unit("fl", 30.48): "flightlevel",
    },
    "angle": {
        Unit("deg", 1.0): "degs degree degrees dd dms decimaldegrees n e t ns ew",
        Unit("rad", 180 / math.pi): "rads radian radians",
        Unit("mrad", 0.18 / math.pi): "milliradians",
        Unit("gon", 0.9): "",
        Unit("e7", 1e-7): "dege7",
        Unit("e6", 1e-6): "microdegrees",
        Unit("semicircles", 180 / 2**31): "semicircle",
        DEGREES_AND_MINUTES: "dddmm ddmmmmmm dddmmmmmm",
    },
    "time": {
        SECONDS: "sec secs second seconds",
        Unit("ms", 1e-3): "msec millis millisecond milliseconds",
        Unit("us", 1e-6): "μs usec micros microseconds",
        Unit("ns", 1e-9): "nsec nanos nanoseconds",
        Unit("min", 60.0): "mins minute minutes",
        Unit("h", 3600.0): "hr hrs hour hours",
        Unit("d", 86400.0): "day days",
        SPREADSHEET_DAYS: "",
        TIME_OF_DAY: "",
        CLOCK_DIGITS: "",
        CALENDAR_DIGITS: "",
    },
    "speed": {
        Unit("m/s", 1.0): "mps ms1 msec meterspersecond metrespersecond meterssecond",
        Unit("km/h", 1 / 3.6): "kph kmph kmhr kilometershour",
        Unit("kn", 1852 / 3600): "kt kts knot knots",
        Unit("mph", 0.44704): "mih",
        Unit("ft/s", 0.3048): "fps",
        Unit("cm/s", 0.01): "",
        Unit("mm/s", 0.001): "",
    },
    "ratio": {Unit("x 1", 1.0): ""},
}
_UNITS = {
    quantity: {
        word: unit
        for unit, words in units.items()
        for word in (unit.name.replace("/", ""), *words.split())
    }
    for quantity, units in _SPELLINGS.items()
}
_UNITS["angle"] |= {
    degrees + direction: Unit("deg", 1.0)
    for degrees in ("deg", "degrees")
    for direction in ("n", "e", "t", "north", "east", "true")
}

# Words that stand where a unit would, and change nothing.
_REMARK = re.compile(
    r"wgs(84)?|true|slant|a?msl|agl|hae|baro|(utc|gmt)\d{0,4}|zulu|local|unix|epoch|iso(8601)?"
    r"|since1970|txt|(yyyy?|yy|mm|dd|hh|ss|s?sss|fff|t|z){2,}"
)


def squeezed(text: str) -> str:
    """Only the letters and digits, in lower case: `Range [NM]` becomes `rangenm`."""
    text = unicodedata.normalize("NFKC", text.replace("°", "deg").replace("º", "deg"))
    return "".join(filter(str.isalnum, text.casefold()))


def default_unit(quantity: Quantity) -> Unit:
    return next(iter(_SPELLINGS[quantity]))


def unit_names(quantity: Quantity) -> str:
    return ", ".join(unit.name for unit in _SPELLINGS[quantity])


def named_unit(text: str, quantity: Quantity) -> Unit | None:
    """The unit that a header or a cell names, with remarks such as `UTC` set aside."""
    word = squeezed(text)
    units = _UNITS[quantity]
    if quantity == "time" and (":" in text or "/" in text):
        return None  # `hh:mm:ss` describes the cells, and `m/s` is no millisecond.
    return units.get(word) or units.get(_REMARK.sub("", word))


def is_remark(text: str) -> bool:
    return not _REMARK.sub("", squeezed(text))


def is_any_unit(text: str) -> bool:
    return any(named_unit(text, quantity) for quantity in _UNITS)


def find_unit(text: str, quantity: Quantity) -> Unit | None:
    """The unit that an option gives: a name, or a factor for anything that has none here."""
    try:
        factor = float(text)
    except ValueError:
        return named_unit(text, quantity)
    return Unit(f"x {factor:g}", factor) if math.isfinite(factor) and factor else None
