// A track's present position, heading and uncertainty ellipse, in a frame's metres.

import { projected } from "./frames.js";

// The square root of the 95% quantile of chi-squared with two degrees of freedom.
const SIGMAS_FOR_95_PERCENT = 2.4477;

const poses = new WeakMap();

/** Angles are in radians, anticlockwise from east. `heading` is null for a target at rest. */
export function poseOf(track, frame) {
  const { latest, placement } = track;
  if (poses.get(latest)?.frame === frame) return poses.get(latest);

  const { position, point } = projected(track.samples.at(-1), frame);
  const [eastAxis, northAxis] = frame.axesAt(position);
  const onMap = (east, north) => [0, 1].map((i) => east * eastAxis[i] + north * northAxis[i]);

  const [vx, vy] = onMap(...(placement.velocity(latest) ?? [0, 0]));
  const [eastRow, northRow] = placement.spread(latest);
  const pose = {
    frame,
    point,
    heading: vx === 0 && vy === 0 ? null : Math.atan2(vy, vx),
    ellipse: ellipseOf(eastRow.map((east, column) => onMap(east, northRow[column]))),
    radars: placement.radars(latest).map(frame.project),
  };
  poses.set(latest, pose);
  return pose;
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
