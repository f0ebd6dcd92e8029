"""The WGS 84 ellipsoid, in compiled code. Angles are radians.

`travel` and `offset_to` are a flat map around any point, poles included: exact inverses of each
other, and true to scale at that point. They work on the sphere of the ellipsoid's normals.
"""

import math

from filters.numeric.jit import compiled

RADIUS = 6_378_137.0
FLATTENING = 1 / 298.257223563
ECCENTRICITY_SQUARED = FLATTENING * (2 - FLATTENING)

Vector = tuple[float, float, float]


@compiled
def radii(lat: float) -> tuple[float, float]:
    """Of curvature, eastwards and northwards."""
    squeeze = 1 - ECCENTRICITY_SQUARED * math.sin(lat) ** 2
    eastwards = RADIUS / math.sqrt(squeeze)
    return eastwards, eastwards * (1 - ECCENTRICITY_SQUARED) / squeeze


@compiled
def wrap(angle: float) -> float:
    """The same direction, within ±π."""
    return angle if abs(angle) <= math.pi else (angle + math.pi) % math.tau - math.pi


@compiled
def turned(east: float, north: float, angle: float) -> tuple[float, float]:
    """The vector turned clockwise."""
    sin, cos = math.sin(angle), math.cos(angle)
    return east * cos + north * sin, north * cos - east * sin


@compiled
def travel(lat: float, lon: float, east: float, north: float) -> Vector:
    """Go straight for so many metres: the new lat and lon, and how much the course has grown."""
    eastwards, northwards = radii(lat)
    east, north = east / eastwards, north / northwards
    arc = math.hypot(east, north)
    if arc == 0.0:
        return lat, lon, 0.0
    east, north = east / arc, north / arc
    sin, cos = math.sin(arc), math.cos(arc)
    x, y, z = to_global(lat, 0.0, (sin * east, sin * north, cos))
    new_lat, gained_lon = math.atan2(z, math.hypot(x, y)), math.atan2(y, x)
    heading = to_global(lat, 0.0, (cos * east, cos * north, -sin))
    new_east, new_north, _ = to_local(new_lat, gained_lon, heading)
    turn = math.atan2(new_east * north - new_north * east, new_east * east + new_north * north)
    return new_lat, wrap(lon + gained_lon), turn


@compiled
def offset_to(lat: float, lon: float, to_lat: float, to_lon: float) -> tuple[float, float]:
    """The metres east and north that `travel` takes from one point to the other."""
    if lat == to_lat and lon == to_lon:
        return 0.0, 0.0
    east, north, up = to_local(lat, 0.0, to_global(to_lat, to_lon - lon, (0.0, 0.0, 1.0)))
    sin = math.hypot(east, north)
    stretch = math.atan2(sin, up) / sin if sin > 0.0 else 0.0
    eastwards, northwards = radii(lat)
    return east * stretch * eastwards, north * stretch * northwards


@compiled
def to_global(lat: float, lon: float, local: Vector) -> Vector:
    """A direction given as east, north and up, along the Earth-centred axes."""
    east, north, up = local
    outwards = up * math.cos(lat) - north * math.sin(lat)
    x, y = turned(outwards, east, -lon)
    return x, y, up * math.sin(lat) + north * math.cos(lat)


@compiled
def to_local(lat: float, lon: float, direction: Vector) -> Vector:
    """The inverse of `to_global`."""
    x, y, z = direction
    outwards, east = turned(x, y, lon)
    sin, cos = math.sin(lat), math.cos(lat)
    return east, z * cos - outwards * sin, z * sin + outwards * cos


@compiled
def to_cartesian(lat: float, lon: float, alt: float) -> Vector:
    """Earth-centred coordinates."""
    eastwards, _ = radii(lat)
    outwards = (eastwards + alt) * math.cos(lat)
    z = (eastwards * (1 - ECCENTRICITY_SQUARED) + alt) * math.sin(lat)
    return outwards * math.cos(lon), outwards * math.sin(lon), z


@compiled
def to_geodetic(x: float, y: float, z: float) -> Vector:
    """Latitude, longitude and altitude, by two rounds of Bowring's iteration."""
    outwards = math.hypot(x, y)
    bulge = ECCENTRICITY_SQUARED * RADIUS
    rise, run = z, outwards * (1 - ECCENTRICITY_SQUARED)
    for _ in range(2):
        rise *= 1 - FLATTENING
        length = math.hypot(rise, run)
        rise = z + bulge / (1 - FLATTENING) * (rise / length) ** 3
        run = outwards - bulge * (run / length) ** 3
    lat = math.atan2(rise, run)
    surface = RADIUS * math.sqrt(1 - ECCENTRICITY_SQUARED * math.sin(lat) ** 2)
    return lat, math.atan2(y, x), outwards * math.cos(lat) + z * math.sin(lat) - surface


@compiled
def map_position(lat: float, lon: float, to_lat: float, to_lon: float) -> tuple[float, float]:
    """A point's x and y on the azimuthal equidistant map centred on (lat, lon).

    Vincenty's inverse method. Within about 100 km of the antipode it is only approximate.
    """
    sin_1, cos_1 = _reduced_latitude(lat)
    sin_2, cos_2 = _reduced_latitude(to_lat)
    apart = wrap(to_lon - lon)
    on_sphere = apart
    for _ in range(30):
        sin_lon, cos_lon = math.sin(on_sphere), math.cos(on_sphere)
        east, north = cos_2 * sin_lon, cos_1 * sin_2 - sin_1 * cos_2 * cos_lon
        sin, cos = math.hypot(east, north), sin_1 * sin_2 + cos_1 * cos_2 * cos_lon
        if sin == 0.0:
            return 0.0, 0.0
        arc = math.atan2(sin, cos)
        crossing = cos_1 * east / sin
        tilt = 1 - crossing**2
        middle = cos - 2 * sin_1 * sin_2 / tilt if tilt > 1e-15 else 0.0
        C = FLATTENING / 16 * tilt * (4 + FLATTENING * (4 - 3 * tilt))
        series = arc + C * sin * (middle + C * cos * (2 * middle**2 - 1))
        before, on_sphere = on_sphere, apart + (1 - C) * FLATTENING * crossing * series
        if abs(on_sphere - before) < 1e-13:
            break
    u = tilt * ECCENTRICITY_SQUARED / (1 - ECCENTRICITY_SQUARED)
    A = 1 + u / 16384 * (4096 + u * (-768 + u * (320 - 175 * u)))
    B = u / 1024 * (256 + u * (-128 + u * (74 - 47 * u)))
    third_order = B / 6 * middle * (4 * sin**2 - 3) * (4 * middle**2 - 3)
    shortening = B * sin * (middle + B / 4 * (cos * (2 * middle**2 - 1) - third_order))
    distance = RADIUS * (1 - FLATTENING) * A * (arc - shortening)
    return distance * east / sin, distance * north / sin


@compiled
def _reduced_latitude(lat: float) -> tuple[float, float]:
    sin, cos = (1 - FLATTENING) * math.sin(lat), math.cos(lat)
    length = math.hypot(sin, cos)
    return sin / length, cos / length
