// The two planes that the plan can show, both in metres east and north. Local tracks and tracks
// on the Earth have no origin in common, so they are never drawn together.

import { formatLength, formatPlace } from "../format.js";
import { EarthMap, MEAN_RADIUS } from "./earth.js";

const AXIS_STEP = 100;

export const localFrame = {
  name: "local",
  project: (position) => position,
  axesAt: () => [
    [1, 0],
    [0, 1],
  ],
  describe: ([x, y]) => `x ${formatLength(x)}, y ${formatLength(y)}`,
};

export function earthFrame(centre) {
  const map = new EarthMap(centre);
  return {
    name: "earth",
    project: (place) => map.project(place),

    /** Where one metre east and one metre north of `place` lead on the map. */
    axesAt(place) {
      const [x, y] = map.project(place);
      const around = new EarthMap(place);
      return [
        [AXIS_STEP, 0],
        [0, AXIS_STEP],
      ].map((step) => {
        const [toX, toY] = map.project(around.unproject(step));
        return [(toX - x) / AXIS_STEP, (toY - y) / AXIS_STEP];
      });
    },

    describe: (point) =>
      Math.hypot(...point) > Math.PI * MEAN_RADIUS ? "" : formatPlace(map.unproject(point)),
  };
}

/** Fills in a sample's `point` and `plotPoint`, once for each frame. */
export function projected(sample, frame) {
  if (sample.frame !== frame) {
    sample.frame = frame;
    sample.point = frame.project(sample.position);
    sample.plotPoint = sample.plot && frame.project(sample.plot);
  }
  return sample;
}
