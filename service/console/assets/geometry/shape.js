// A track's trail, position, heading and uncertainty ellipse, in a frame's metres.

import { projected } from "./frames.js";
import { Bounds } from "./view.js";

// The square root of the 95% quantile of chi-squared with two degrees of freedom.
const SIGMAS_FOR_95_PERCENT = 2.4477;

const shapes = new WeakMap();

/** Worked out once for each change of the track, and not for each picture. */
export function shapeOf(track, frame, trailLength) {
  const known = shapes.get(track);
  const { revision } = track;
  if (known?.revision === revision && known.frame === frame && known.trailLength === trailLength) {
    return known.shape;
  }
  const shape = measure(track, frame, trailLength);
  shapes.set(track, { revision, frame, trailLength, shape });
  return shape;
}

/**
 * Angles are in radians, anticlockwise from east. `heading` is null while the speed is lost in its
 * own uncertainty, as for a moored ship.
 */
function measure({ latest, placement, samples }, frame, trailLength) {
  const trail = samples.slice(-trailLength).map((sample) => projected(sample, frame));
  const extent = new Bounds();
  for (const { point } of trail) extent.include(point);

  const { position, point } = trail.at(-1);
  const [eastAxis, northAxis] = frame.axesAt(position);
  const onMap = (east, north) => [0, 1].map((i) => east * eastAxis[i] + north * northAxis[i]);
  const [vx, vy] = onMap(...(placement.velocity(latest) ?? [0, 0]));
  const doubt = Math.hypot(...["vx", "vy"].map((v) => latest.std[latest.labels.indexOf(v)] ?? 0));
  const [eastRow, northRow] = placement.spread(latest);
  return {
    trail,
    extent,
    point,
    heading: Math.hypot(vx, vy) > doubt / 2 ? Math.atan2(vy, vx) : null,
    ellipse: ellipseOf(eastRow.map((east, column) => onMap(east, northRow[column]))),
    radars: placement.radars(latest).map(frame.project),
  };
}

/** From the columns of a covariance's factor. */
function ellipseOf(columns) {
  let [xx, xy, yy] = [0, 0, 0];
  for (const [x, y] of columns) {
    xx += x * x;
    xy += x * y;
    yy += y * y;
  }
  const mean = (xx + yy) / 2;
  const excess = Math.hypot((xx - yy) / 2, xy);
  return {
    major: SIGMAS_FOR_95_PERCENT * Math.sqrt(mean + excess),
    minor: SIGMAS_FOR_95_PERCENT * Math.sqrt(Math.max(0, mean - excess)),
    angle: Math.atan2(2 * xy, xx - yy) / 2,
  };
}
