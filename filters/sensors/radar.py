"""A radar plot as a linear measurement: metres along the beam, across it and above it.

The equation is taken at the plot itself where that is possible, so it is as good for a distant
prediction as for a near one, and holds over the antenna, where range and bearing are far from
linear. A plot that lacks its range or bearing is taken at the prediction instead.
"""

import math

from filters.correntropy.equations import measurement_parts, presence
from filters.earth.frame import Frame, in_frame, on_earth
from filters.earth.geodesy import (
    Vector,
    radii,
    to_cartesian,
    to_geodetic,
    to_global,
    to_local,
    turned,
    wrap,
)
from filters.numeric.jit import Array, compiled, inlined, scratch
from filters.packed.constants import Plan, SensorPlan


@compiled
def station_of(plan: Plan, sensor: SensorPlan, platform: Array) -> Vector:
    """Where the radar was: on its platform if the row says so, or else in its own place."""
    if plan.on_earth:
        return sensor.first, sensor.second, sensor.height
    return (
        sensor.first if math.isnan(platform[0]) else platform[0],
        sensor.second if math.isnan(platform[1]) else platform[1],
        sensor.height if math.isnan(platform[2]) else platform[2],
    )


@compiled
def polar_of(plan: Plan, station: Vector, target: Vector) -> Vector:
    """Range, bearing and elevation. On the Earth both points are latitude, longitude, altitude.

    A target whose height is NaN is level with the station.
    """
    is_level = math.isnan(target[2])
    height = station[2] if is_level else target[2]
    if plan.on_earth:
        x, y, z = to_cartesian(target[0], target[1], height)
        x0, y0, z0 = to_cartesian(station[0], station[1], station[2])
        east, north, up = to_local(station[0], station[1], (x - x0, y - y0, z - z0))
    else:
        east, north, up = target[0] - station[0], target[1] - station[1], height - station[2]
    level = east * east + north * north
    elevation = 0.0 if is_level else math.atan2(up, math.sqrt(level))
    return math.sqrt(level + up * up), math.atan2(east, north), elevation


@compiled
def observe_radar(
    plan: Plan,
    frame: Frame,
    station: Vector,
    values: Array,
    altitude: tuple[float, float],
    state: Array,
    at_prediction: bool,
    measurement: Array,
    innovation: Array,
) -> Vector:
    """Fill in H and y, turn R^½ from degrees to metres, and return the point they are taken at.

    `altitude` is the target's own report, NaN without one, and its std.
    """
    beam = scratch((3, 3))
    H, chol_R, y = measurement_parts(plan.n, plan.m, measurement)
    present = presence(plan.n, plan.m, measurement)
    size = min(plan.m, plan.axes)

    alt, alt_std = altitude
    has_alt = not math.isnan(alt)

    target = state[0], state[1], state[2] if plan.axes == 3 and not has_alt else alt
    if plan.on_earth:
        lat, lon, _ = on_earth(frame, state[0], state[1])
        target = lat, lon, target[2]
    expected = polar_of(plan, station, target)
    elevation = math.radians(values[2]) if size == 3 and present[2] else expected[2]
    if has_alt and present[0]:
        elevation = _elevation(plan, station, values[0], expected[1], alt, chol_R[0, 0] + alt_std)
    measured = values[0], math.radians(values[1] % 360.0), elevation
    innovation[0] = measured[0] - expected[0]
    for i in range(1, size):
        innovation[i] = math.degrees(wrap(measured[i] - expected[i]))

    taken = expected if at_prediction or not (present[0] and present[1]) else measured
    distance, level = taken[0], abs(math.cos(taken[2])) if taken[2] else 1.0
    aimed = taken
    if plan.on_earth and plan.axes == 2 and not has_alt:
        aimed = distance, taken[1], _elevation(plan, station, distance, taken[1], station[2], 0.0)
    point = _aim(plan, frame, station, aimed, beam)
    if has_alt:
        chol_R[0, 0] = math.hypot(chol_R[0, 0], alt_std * beam[0, 2])
    beyond = (
        measured[0] - distance,
        distance * level * wrap(measured[1] - taken[1]),
        distance * (measured[2] - taken[2]),
    )
    for i in range(size):
        y[i] = beyond[i]
        for axis in range(plan.axes):
            H[i, axis] = beam[i, axis]
            y[i] += beam[i, axis] * point[axis]
    _noise_in_metres(size, abs(distance), level, chol_R)
    return point


@inlined
def _noise_in_metres(size: int, distance: float, level: float, chol_R: Array) -> None:
    range_std, sag = chol_R[0, 0], 0.0
    for i in range(1, size):
        angle = math.radians(chol_R[i, i])
        arm = distance * level if i == 1 else distance
        # Within a range error of the antenna, an angle says nothing about where the target is.
        blind = max(0.0, range_std - arm)
        chol_R[i, i] = math.sqrt((arm**2 + range_std**2) * angle**2 + blind**2)
        # An error in angle moves the plot along an arc, which falls short of its tangent.
        sag += 0.75 * (arm * angle**2) ** 2
    chol_R[0, 0] = math.sqrt(range_std**2 + sag)


@compiled
def _aim(plan: Plan, frame: Frame, station: Vector, polar: Vector, beam: Array) -> Vector:
    """The point at `polar`; the rows of `beam` become the unit vectors along, across and above."""
    distance, bearing, elevation = polar
    sin, cos = math.sin(bearing), math.cos(bearing)
    rise, run = (math.sin(elevation), math.cos(elevation)) if elevation else (0.0, 1.0)
    beam[0, 0], beam[0, 1], beam[0, 2] = sin * run, cos * run, rise
    beam[1, 0], beam[1, 1], beam[1, 2] = cos, -sin, 0.0
    beam[2, 0], beam[2, 1], beam[2, 2] = -sin * rise, -cos * rise, run
    if plan.on_earth:
        return _aim_from_site(frame, station, distance, beam)
    x, y, z = station
    return x + distance * beam[0, 0], y + distance * beam[0, 1], z + distance * beam[0, 2]


@compiled
def _aim_from_site(frame: Frame, site: Vector, distance: float, beam: Array) -> Vector:
    x0, y0, z0 = to_cartesian(site[0], site[1], site[2])
    dx, dy, dz = to_global(site[0], site[1], (beam[0, 0], beam[0, 1], beam[0, 2]))
    lat, lon, alt = to_geodetic(x0 + distance * dx, y0 + distance * dy, z0 + distance * dz)
    x, y = in_frame(frame, lat, lon)
    _, _, twist = on_earth(frame, x, y)
    for i in range(3):
        direction = to_global(site[0], site[1], (beam[i, 0], beam[i, 1], beam[i, 2]))
        east, north, beam[i, 2] = to_local(lat, lon, direction)
        beam[i, 0], beam[i, 1] = turned(east, north, -twist)
    return x, y, alt


@compiled
def _elevation(
    plan: Plan, station: Vector, distance: float, bearing: float, alt: float, noise: float
) -> float:
    """That of a target at this slant range and altitude, which together err by about `noise`."""
    curvature = 0.0
    if plan.on_earth:
        eastwards, northwards = radii(station[0])
        curvature = math.sin(bearing) ** 2 / (eastwards + station[2])
        curvature += math.cos(bearing) ** 2 / (northwards + station[2])
    height = alt - station[2]
    rise = height + curvature * (height**2 - distance**2) / 2
    # Overhead, the noise hides the ground range: it is taken as no less than the noise allows.
    steepest = distance / (distance + noise / 2)
    return math.asin(max(-steepest, min(steepest, rise / distance))) if distance > 0 else 0.0
