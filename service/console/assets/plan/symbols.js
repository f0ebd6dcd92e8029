// Draws one track: its trail, its measurements, its position and its speed vector.

import { colours } from "../canvas.js";

// Opacities, from the oldest part of a trail to the newest.
const FADING = [0.3, 0.5, 0.75];
const EVEN = [0.4];
const SHORTEST_SEGMENT = 2;
const VISIBLE_ELLIPSE = [6, 1e5];
const LONGEST_VECTOR = 1e4;

/** A `stride` above 1 draws a cheaper line, through that fraction of the points. */
export function drawTrail(context, view, { shape: { trail }, colour, opacity }, lineWidth, stride) {
  context.strokeStyle = colour;
  context.lineWidth = lineWidth;
  let [left, top] = [view.left(trail[0].point), view.top(trail[0].point)];
  // Chosen by seq, the same points stay on the line while the trail moves on.
  let next = stride - (trail[0].seq % stride);
  (stride > 1 ? EVEN : FADING).forEach((fade, part, fades) => {
    context.beginPath();
    context.moveTo(left, top);
    for (; next < (trail.length * (part + 1)) / fades.length; next += stride) {
      const toLeft = view.left(trail[next].point);
      const toTop = view.top(trail[next].point);
      if (Math.abs(toLeft - left) + Math.abs(toTop - top) < SHORTEST_SEGMENT) continue;
      context.lineTo((left = toLeft), (top = toTop));
    }
    if (stride > 1) context.lineTo(view.left(trail.at(-1).point), view.top(trail.at(-1).point));
    context.globalAlpha = fade * opacity;
    context.stroke();
  });
  context.globalAlpha = 1;
}

/** With `ordinary` false, only outliers and recoveries are marked. */
export function drawPlots(context, view, { opacity }, trail, ordinary) {
  context.fillStyle = colours.plot;
  context.lineWidth = ordinary ? 1.3 : 1;
  for (let index = 0; index < trail.length; index += 1) {
    const { status, point, plotPoint } = trail[index];
    const isMarked = status === "outlier" || status === "recovered";
    if (!ordinary && !isMarked) continue;
    const at = status === "recovered" ? point : plotPoint;
    if (!at || !view.shows(at)) continue;
    const [left, top] = [view.left(at), view.top(at)];
    // One that lies on the trail would only blur it.
    if (!isMarked && Math.abs(left - view.left(point)) + Math.abs(top - view.top(point)) < 2)
      continue;
    context.globalAlpha = opacity * (0.35 + (0.65 * (index + 1)) / trail.length);
    if (status === "outlier") drawCross(context, left, top);
    else if (status === "recovered") drawDiamond(context, left, top);
    else context.fillRect(left - 1, top - 1, 2, 2);
  }
  context.globalAlpha = 1;
}

export function drawCross(context, left, top) {
  context.strokeStyle = colours.outlier;
  context.beginPath();
  context.moveTo(left - 3, top - 3);
  context.lineTo(left + 3, top + 3);
  context.moveTo(left - 3, top + 3);
  context.lineTo(left + 3, top - 3);
  context.stroke();
}

export function drawDiamond(context, left, top) {
  context.strokeStyle = colours.recovered;
  context.beginPath();
  context.moveTo(left, top - 6);
  context.lineTo(left + 6, top);
  context.lineTo(left, top + 6);
  context.lineTo(left - 6, top);
  context.closePath();
  context.stroke();
}

export function drawEllipse(context, view, { shape, sample, colour, opacity }) {
  const { major, minor, angle } = sample.ellipse;
  const size = major * shape.stretch * view.scale;
  if (!(size > VISIBLE_ELLIPSE[0] && size < VISIBLE_ELLIPSE[1])) return;
  context.beginPath();
  context.ellipse(
    view.left(shape.point),
    view.top(shape.point),
    size,
    (size * minor) / major,
    -angle,
    0,
    2 * Math.PI,
  );
  context.fillStyle = context.strokeStyle = colour;
  context.lineWidth = 1;
  context.globalAlpha = 0.1 * opacity;
  context.fill();
  context.globalAlpha = 0.6 * opacity;
  context.stroke();
  context.globalAlpha = 1;
}

/** A line to where the target will be after `seconds`, if it holds its course and speed. */
export function drawVector(context, view, { shape, sample, colour, opacity }, seconds) {
  if (sample.course === null) return;
  const [left, top] = [view.left(shape.point), view.top(shape.point)];
  const length = Math.min(LONGEST_VECTOR, sample.speed * seconds * shape.stretch * view.scale);
  context.beginPath();
  context.moveTo(left, top);
  context.lineTo(left + length * Math.sin(sample.course), top - length * Math.cos(sample.course));
  context.strokeStyle = colour;
  context.lineWidth = 1;
  context.globalAlpha = opacity;
  context.stroke();
  context.globalAlpha = 1;
}

export function drawHalo(context, view, { shape, colour }) {
  context.beginPath();
  context.arc(view.left(shape.point), view.top(shape.point), 13, 0, 2 * Math.PI);
  context.strokeStyle = colour;
  context.lineWidth = 1;
  context.stroke();
}

/** An arrowhead along the course, or a disc for a target that has none. */
export function drawTarget(context, view, { shape, sample, colour, opacity }, size) {
  const [left, top] = [view.left(shape.point), view.top(shape.point)];
  context.beginPath();
  if (sample.course === null) {
    context.arc(left, top, size / 2, 0, 2 * Math.PI);
  } else {
    const [across, down] = [size * Math.sin(sample.course), -size * Math.cos(sample.course)];
    const corner = (ahead, aside) =>
      context.lineTo(left + ahead * across - aside * down, top + ahead * down + aside * across);
    corner(1.1, 0);
    corner(-0.7, 0.55);
    // Without its notch, a small arrowhead is convex and fills much faster.
    if (size > 5) corner(-0.3, 0);
    corner(-0.7, -0.55);
  }
  context.fillStyle = colour;
  context.globalAlpha = opacity;
  context.fill();
  context.globalAlpha = 1;
}
