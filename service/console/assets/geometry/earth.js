// An azimuthal equidistant map of WGS 84, for measuring: ranges and bearings from its centre are
// true, and nothing special happens at the poles or the antimeridian.
// Places are [lat, lon] in degrees.

export const RADIANS = Math.PI / 180;
export const MEAN_RADIUS = 6_371_008.8;
export const EQUATOR_RADIUS = 6_378_137;
const ECCENTRICITY_SQUARED = 6.69437999014e-3;

const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];

function toCartesian([lat, lon]) {
  const sinLat = Math.sin(lat * RADIANS);
  const normal = EQUATOR_RADIUS / Math.sqrt(1 - ECCENTRICITY_SQUARED * sinLat ** 2);
  const fromAxis = normal * Math.cos(lat * RADIANS);
  return [
    fromAxis * Math.cos(lon * RADIANS),
    fromAxis * Math.sin(lon * RADIANS),
    normal * (1 - ECCENTRICITY_SQUARED) * sinLat,
  ];
}

/** The latitude's formula holds on the surface, which is where all places here lie. */
function toPlace([x, y, z]) {
  const lat = Math.atan2(z, (1 - ECCENTRICITY_SQUARED) * Math.hypot(x, y));
  return [lat / RADIANS, Math.atan2(y, x) / RADIANS];
}

export class EarthMap {
  constructor(centre) {
    const [sinLat, sinLon] = centre.map((angle) => Math.sin(angle * RADIANS));
    const [cosLat, cosLon] = centre.map((angle) => Math.cos(angle * RADIANS));
    this.origin = toCartesian(centre);
    this.east = [-sinLon, cosLon, 0];
    this.north = [-sinLat * cosLon, -sinLat * sinLon, cosLat];
    this.up = [cosLat * cosLon, cosLat * sinLon, sinLat];
  }

  /** Metres east and north of the centre. */
  project(place) {
    const chord = toCartesian(place).map((value, axis) => value - this.origin[axis]);
    const east = dot(chord, this.east);
    const north = dot(chord, this.north);
    const level = Math.hypot(east, north);
    if (level === 0) return [0, 0];
    const arc = MEAN_RADIUS * Math.atan2(level, MEAN_RADIUS + dot(chord, this.up));
    return [(east * arc) / level, (north * arc) / level];
  }

  unproject([x, y]) {
    const arc = Math.hypot(x, y);
    const angle = arc / MEAN_RADIUS;
    const level = arc === 0 ? 0 : Math.sin(angle) / angle;
    const drop = MEAN_RADIUS * (1 - Math.cos(angle));
    return toPlace(
      this.origin.map(
        (value, axis) =>
          value + level * (x * this.east[axis] + y * this.north[axis]) - drop * this.up[axis],
      ),
    );
  }
}
