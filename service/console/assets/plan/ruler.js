// Range and bearing between two points. An end that is put on a track moves with it.

import { colours, font, writeText } from "../canvas.js";
import { bearingOf, formatBearing } from "../format.js";
import { formatLength } from "../units.js";

export class Ruler {
  isOn = false;
  /** What it measures, in words. */
  reading = "";
  #ends = [];

  toggle() {
    this.isOn = !this.isOn;
    this.clear();
  }

  clear() {
    this.#ends = [];
  }

  /** An end is { position } and perhaps { track }. A third begins again. */
  put(end) {
    this.#ends = this.#ends.length === 1 ? [...this.#ends, end] : [end];
  }

  /** Until the second end is put, `pointed` stands for it. */
  draw(context, view, frame, targets, pointed) {
    for (const end of this.#ends) {
      end.position =
        targets.find(({ track }) => track === end.track)?.sample.position ?? end.position;
    }
    const [from, to = pointed] = this.#ends;
    this.reading = !this.isOn ? "" : from ? "Choose the second point" : "Choose a point or a track";
    if (!from) return;

    const pixels = [from, to ?? from].map(({ position }) => {
      const point = frame.project(position);
      return [view.left(point), view.top(point)];
    });
    context.strokeStyle = colours.ruler;
    context.lineWidth = 1.5;
    context.beginPath();
    for (const pixel of pixels) context.lineTo(...pixel);
    context.stroke();
    for (const pixel of pixels) {
      context.beginPath();
      context.arc(...pixel, 4, 0, 2 * Math.PI);
      context.stroke();
    }
    if (!to) return;

    const offset = frame.offset(from.position, to.position);
    const figures = `${formatLength(Math.hypot(...offset))} at ${formatBearing(bearingOf(offset))}`;
    const names = [from, to].map(({ track }) => track?.name ?? "point");
    this.reading = from.track || to.track ? `${names.join(" to ")}: ${figures}` : figures;
    const [left, top] = [0, 1].map((axis) => (pixels[0][axis] + pixels[1][axis]) / 2);
    context.font = font(12, 600);
    const risesRight = (pixels[1][0] - pixels[0][0]) * (pixels[1][1] - pixels[0][1]) < 0;
    context.textAlign = risesRight ? "right" : "left";
    writeText(context, figures, left + (risesRight ? -6 : 6), top - 9, colours.ruler);
  }
}
