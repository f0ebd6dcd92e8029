// Writes names beside their targets, leaving out those that would cover something.

import { colours, font, writeText } from "../canvas.js";
import { formatAltitude, formatSpeed } from "../units.js";

const LONGEST = 22;
const LINE = 13;
const OFFSET = 9;
const SYMBOL = 5;
const SIDES = [
  [1, -1],
  [1, 1],
  [-1, -1],
  [-1, 1],
];

const overlap = (a, b) =>
  a.left < b.left + b.width &&
  b.left < a.left + a.width &&
  a.top < b.top + b.height &&
  b.top < a.top + a.height;

/** Earlier targets get the better places. `withFigures` adds speed and altitude where they fit. */
export function drawLabels(context, view, targets, withFigures) {
  const taken = targets.map(({ shape: { point } }) => ({
    left: view.left(point) - SYMBOL,
    top: view.top(point) - SYMBOL,
    width: 2 * SYMBOL,
    height: 2 * SYMBOL,
  }));
  taken.push(view.covered);
  const isInside = ({ left, top, width, height }) =>
    left >= 0 && top >= 0 && left + width <= view.width && top + height <= view.height;
  const isFree = (box) => isInside(box) && !taken.some((other) => overlap(box, other));

  context.font = font(11);
  for (const target of targets) {
    const name = shortened(target.track.name);
    const figures = withFigures || target.stressed ? figuresOf(target.sample) : "";
    const choices = [...(figures ? [[name, figures]] : []), [name]].flatMap((lines) =>
      boxesFor(context, view, target, lines),
    );
    const box = target.stressed ? (choices.find(isInside) ?? choices[0]) : choices.find(isFree);
    if (!box) continue;
    taken.push(box);
    context.globalAlpha = Math.max(0.5, target.opacity);
    // Each line begins or ends at its target, so that a short name does not stray from it.
    context.textAlign = box.liesRight ? "left" : "right";
    const edge = box.liesRight ? box.left + 2 : box.left + box.width - 2;
    box.lines.forEach((line, index) => {
      const colour = index === 0 ? target.colour : colours.plot;
      writeText(context, line, edge, box.top + (index + 0.5) * LINE, colour);
    });
  }
  context.globalAlpha = 1;
}

/** One at each corner. Those beside the course come first, clear of the vector and the trail. */
function boxesFor(context, view, { shape, sample, stressed }, lines) {
  const width = 4 + Math.max(...lines.map((line) => context.measureText(line).width));
  const height = LINE * lines.length;
  const [x, y] = [view.left(shape.point), view.top(shape.point)];
  const gap = stressed ? OFFSET + 2 : OFFSET - 2;
  const risesRight = Math.sin(2 * (sample.course ?? -1)) > 0;
  return (risesRight ? [1, 2, 3, 0] : [0, 3, 1, 2]).map((side) => {
    const [right, down] = SIDES[side];
    const left = right > 0 ? x + gap : x - gap - width;
    const top = down > 0 ? y + gap - 3 : y - gap + 3 - height;
    return { lines, width, height, left, top, liesRight: right > 0 };
  });
}

function shortened(name) {
  const letters = [...name];
  return letters.length > LONGEST ? `${letters.slice(0, LONGEST - 1).join("")}…` : name;
}

function figuresOf({ course, speed, altitude }) {
  if (course === null) return "";
  return [formatSpeed(speed), ...(altitude === null ? [] : [formatAltitude(altitude)])].join("  ");
}
