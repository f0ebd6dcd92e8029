// A layer that is painted once, larger than the view, and then only copied while the view pans.

import { blank } from "../canvas.js";
import { View } from "../geometry/view.js";

const MARGIN = 192;

export class Sheet {
  #canvas = document.createElement("canvas");
  #painted = null;
  #opaque;

  constructor({ opaque }) {
    this.#opaque = opaque;
  }

  forget() {
    this.#painted = null;
  }

  /** `paint(context, view)` runs again when the zoom, the size or one of `settings` changes. */
  draw(context, view, settings, paint) {
    const ratio = window.devicePixelRatio;
    const look = [view.scale, view.width, view.height, ratio, ...settings].join();
    const isNear = ({ centre }) =>
      centre.every((value, axis) => Math.abs(value - view.centre[axis]) * view.scale <= MARGIN);
    if (this.#painted?.look !== look || !isNear(this.#painted.view)) {
      const [width, height] = [view.width + 2 * MARGIN, view.height + 2 * MARGIN];
      this.#painted = { look, view: Object.assign(new View(), view, { width, height }) };
      paint(blank(this.#canvas, width, height, this.#opaque), this.#painted.view);
    }
    // At whole pixels, it is a plain copy.
    const corner = this.#painted.view.pointAt(0, 0);
    const [left, top] = [view.left(corner), view.top(corner)].map((at) => Math.round(at * ratio));
    context.save();
    context.resetTransform();
    context.drawImage(this.#canvas, left, top);
    context.restore();
  }
}
