// Range rings around a radar, and a mark for each radar.

import { colours } from "../canvas.js";
import { formatLength, roundLength } from "../units.js";

const RING_GAP = 85;
const SPOKE_DEGREES = 30;
// Canvases work in single precision, which cannot place larger circles.
const LARGEST_RADIUS = 4e6;
// On the Earth, a wider ring is no longer round on the map, and is past most radars' reach.
const LONGEST_EARTH_RANGE = 5e5;

export function drawRings(context, view, frame, radar) {
  const { width, height, scale } = view;
  const point = frame.project(radar);
  const [left, top] = [view.left(point), view.top(point)];
  const nearest = Math.hypot(Math.max(0, -left, left - width), Math.max(0, -top, top - height));
  const farthest = Math.hypot(Math.max(left, width - left), Math.max(top, height - top));
  if (!(farthest < LARGEST_RADIUS)) return;

  const onEarth = frame.name === "earth";
  const pixelsAMetre = scale * frame.stretchAt(point);
  const step = roundLength(RING_GAP / pixelsAMetre);
  // The map's scale changes with latitude, so the rings in view are sought with some slack.
  const slack = onEarth ? 1.1 : 1;
  const first = Math.max(1, Math.floor(nearest / slack / pixelsAMetre / step));
  const reach = Math.min(
    (slack * farthest) / pixelsAMetre,
    onEarth ? LONGEST_EARTH_RANGE : Infinity,
  );
  // Range labels run through the middle of the view, or beside north when the centre is near it.
  const offCentre = Math.hypot(width / 2 - left, height / 2 - top) > Math.min(width, height) / 4;
  const labelAngle = offCentre ? Math.atan2(height / 2 - top, width / 2 - left) : -1.3;

  context.strokeStyle = colours.ring;
  context.fillStyle = colours.faint;
  context.lineWidth = 1;
  context.textAlign = "center";
  for (let ring = first; ring * step < reach; ring += 1) {
    const { centre, radius } = frame.circle(radar, ring * step);
    const [x, y, pixels] = [view.left(centre), view.top(centre), radius * scale];
    if (!(pixels > 0 && pixels < LARGEST_RADIUS)) continue;
    context.beginPath();
    context.arc(x, y, pixels, 0, 2 * Math.PI);
    context.stroke();
    context.fillText(
      formatLength(ring * step, 7, step),
      x + (pixels + 9) * Math.cos(labelAngle),
      y + (pixels + 9) * Math.sin(labelAngle),
    );
  }
  // On the Earth a line of bearing is curved, and the grid shows where north is.
  for (let bearing = 0; bearing < 360 && !onEarth; bearing += SPOKE_DEGREES) {
    drawSpoke(context, view, left, top, bearing, farthest);
  }
}

function drawSpoke(context, { width, height }, left, top, bearing, length) {
  const across = Math.sin((bearing * Math.PI) / 180);
  const down = -Math.cos((bearing * Math.PI) / 180);
  context.globalAlpha = bearing % 90 === 0 ? 1 : 0.5;
  context.beginPath();
  context.moveTo(left, top);
  context.lineTo(left + length * across, top + length * down);
  context.stroke();
  context.globalAlpha = 1;

  const toEdge = (from, direction, size, inset) =>
    ((direction > 0 ? size - inset : inset) - from) / (direction || -Number.MIN_VALUE);
  const reach = Math.min(toEdge(left, across, width, 20), toEdge(top, down, height, 12));
  if (reach < RING_GAP) return;
  const label = bearing === 0 ? "N" : `${String(bearing).padStart(3, "0")}°`;
  context.fillText(label, left + reach * across, top + reach * down);
}

export function drawRadars(context, view, frame, radars) {
  context.strokeStyle = context.fillStyle = colours.text;
  context.lineWidth = 1;
  for (const point of radars.map(frame.project)) {
    const [left, top] = [view.left(point), view.top(point)];
    context.beginPath();
    context.arc(left, top, 5.5, 0, 2 * Math.PI);
    context.stroke();
    context.fillRect(left - 1.5, top - 1.5, 3, 3);
  }
}
