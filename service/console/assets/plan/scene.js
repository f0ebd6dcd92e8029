// Decides what one picture of the plan holds, and draws it. The more targets are in view, the
// less each one gets, so that a picture's cost is bounded.

import { colours } from "../canvas.js";
import { shapeOf } from "../geometry/shape.js";
import { Bounds } from "../geometry/view.js";
import { drawLabels } from "./labels.js";
import { drawRadars, drawRings } from "./rings.js";
import { drawEllipse, drawPlots, drawTarget, drawTrail } from "./symbols.js";

const MOST_TRAIL_POINTS = 8000;
const MOST_ORDINARY_PLOTS = 3000;
const MOST_LABELS = 120;
const QUIET_MS = 60_000;

/** The tracks that belong in the frame, each with its shape and colour; the selected one last. */
export function targetsOf(tracks, frame, trailLength) {
  const placed = [...tracks.byId.values()].filter(
    (track) => track.latest && track.placement?.frame === frame.name,
  );
  const lastHeard = placed.reduce((latest, track) => Math.max(latest, track.heardAt), 0);
  const selected = tracks.selected;
  const layer = (track) => (track === selected ? 2 : Number(!track.plain));
  return placed
    .sort((a, b) => layer(a) - layer(b))
    .map((track) => ({
      track,
      shape: shapeOf(track, frame, trailLength),
      selected: track === selected,
      colour: track === selected ? colours.selected : track.plain ? colours.plain : colours.track,
      opacity: track !== selected && lastHeard - track.heardAt > QUIET_MS ? 0.4 : 1,
    }));
}

export function boundsOf(targets) {
  const bounds = new Bounds();
  for (const {
    shape: { extent, point, ellipse },
  } of targets) {
    bounds.include([extent.west, extent.south]);
    bounds.include([extent.east, extent.north]);
    // A lone first fix has no extent but its uncertainty.
    if (targets.length === 1) bounds.include(point, 2 * ellipse.major);
  }
  return bounds;
}

export function drawScene(context, view, targets, ringCentre) {
  drawRings(context, view, ringCentre);
  drawRadars(
    context,
    view,
    targets.flatMap(({ shape }) => shape.radars),
  );
  drawPasts(
    context,
    view,
    targets.filter(({ shape }) => view.overlaps(shape.extent)),
  );
  drawPresents(
    context,
    view,
    targets.filter(({ shape }) => view.shows(shape.point, -20)),
  );
}

function drawPasts(context, view, targets) {
  const points = targets.reduce((sum, { shape }) => sum + shape.trail.length, 0);
  for (const target of targets) {
    const { trail } = target.shape;
    const stride = target.selected ? 1 : Math.ceil(points / MOST_TRAIL_POINTS);
    const inFull = target.selected || points <= MOST_ORDINARY_PLOTS;
    const bold = target.selected || (inFull && !target.track.plain);
    drawPlots(context, view, target, trail.slice(-Math.ceil(trail.length / stride)), inFull);
    drawTrail(context, view, target, bold ? 1.8 : 1, stride);
  }
}

function drawPresents(context, view, targets) {
  const crowded = targets.length > MOST_LABELS;
  const detailed = crowded ? targets.filter(({ selected }) => selected) : targets;
  for (const target of detailed) drawEllipse(context, view, target);
  for (const target of targets) {
    drawTarget(context, view, target, target.selected ? 8 : crowded ? 4 : 7);
  }
  drawLabels(context, view, detailed.toReversed());
}
