// Decides what one picture of the plan holds, and draws it. The more targets are in view, the
// less each one gets, so that a picture costs about the same at any number of tracks.

import { colours } from "../canvas.js";
import { projected } from "../geometry/frames.js";
import { poseOf } from "../geometry/pose.js";
import { Bounds } from "../geometry/view.js";
import { drawLabels } from "./labels.js";
import { drawRadars, drawRings } from "./rings.js";
import { drawEllipse, drawPlots, drawTarget, drawTrail } from "./symbols.js";

const MOST_TRAIL_POINTS = 12_000;
const MOST_ORDINARY_PLOTS = 4000;
const MOST_LABELS = 120;
const MOST_ELLIPSES = 150;
const QUIET_MS = 60_000;

/** The tracks that belong in the frame, each with its pose and colour; the selected one last. */
export function targetsOf(tracks, frame) {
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
      pose: poseOf(track, frame),
      selected: track === selected,
      colour: track === selected ? colours.selected : track.plain ? colours.plain : colours.track,
      opacity: track !== selected && lastHeard - track.heardAt > QUIET_MS ? 0.4 : 1,
      trail: null,
    }));
}

function trailOf({ track, pose }, length) {
  return track.samples.slice(-length).map((sample) => projected(sample, pose.frame));
}

export function boundsOf(targets, trailLength) {
  const bounds = new Bounds();
  const length = Math.min(trailLength, Math.ceil(MOST_TRAIL_POINTS / targets.length));
  for (const target of targets) {
    const { point, ellipse } = target.pose;
    for (const sample of trailOf(target, length)) bounds.include(sample.point);
    // A lone first fix has no extent but its uncertainty.
    bounds.include(point, targets.length === 1 ? 2 * ellipse.major : 0);
  }
  return bounds;
}

export function drawScene(context, view, targets, ringCentre, trailLength) {
  drawRings(context, view, ringCentre);

  const inView = targets.filter(({ pose }) => view.shows(pose.point, -20));
  // A target out of view may have its trail in view.
  const passing = targets.filter((target) => crossesView(target, view, trailLength));
  const length = Math.min(trailLength, Math.ceil(MOST_TRAIL_POINTS / passing.length));
  const crowded = passing.length * length > MOST_ORDINARY_PLOTS;
  for (const target of passing)
    target.trail = trailOf(target, target.selected ? trailLength : length);

  for (const target of passing) drawPlots(context, view, target, !crowded || target.selected);
  for (const target of passing) {
    const thin = (crowded || target.track.plain) && !target.selected;
    drawTrail(context, view, target, thin ? 1 : 1.8);
  }
  for (const target of inView.length > MOST_ELLIPSES ? inView.filter(isSelected) : inView) {
    drawEllipse(context, view, target);
  }

  const radars = new Map();
  for (const { pose } of targets) {
    for (const radar of pose.radars) radars.set(`${radar[0]} ${radar[1]}`, radar);
  }
  drawRadars(context, view, radars.values());

  const size = inView.length > MOST_LABELS ? 4.5 : 7;
  for (const target of inView) drawTarget(context, view, target, target.selected ? 8 : size);
  drawLabels(
    context,
    view,
    inView.length > MOST_LABELS ? inView.filter(isSelected) : inView.toReversed(),
  );
}

const isSelected = (target) => target.selected;

function crossesView({ track: { samples }, pose }, view, trailLength) {
  if (view.shows(pose.point)) return true;
  for (let index = Math.max(0, samples.length - trailLength); index < samples.length; index += 1) {
    if (view.shows(projected(samples[index], pose.frame).point, -50)) return true;
  }
  return false;
}
