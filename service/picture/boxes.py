"""An area that a client asks about."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from filters import TrackFilter
from service.schemas.problems import bad_field
from service.tracking.places import position_columns

Rectangle = tuple[float, float, float, float]  # least x, least y, most x, most y

_BBOX = "WEST,SOUTH,EAST,NORTH in degrees, with latitudes from -90 to 90 and SOUTH <= NORTH"
_BOX = "X0,Y0,X1,Y1: four numbers, for two opposite corners"


class Box(NamedTuple):
    """Its edges belong to it. On the Earth, x and y are longitude and latitude."""

    on_earth: bool
    rectangles: tuple[Rectangle, ...]

    def holds(self, tf: TrackFilter, estimates: NDArray[np.float64]) -> NDArray[np.bool]:
        inside = np.zeros(len(estimates), np.bool)
        columns = position_columns(tf)
        if columns and tf.on_earth == self.on_earth:
            x = estimates[:, columns[0]]
            y = estimates[:, columns[1]] if columns[1] >= 0 else 0.0
            for x0, y0, x1, y1 in self.rectangles:
                inside |= (x0 <= x) & (x <= x1) & (y0 <= y) & (y <= y1)
        return inside

    def all_longitudes(self) -> "Box":
        return self._replace(rectangles=tuple({(-180, r[1], 180, r[3]) for r in self.rectangles}))


def local_box(text: str) -> Box:
    x0, y0, x1, y1 = _four_numbers("box", text, _BOX)
    return Box(False, ((min(x0, x1), min(y0, y1), max(x0, x1), max(y0, y1)),))


def earth_box(text: str) -> Box:
    """Longitudes go round: a map that is panned past the antimeridian gives 170 to 190."""
    west, south, east, north = _four_numbers("bbox", text, _BBOX)
    if not -90 <= south <= north <= 90:
        raise bad_field("bbox", text, _BBOX)
    if east - west >= 360:
        west, east = -180.0, 180.0
    west, east = math.remainder(west, 360), math.remainder(east, 360)
    spans = [(west, east)] if west <= east else [(west, 180.0), (-180.0, east)]
    # The antimeridian has two longitudes, and a pole has them all.
    if len(spans) == 1 and east - west < 360:
        spans += [(-edge, -edge) for edge in {west, east} if abs(edge) == 180]
    poles = [(-180.0, lat, 180.0, lat) for lat in {south, north} if abs(lat) == 90]
    return Box(True, (*((x0, south, x1, north) for x0, x1 in spans), *poles))


def _four_numbers(field: str, text: str, expected: str) -> list[float]:
    try:
        numbers = [float(part) for part in text.split(",")]
    except ValueError:
        numbers = []
    if len(numbers) != 4 or not all(map(math.isfinite, numbers)):
        raise bad_field(field, text, expected)
    return numbers
