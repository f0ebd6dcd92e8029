// Lines of latitude and longitude, or of x and y, with their values at the edges.

import { colours } from "../canvas.js";
import { roundUp } from "../format.js";
import { EQUATOR_RADIUS, RADIANS } from "../geometry/earth.js";
import { wrapped } from "../geometry/frames.js";
import { formatLength, roundLength } from "../units.js";

const LEAST_GAP = 130;
const MINUTES = [1, 2, 5, 10, 20, 30, 60, 120, 300, 600, 1200, 1800, 3600];
const HIGHEST_PARALLEL = 89.9;

export function drawGrid(context, view, frame) {
  const [[west, north], [east, south]] = [
    view.pointAt(0, 0),
    view.pointAt(view.width, view.height),
  ];
  const lines = frame.name === "earth" ? graticule : squares;
  const { across, down } = lines({ west, east, south, north }, LEAST_GAP / view.scale, frame);

  context.fillStyle = colours.grid;
  const lefts = across.map(({ at }) => Math.round(view.left([at, 0])));
  const tops = down.map(({ at }) => Math.round(view.top([0, at])));
  for (const left of lefts) context.fillRect(left, 0, 1, view.height);
  for (const top of tops) context.fillRect(0, top, view.width, 1);

  context.fillStyle = colours.faint;
  context.textAlign = "left";
  // The corners are left to the other axis's values, the buttons and the scale.
  across.forEach(({ label }, index) => {
    if (lefts[index] < view.width - 110) context.fillText(label, lefts[index] + 5, 11);
  });
  down.forEach(({ label }, index) => {
    if (tops[index] > 34 && tops[index] < view.height - 44) {
      context.fillText(label, 6, tops[index] - 8);
    }
  });
}

function multiples(step, from, to) {
  const first = Math.ceil(from / step);
  const length = Math.min(100, Math.floor(to / step) - first + 1);
  return Array.from({ length }, (_, index) => (first + index) * step);
}

function squares({ west, east, south, north }, leastGap) {
  const step = roundLength(0.7 * leastGap);
  const lines = (from, to) =>
    multiples(step, from, to).map((at) => ({
      at,
      label: formatLength(at, 7, step),
    }));
  return { across: lines(west, east), down: lines(south, north) };
}

function graticule({ west, east, south, north }, leastGap, frame) {
  const degree = EQUATOR_RADIUS * RADIANS;
  const [low, high] = [south, north].map((y) => frame.unproject([0, y])[0]);
  const lonStep = roundAngle(leastGap / degree);
  const latStep = roundAngle(((high - low) * leastGap) / (north - south));
  return {
    across: multiples(lonStep, west / degree, east / degree).map((lon) => ({
      at: lon * degree,
      label: formatAngle(wrapped(lon), lonStep, "EW"),
    })),
    down: multiples(latStep, low, high)
      .filter((lat) => Math.abs(lat) <= HIGHEST_PARALLEL)
      .map((lat) => ({ at: frame.project([lat, 0])[1], label: formatAngle(lat, latStep, "NS") })),
  };
}

function roundAngle(degrees) {
  const minutes = 60 * degrees;
  return (minutes < 1 ? roundUp(minutes) : (MINUTES.find((step) => step >= minutes) ?? 5400)) / 60;
}

/** Degrees and minutes, as on a chart, to the precision of the grid's step. */
function formatAngle(angle, step, [plus, minus]) {
  const decimals = Math.max(0, Math.ceil(-Math.log10(60 * step) - 1e-9));
  const minutes = Number((60 * Math.abs(angle)).toFixed(decimals));
  const side = minutes % 10_800 === 0 ? "" : angle < 0 ? minus : plus;
  const part = (minutes % 60).toFixed(decimals).padStart(decimals ? decimals + 3 : 2, "0");
  return `${Math.floor(minutes / 60)}°${step < 1 ? `${part}′` : ""}${side}`;
}
