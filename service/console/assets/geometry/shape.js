// A track's trail and position on a frame's plane.

import { WORLD, projected } from "./frames.js";
import { Bounds } from "./view.js";

const shapes = new WeakMap();

/** Worked out once for each change of the track, and not for each picture. */
export function shapeOf({ track, samples, sample }, frame, trailLength) {
  const key = [track.revision, sample, frame, trailLength];
  const known = shapes.get(track);
  if (known?.key.every((part, index) => part === key[index])) return known.shape;
  const shape = measure(samples.slice(-trailLength), frame);
  shapes.set(track, { key, shape });
  return shape;
}

function measure(samples, frame) {
  const run = samples.map((sample) => projected(sample, frame));
  // A trail ends at the map's cut, or it would be drawn right across the world.
  const cut = run.findLastIndex(
    ({ point }, index) =>
      frame.name === "earth" && Math.abs(point[0] - run[index - 1]?.point[0]) > WORLD / 2,
  );
  const trail = cut > 0 ? run.slice(cut) : run;
  const extent = new Bounds();
  for (const { point } of trail) extent.include(point);
  const { point } = trail.at(-1);
  return { trail, extent, point, stretch: frame.stretchAt(point) };
}
