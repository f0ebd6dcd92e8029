// One tile of the coastline.

import { colours } from "../canvas.js";
import { getCoast } from "../data/api.js";

// The finest outlines were traced from a grid, and magnified they show its steps. Their corners are
// rounded by at most this share of a tile, which is less than the margin that it is cut with.
const ROUNDING = 1 / 200;

export async function loadShores({ zooms, extent }, zoom, column, row) {
  const shores = [];
  for (const { land, points } of await getCoast(zoom, column, row)) {
    // Neighbours of one kind share a path, which is much quicker to draw.
    if (shores.at(-1)?.land !== land) shores.push({ land, path: new Path2D() });
    const corners = Array.from({ length: points.length / 2 }, (_, i) =>
      points.slice(2 * i, 2 * i + 2),
    );
    trace(shores.at(-1).path, corners, zoom === zooms - 1 ? ROUNDING * extent : 0);
  }
  return shores;
}

function trace(path, corners, rounding) {
  function towards([x, y], [toX, toY]) {
    const share = Math.min(0.5, rounding / Math.hypot(toX - x, toY - y) || 0);
    return [x + share * (toX - x), y + share * (toY - y)];
  }

  path.moveTo(...towards(corners.at(-1), corners[0]));
  corners.forEach((corner, index) => {
    path.lineTo(...towards(corner, corners.at(index - 1)));
    const next = corners[index + 1] ?? corners[0];
    if (rounding) path.quadraticCurveTo(...corner, ...towards(corner, next));
  });
}

export function drawShores(context, shores, [left, top, size], extent) {
  context.transform(size / extent, 0, 0, size / extent, left, top);
  context.strokeStyle = colours.shore;
  context.lineWidth = extent / size;
  context.lineJoin = "round";
  for (const { land, path } of shores) {
    context.fillStyle = land ? colours.land : colours.scope;
    context.fill(path);
    context.stroke(path);
  }
}
