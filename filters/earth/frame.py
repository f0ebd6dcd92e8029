"""The flat frame that travels with a target on the Earth.

Its centre follows the prediction, so positions in it stay small. Its axes are carried along
without turning, so a velocity that is constant in it is a geodesic, over the poles too, and no
covariance has to be rotated until an estimate is reported.
"""

import math

from filters.earth.geodesy import map_position, offset_to, travel, turned, wrap
from filters.numeric.gaussian import read_factor, write_factor
from filters.numeric.jit import Array, compiled, overlay, scratch, size_of
from filters.numeric.linalg import triangularise
from filters.packed.constants import Plan


class Frame:
    """Where the flat frame of a track on the Earth touches it. Radians."""

    lat: float
    lon: float
    twist: float  # the true azimuth of the frame's y axis
    origin_lat: float
    origin_lon: float


FRAME_SIZE = size_of(Frame)
as_frame = overlay(Frame)


@compiled
def on_earth(frame: Frame, x: float, y: float) -> tuple[float, float, float]:
    """The latitude and longitude of a point of the frame, and the frame's twist there."""
    east, north = turned(x, y, frame.twist)
    lat, lon, turn = travel(frame.lat, frame.lon, east, north)
    return lat, lon, wrap(frame.twist + turn)


@compiled
def in_frame(frame: Frame, lat: float, lon: float) -> tuple[float, float]:
    east, north = offset_to(frame.lat, frame.lon, lat, lon)
    return turned(east, north, -frame.twist)


@compiled
def plant(frame: Frame, lat: float, lon: float) -> None:
    """Make this the track's origin, and the centre of its frame."""
    frame.lat, frame.lon, frame.twist = lat, wrap(lon), 0.0
    frame.origin_lat, frame.origin_lon = lat, wrap(lon)


@compiled
def enter(frame: Frame, belief: Array) -> None:
    """Centre a newly planted frame on a belief whose x and y are on the origin's map."""
    east, north = belief[0], belief[1]
    for _ in range(6):
        frame.lat, frame.lon, _turn = travel(frame.origin_lat, frame.origin_lon, east, north)
        x, y = map_position(frame.origin_lat, frame.origin_lon, frame.lat, frame.lon)
        east, north = east + belief[0] - x, north + belief[1] - y
    belief[0] = belief[1] = 0.0


@compiled
def report(plan: Plan, frame: Frame, belief: Array, geo: Array) -> None:
    """Turn a belief to true east and north, put it on the origin's map, and fill in `geo`."""
    lat, lon, twist = on_earth(frame, belief[0], belief[1])
    turn_belief(plan.n, plan.axes, twist, belief)
    belief[0], belief[1] = map_position(frame.origin_lat, frame.origin_lon, lat, lon)
    east, north = belief[plan.axes], belief[plan.axes + 1]
    geo[0], geo[1] = math.degrees(lat), math.degrees(lon)
    geo[2] = belief[2] if plan.axes == 3 else math.nan
    geo[3], geo[4] = math.hypot(east, north), compass(math.atan2(east, north))


@compiled
def turn_belief(n: int, axes: int, angle: float, belief: Array) -> None:
    """Turn the horizontal part of the position and of each derivative clockwise."""
    S, pre_array = scratch((n, n)), scratch((n, n))
    sin, cos = math.sin(angle), math.cos(angle)
    read_factor(belief, pre_array)
    for i in range(0, n, axes):
        east, north = belief[i], belief[i + 1]
        belief[i], belief[i + 1] = east * cos + north * sin, north * cos - east * sin
        for j in range(n):
            east, north = pre_array[i, j], pre_array[i + 1, j]
            pre_array[i, j] = east * cos + north * sin
            pre_array[i + 1, j] = north * cos - east * sin
    triangularise(pre_array, S)
    write_factor(S, belief)


@compiled
def compass(angle: float) -> float:
    """Radians within ±π as degrees in [0, 360)."""
    degrees = math.degrees(angle)
    if degrees < 0.0:
        degrees += 360.0
    return degrees if degrees != 360.0 else 0.0
