// Range rings and bearing lines around one point, and a mark for each radar.

import { colours } from "../canvas.js";
import { formatLength, roundUp } from "../format.js";

const RING_GAP = 75;
const SPOKE_DEGREES = 30;
// Canvases work in single precision, which cannot place larger circles.
const LARGEST_RADIUS = 4e6;

export function drawRings(context, view, centre) {
  const { width, height, scale } = view;
  const [left, top] = [view.left(centre), view.top(centre)];
  const nearest = Math.hypot(Math.max(0, -left, left - width), Math.max(0, -top, top - height));
  const farthest = Math.hypot(Math.max(left, width - left), Math.max(top, height - top));
  if (!(farthest < LARGEST_RADIUS)) return;

  const step = roundUp(RING_GAP / scale);
  const gap = step * scale;
  // Range labels run through the middle of the view, or beside north when the centre is near it.
  const offCentre = Math.hypot(width / 2 - left, height / 2 - top) > Math.min(width, height) / 4;
  const labelAngle = offCentre ? Math.atan2(height / 2 - top, width / 2 - left) : -1.3;

  context.strokeStyle = colours.grid;
  context.fillStyle = colours.faint;
  context.lineWidth = 1;
  context.textAlign = "center";
  for (let ring = Math.max(1, Math.ceil(nearest / gap)); ring * gap < farthest; ring += 1) {
    context.beginPath();
    context.arc(left, top, ring * gap, 0, 2 * Math.PI);
    context.stroke();
    const radius = ring * gap + 9;
    context.fillText(
      formatLength(ring * step, 7),
      left + radius * Math.cos(labelAngle),
      top + radius * Math.sin(labelAngle),
    );
  }
  for (let bearing = 0; bearing < 360; bearing += SPOKE_DEGREES) {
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

export function drawRadars(context, view, radars) {
  context.strokeStyle = colours.text;
  context.fillStyle = colours.text;
  context.lineWidth = 1;
  const drawn = new Set();
  for (const radar of radars) {
    const [left, top] = [view.left(radar), view.top(radar)];
    const pixel = Math.round(top) * view.width + Math.round(left);
    if (!view.shows(radar) || drawn.has(pixel)) continue;
    drawn.add(pixel);
    context.beginPath();
    context.arc(left, top, 5.5, 0, 2 * Math.PI);
    context.stroke();
    context.fillRect(left - 1.5, top - 1.5, 3, 3);
  }
}
