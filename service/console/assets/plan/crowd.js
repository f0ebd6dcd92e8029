// A crowd's trails cost most of a frame and change little, so they are painted a few times a second.

import { Sheet } from "../map/sheet.js";

const REST_MS = 400;

export class CrowdTrails {
  #sheet = new Sheet({ opaque: false });
  #targets = null;
  #isResting = false;
  #redraw;

  constructor(redraw) {
    this.#redraw = redraw;
  }

  draw(context, view, targets, paint) {
    if (targets !== this.#targets && !this.#isResting) {
      [this.#targets, this.#isResting] = [targets, true];
      this.#sheet.forget();
      setTimeout(() => {
        this.#isResting = false;
        this.#redraw();
      }, REST_MS);
    }
    this.#sheet.draw(context, view, [], paint);
  }
}
