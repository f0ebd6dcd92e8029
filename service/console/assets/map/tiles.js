// Which Web Mercator tiles a view needs, and a bounded store of those that have arrived.

import { WORLD } from "../geometry/frames.js";

const MOST_TILES = 300;
const RETRY_MS = 10_000;

export class Tiles {
  #held = new Map();
  #load;
  #arrived;

  /** `load(zoom, column, row)` resolves to a tile. */
  constructor(load, arrived) {
    this.#load = load;
    this.#arrived = arrived;
  }

  /**
   * Calls `draw(tile, place, window)` for each tile in view. Both are [left, top, size] in pixels.
   * Until a tile arrives, a coarser one stands in: its place is larger, and the window stays.
   */
  cover(view, tilePixels, finestZoom, draw) {
    const wanted = Math.round(Math.log2((view.scale * WORLD) / tilePixels));
    const zoom = Math.max(0, Math.min(finestZoom, wanted));
    const [count, side] = [2 ** zoom, WORLD / 2 ** zoom];
    const size = side * view.scale;
    const [left, top] = [view.left([-WORLD / 2, 0]), view.top([0, WORLD / 2])];
    const lastRow = Math.min(count, (view.height - top) / size);
    for (let row = Math.max(0, Math.floor(-top / size)); row < lastRow; row += 1) {
      for (
        let column = Math.floor(-left / size);
        column < (view.width - left) / size;
        column += 1
      ) {
        const window = [left + column * size, top + row * size, size];
        for (let up = 0; up <= zoom; up += 1) {
          const [across, down, larger] = [column >> up, row >> up, size * 2 ** up];
          const tile = this.#get(zoom - up, across & ((count >> up) - 1), down, up === 0);
          if (!tile) continue;
          draw(tile, [left + across * larger, top + down * larger, larger], window);
          break;
        }
      }
    }
  }

  #get(zoom, column, row, fetchIt) {
    const key = `${zoom}/${column}/${row}`;
    let slot = this.#held.get(key);
    if (fetchIt && (!slot || performance.now() > slot.retryAt)) {
      slot = { tile: null, retryAt: Infinity };
      this.#load(zoom, column, row).then(
        (tile) => {
          slot.tile = tile;
          this.#arrived();
        },
        () => {
          slot.retryAt = performance.now() + RETRY_MS;
          setTimeout(this.#arrived, RETRY_MS + 100);
        },
      );
    }
    if (!slot) return null;
    // A map keeps its order of insertion, so the first key is the one unused for longest.
    this.#held.delete(key);
    this.#held.set(key, slot);
    if (this.#held.size > MOST_TILES) this.#held.delete(this.#held.keys().next().value);
    return slot.tile;
  }
}
