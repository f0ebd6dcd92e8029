// Writes ids beside their targets, leaving out those that would overlap.

import { colours } from "../canvas.js";

const LONGEST = 22;
const HEIGHT = 14;
const OFFSET = 11;

/** Earlier targets get the better places. */
export function drawLabels(context, view, targets) {
  const taken = [];
  context.textAlign = "left";
  context.strokeStyle = colours.scope;
  context.lineWidth = 3;
  context.lineJoin = "round";
  for (const { track, shape, colour, opacity } of targets) {
    const letters = [...track.id];
    const text = letters.length > LONGEST ? `${letters.slice(0, LONGEST - 1).join("")}…` : track.id;
    const { width } = context.measureText(text);
    const [x, y] = [view.left(shape.point), view.top(shape.point)];
    const left = x + OFFSET + width < view.width ? x + OFFSET : x - OFFSET - width;
    const top = [y - OFFSET, y + OFFSET].find((candidate) =>
      taken.every(
        (label) =>
          Math.abs(label.top - candidate) >= HEIGHT ||
          label.left > left + width + 4 ||
          label.left + label.width + 4 < left,
      ),
    );
    if (top === undefined) continue;
    taken.push({ left, top, width });
    context.fillStyle = colour;
    context.strokeText(text, left, top);
    context.globalAlpha = Math.max(0.6, opacity);
    context.fillText(text, left, top);
    context.globalAlpha = 1;
  }
}
