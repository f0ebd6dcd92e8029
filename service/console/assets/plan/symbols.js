// Draws one track: its trail, its measurements, and its present position.

import { colours } from "../canvas.js";

// From the oldest part of a trail to the newest.
const FADES = [0.3, 0.55, 0.9];
const SHORTEST_SEGMENT = 2;
const VISIBLE_ELLIPSE = [4, 1e5];

export function drawTrail(context, view, { trail, colour, opacity }, lineWidth) {
  context.strokeStyle = colour;
  context.lineWidth = lineWidth;
  let [left, top] = [view.left(trail[0].point), view.top(trail[0].point)];
  let next = 1;
  FADES.forEach((fade, part) => {
    context.beginPath();
    context.moveTo(left, top);
    for (; next < (trail.length * (part + 1)) / FADES.length; next += 1) {
      const toLeft = view.left(trail[next].point);
      const toTop = view.top(trail[next].point);
      if (Math.abs(toLeft - left) + Math.abs(toTop - top) < SHORTEST_SEGMENT) continue;
      context.lineTo((left = toLeft), (top = toTop));
    }
    context.globalAlpha = fade * opacity;
    context.stroke();
  });
  context.globalAlpha = 1;
}

/** With `ordinary` false, only outliers and recoveries are marked. */
export function drawPlots(context, view, { trail, opacity }, ordinary) {
  context.fillStyle = colours.plot;
  context.lineWidth = 1.3;
  for (let index = 0; index < trail.length; index += 1) {
    const { status, point, plotPoint } = trail[index];
    if (!ordinary && status !== "outlier" && status !== "recovered") continue;
    const at = status === "recovered" ? point : plotPoint;
    if (!at || !view.shows(at)) continue;
    const [left, top] = [view.left(at), view.top(at)];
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

export function drawEllipse(context, view, { pose, colour, opacity }) {
  const { major, minor, angle } = pose.ellipse;
  const size = major * view.scale;
  if (!(size > VISIBLE_ELLIPSE[0] && size < VISIBLE_ELLIPSE[1])) return;
  context.beginPath();
  context.ellipse(
    view.left(pose.point),
    view.top(pose.point),
    size,
    minor * view.scale,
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

/** An arrowhead along the heading, or a disc for a target that has none. */
export function drawTarget(context, view, { pose, colour, opacity }, size) {
  const [left, top] = [view.left(pose.point), view.top(pose.point)];
  context.beginPath();
  if (pose.heading === null) {
    context.arc(left, top, size / 2, 0, 2 * Math.PI);
  } else {
    const [across, down] = [size * Math.cos(pose.heading), -size * Math.sin(pose.heading)];
    const corner = (ahead, aside) =>
      context.lineTo(left + ahead * across - aside * down, top + ahead * down + aside * across);
    corner(1.1, 0);
    corner(-0.7, 0.65);
    corner(-0.3, 0);
    corner(-0.7, -0.65);
  }
  context.fillStyle = colour;
  context.globalAlpha = opacity;
  context.fill();
  context.globalAlpha = 1;
}
