// A tracker's latest scans: every detection, whether or not it went to a track.

import { colours } from "../canvas.js";
import { projected } from "../geometry/frames.js";

const AFTERGLOW = 0.62;

export function drawDetections(context, view, frame, { tracker, presence }) {
  tracker.scans.forEach(({ detections }, index, scans) => {
    const scansAgo = scans.length - 1 - index;
    const size = scansAgo === 0 ? 3 : 2;
    context.globalAlpha = presence * AFTERGLOW ** scansAgo;
    for (const wanted of [false, true]) {
      context.fillStyle = wanted ? colours.plot : colours.detection;
      for (const detection of detections) {
        if (detection.assigned !== wanted) continue;
        const { point } = projected(detection, frame);
        context.fillRect(view.left(point) - size / 2, view.top(point) - size / 2, size, size);
      }
    }
  });
  context.globalAlpha = 1;
}
