"""The feeds' units, in metres and seconds, and their geometry, in degrees."""

import math

FOOT = 0.3048
NAUTICAL_MILE = 1852.0
KNOT = NAUTICAL_MILE / 3600
HOUR = 3600.0
DAY = 24 * HOUR


def speed_and_course(east: float, north: float) -> tuple[float, float]:
    return math.hypot(east, north), math.degrees(math.atan2(east, north)) % 360


def moved(lat: float, lon: float, east: float, north: float) -> tuple[float, float, float]:
    """The point so many metres away, and how much a course grows on the way there."""
    from filters.earth.geodesy import travel  # It loads Numba, which few feeds should wait for.

    lat, lon, turn = map(math.degrees, travel(math.radians(lat), math.radians(lon), east, north))
    return lat, lon, turn
