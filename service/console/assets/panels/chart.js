// A small line chart of one value over a track's recent samples.

import { blank, colours } from "../canvas.js";
import { formatNumber, roundUp } from "../format.js";
import { drawCross, drawDiamond } from "../plan/symbols.js";

const MARGIN = { left: 48, right: 9, top: 10, bottom: 20 };
// An outlier beyond the scale sits on its edge, so that it cannot flatten the rest.
const clamp = (value, low, high) => Math.min(high, Math.max(low, value));

/**
 * `valueOf(sample)` may give null, which leaves the sample out. With `marks`, outliers and
 * recoveries get their symbols and stay off the line.
 */
export function drawChart(canvas, samples, valueOf, { range, marks = false }) {
  const { clientWidth: width, clientHeight: height } = canvas;
  const context = blank(canvas, width, height);
  const points = samples
    .map((sample) => ({ sample, value: valueOf(sample) }))
    .filter(({ value }) => typeof value === "number");
  if (points.length === 0) return;

  const marked = ({ sample }) => marks && ["outlier", "recovered"].includes(sample.status);
  const line = points.filter((point) => !marked(point));
  const [low, high] = range((line.length > 0 ? line : points).map(({ value }) => value));
  const timed = samples.every(({ time }) => time !== null) && samples.at(-1).time > samples[0].time;
  const when = (sample) => (timed ? sample.time : sample.seq);
  const span = when(samples.at(-1)) - when(samples[0]) || 1;

  const [right, bottom] = [width - MARGIN.right, height - MARGIN.bottom];
  const leftOf = (sample) =>
    right - ((when(samples.at(-1)) - when(sample)) / span) * (right - MARGIN.left);
  const topOf = (value) =>
    bottom - ((clamp(value, low, high) - low) / (high - low)) * (bottom - MARGIN.top);

  context.textAlign = "right";
  for (const value of [low, (low + high) / 2, high]) {
    context.fillStyle = colours.ring;
    context.fillRect(MARGIN.left, Math.round(topOf(value)), right - MARGIN.left, 1);
    context.fillStyle = colours.faint;
    context.fillText(formatNumber(value, 6), MARGIN.left - 6, topOf(value), MARGIN.left - 8);
  }
  context.fillText("latest", right, height - 8);
  context.textAlign = "left";
  context.fillText(`−${formatNumber(span, 3)} ${timed ? "s" : "steps"}`, MARGIN.left, height - 8);

  context.strokeStyle = context.fillStyle = colours.track;
  context.lineWidth = 1.2;
  context.lineJoin = "round";
  context.beginPath();
  for (const { sample, value } of line) context.lineTo(leftOf(sample), topOf(value));
  context.stroke();
  if (line.length > 0)
    context.fillRect(leftOf(line.at(-1).sample) - 2, topOf(line.at(-1).value) - 2, 4, 4);
  for (const { sample, value } of points.filter(marked)) {
    (sample.status === "outlier" ? drawCross : drawDiamond)(context, leftOf(sample), topOf(value));
  }
}

export const fromZero = (values) => [0, roundUp(Math.max(...values) || 1)];

export function aboutZero(values) {
  const [, high] = fromZero(values.map(Math.abs));
  return [-high, high];
}

export function spanning(values) {
  const [low, high] = [Math.min(...values), Math.max(...values)];
  const step = roundUp((high - low || Math.abs(high) || 1) / 5);
  return [step * Math.floor(low / step), step * (Math.floor(high / step) + 1)];
}
