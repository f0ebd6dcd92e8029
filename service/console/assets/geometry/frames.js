// The two planes that the plan can show. Local tracks and tracks on the Earth have no origin in
// common, so they are never drawn together. A frame has:
//   project(position), unproject(point)  between [x, y] or [lat, lon], and the plane
//   stretchAt(point)                     the plane's units for each metre there
//   offset(from, to)                     metres east and north, between two positions
//   circle(position, metres)             { centre, radius } on the plane
//   describe(position)                   as text

import { formatPlace } from "../format.js";
import { formatLength } from "../units.js";
import { EQUATOR_RADIUS, EarthMap, RADIANS } from "./earth.js";

export const WORLD = 2 * Math.PI * EQUATOR_RADIUS;
// Mercator's poles are infinitely far away.
const HIGHEST_LATITUDE = 89.999;

export const wrapped = (degrees) => degrees - 360 * Math.round(degrees / 360);

export const localFrame = {
  name: "local",
  project: (position) => position,
  unproject: (point) => point,
  stretchAt: () => 1,
  offset: (from, to) => [to[0] - from[0], to[1] - from[1]],
  circle: (centre, radius) => ({ centre, radius }),
  describe: ([x, y]) => `x ${formatLength(x)}, y ${formatLength(y)}`,
};

/** Web Mercator, as charts and tile servers have it, cut on the far side from `meridian`. */
export function earthFrame(meridian) {
  function project([lat, lon]) {
    const bounded = Math.max(-HIGHEST_LATITUDE, Math.min(HIGHEST_LATITUDE, lat));
    return [
      EQUATOR_RADIUS * (meridian + wrapped(lon - meridian)) * RADIANS,
      EQUATOR_RADIUS * Math.asinh(Math.tan(bounded * RADIANS)),
    ];
  }

  return {
    name: "earth",
    meridian,
    project,
    unproject: ([x, y]) => [
      Math.atan(Math.sinh(y / EQUATOR_RADIUS)) / RADIANS,
      wrapped(x / EQUATOR_RADIUS / RADIANS),
    ],
    stretchAt: ([, y]) => Math.cosh(y / EQUATOR_RADIUS),
    offset: (from, to) => new EarthMap(from).project(to),

    /** Mercator keeps a small circle round, and only moves its middle towards the pole. */
    circle(position, metres) {
      const around = new EarthMap(position);
      const [north, south] = [metres, -metres].map((y) => project(around.unproject([0, y]))[1]);
      return { centre: [project(position)[0], (north + south) / 2], radius: (north - south) / 2 };
    },

    describe: formatPlace,
  };
}

/** The longitude in the middle of these places, wherever the antimeridian falls among them. */
export function meridianAmong(places) {
  const total = (part) => places.reduce((sum, [, lon]) => sum + part(lon * RADIANS), 0);
  return Math.atan2(total(Math.sin), total(Math.cos)) / RADIANS;
}

/** Fills in a sample's or a detection's `point` and `plotPoint`, once for each frame. */
export function projected(sample, frame) {
  if (sample.frame !== frame) {
    sample.frame = frame;
    sample.point = frame.project(sample.position);
    sample.plotPoint = sample.plot && frame.project(sample.plot);
  }
  return sample;
}
