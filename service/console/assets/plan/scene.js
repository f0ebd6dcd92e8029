// Decides what one picture of the plan holds, and draws it. The more targets are in view, the
// less each one gets, so that a picture's cost is bounded.

import { colours } from "../canvas.js";
import { projected } from "../geometry/frames.js";
import { shapeOf } from "../geometry/shape.js";
import { Bounds } from "../geometry/view.js";
import { drawGrid } from "../map/grid.js";
import { drawRadars, drawRings } from "../map/rings.js";
import { preferences } from "../preferences.js";
import { quantile } from "../time/silence.js";
import { drawDetections } from "./detections.js";
import { drawLabels } from "./labels.js";
import { drawEllipse, drawHalo, drawPlots, drawTarget, drawTrail, drawVector } from "./symbols.js";

const MOST_TRAIL_POINTS = 6000;
const MOST_ORDINARY_PLOTS = 1500;
const MOST_LABELS = 250;
const MOST_RADARS = 64;
// The area that a target needs, in pixels, for its label to have a second line.
const ROOM_FOR_FIGURES = 14_000;
const VECTOR_PIXELS = 40;
const VECTOR_SECONDS = [1, 2, 5, 10, 30, 60, 120, 180, 360, 720, 1800, 3600];
// With fewer tracks than this, it is the detections that show what a sensor covers.
const FEW_TARGETS = 5;
// A lone first fix is shown with its surroundings.
const LONE_EARTH_METRES = 3000;

/** What the picture holds in this frame. The selected target comes last, and is never hidden. */
export function sceneOf(picture, frame) {
  const { selected } = picture.tracks;
  const isHere = ({ placement }) => placement?.frame === frame.name;
  const layer = ({ track, presence }) => (track === selected ? 4 : presence + !track.plain);
  const targets = picture.entries
    .filter(
      ({ track, sample, presence }) => sample && isHere(track) && (presence || track === selected),
    )
    .sort((a, b) => layer(a) - layer(b))
    .map(({ track, samples, sample, presence }) => ({
      track,
      samples,
      sample,
      shape: shapeOf({ track, samples, sample }, frame, Number(preferences.trail)),
      selected: track === selected,
      stressed: track === selected,
      colour: track === selected ? colours.selected : colourOf(track, presence),
      opacity: track === selected ? 1 : Math.min(1, presence + 0.15),
    }));
  const sweeps = picture.sweeps.filter(({ tracker, presence }) => presence && isHere(tracker));
  const sources = [...sweeps.map(({ tracker }) => tracker), ...targets.map(({ track }) => track)];
  const radars = new Map(sources.flatMap((source) => source.radars.map((at) => [`${at}`, at])));
  const ringed = (targets.at(-1)?.selected && selected.radars[0]) || radars.values().next().value;
  return { frame, targets, sweeps, radars: [...radars.values()].slice(0, MOST_RADARS), ringed };
}

function colourOf(track, presence) {
  if (presence < 1) return colours.plot;
  return track.plain ? colours.plain : colours.track;
}

export function boundsOf({ frame, targets, sweeps = [], ringed }) {
  const bounds = new Bounds();
  for (const { shape } of targets) {
    bounds.include([shape.extent.west, shape.extent.south]);
    bounds.include([shape.extent.east, shape.extent.north]);
  }
  for (const { tracker } of targets.length < FEW_TARGETS ? sweeps : []) {
    for (const { detections } of tracker.scans) {
      for (const detection of detections) bounds.include(projected(detection, frame).point);
    }
  }
  if (targets.length === 1) {
    const [{ shape, sample, samples }] = targets;
    const least = frame.name === "earth" && samples.length === 1 ? LONE_EARTH_METRES : 0;
    bounds.include(shape.point, shape.stretch * Math.max(least, 2 * sample.ellipse.major));
  }
  if (ringed) bounds.include(frame.project(ringed));
  return bounds;
}

/** Returns the seconds that the speed vectors stand for, or 0 if there are none. */
export function drawScene(context, view, scene, pointed, crowdTrails) {
  const { frame, targets, sweeps, radars, ringed } = scene;
  const hasRings = preferences.rings && ringed;
  if (preferences.grid && !(hasRings && frame.name === "local")) drawGrid(context, view, frame);
  if (hasRings) drawRings(context, view, frame, ringed);
  drawRadars(context, view, frame, radars);
  if (preferences.detections)
    for (const sweep of sweeps) drawDetections(context, view, frame, sweep);

  const inView = targets.filter(({ shape }) => view.shows(shape.point, -20));
  const paint = (...where) => drawPasts(...where, targets);
  if (inView.length > MOST_LABELS) crowdTrails.draw(context, view, targets, paint);
  else paint(context, view);
  const seconds = vectorSeconds(view, inView);
  drawPresents(context, view, inView, seconds, pointed);
  return seconds;
}

function vectorSeconds(view, targets) {
  const moving = targets.filter(({ sample }) => sample.course !== null);
  if (moving.length === 0) return 0;
  if (preferences.vectors !== "auto") return Number(preferences.vectors);
  const speeds = moving.map(({ sample, shape }) => sample.speed * shape.stretch * view.scale);
  const pixels = targets.length > MOST_LABELS ? VECTOR_PIXELS / 2 : VECTOR_PIXELS;
  const wanted = pixels / quantile(speeds, 0.75);
  return VECTOR_SECONDS.findLast((seconds) => seconds <= wanted) ?? VECTOR_SECONDS[0];
}

function drawPasts(context, view, all) {
  const targets = all.filter(({ shape }) => view.overlaps(shape.extent));
  // A moored ship's whole trail lies under its symbol.
  const isOpen = ({ shape: { extent } }) =>
    Math.max(extent.east - extent.west, extent.north - extent.south) * view.scale > 3;
  const points = targets.filter(isOpen).reduce((sum, { shape }) => sum + shape.trail.length, 0);
  for (const target of targets) {
    const { trail } = target.shape;
    const stride = target.selected ? 1 : Math.ceil(points / MOST_TRAIL_POINTS) || 1;
    const inFull = target.selected || (points <= MOST_ORDINARY_PLOTS && isOpen(target));
    const bold = target.selected || (inFull && !target.track.plain);
    if (preferences.plots) {
      drawPlots(context, view, target, trail.slice(-Math.ceil(trail.length / stride)), inFull);
    }
    if (isOpen(target)) drawTrail(context, view, target, bold ? 1.8 : 1, stride);
  }
}

function drawPresents(context, view, targets, seconds, pointed) {
  const crowded = targets.length > MOST_LABELS;
  const detailed = targets.filter(
    ({ selected, opacity }) => selected || (!crowded && opacity === 1),
  );
  for (const target of detailed) drawEllipse(context, view, target);
  for (const target of targets) {
    if (seconds) drawVector(context, view, target, seconds);
    drawTarget(context, view, target, target.selected ? 8 : crowded ? 4 : 6.5);
    if (target.selected || target.track === pointed) drawHalo(context, view, target);
  }

  const rank = ({ stressed, sample, opacity }) => 4 * stressed + (sample.course !== null) + opacity;
  const labelled = targets
    .filter(
      ({ selected, track }) => selected || track === pointed || (preferences.names && !crowded),
    )
    .map((target) => (target.track === pointed ? { ...target, stressed: true } : target))
    .sort((a, b) => rank(b) - rank(a));
  drawLabels(context, view, labelled, targets.length * ROOM_FOR_FIGURES < view.width * view.height);
}
