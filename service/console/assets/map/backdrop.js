// The coastline and the tile server's map.

import { colours } from "../canvas.js";
import { getBackdrop } from "../data/api.js";
import { WORLD } from "../geometry/frames.js";
import { preferences } from "../preferences.js";
import { Sheet } from "./sheet.js";
import { drawShores, loadShores } from "./shores.js";
import { Tiles } from "./tiles.js";

const COAST_TILE_PIXELS = 512;
const IMAGE_TILE_PIXELS = 256;
const FINEST_IMAGE_ZOOM = 19;
// Dimmed, so that tracks stand out on a map made for daylight.
const IMAGE_OPACITY = 0.4;
// Magnified more than this, the finest coastline says nothing about where the water ends.
const MOST_MAGNIFIED = 200;
const COARSE_MAGNIFIED = 4;
const RETRY_MS = 2000;

export class Backdrop {
  /** What the service offers: { coast, tiles }. */
  offer = null;
  credit = "";
  #sheet = new Sheet({ opaque: true });
  #askedAt = -Infinity;
  #coast;
  #images;
  #changed;

  constructor(redraw) {
    this.#changed = () => {
      this.#sheet.forget();
      redraw();
    };
    this.#coast = new Tiles((...tile) => loadShores(this.offer.coast, ...tile), this.#changed);
    this.#images = new Tiles((...tile) => loadImage(this.offer.tiles.url, ...tile), this.#changed);
  }

  draw(context, view) {
    if (!this.offer) return this.#ask();
    const settings = [preferences.coast, preferences.tiles];
    this.#sheet.draw(context, view, settings, (...where) => this.#paint(...where));
  }

  #ask() {
    if (performance.now() - this.#askedAt < RETRY_MS) return;
    this.#askedAt = performance.now();
    getBackdrop().then(
      (offer) => {
        this.offer = offer;
        this.#changed();
      },
      () => {},
    );
  }

  #paint(context, view) {
    const { coast, tiles } = this.offer;
    const credits = [];
    const magnified = (view.scale * WORLD) / COAST_TILE_PIXELS / 2 ** (coast.zooms - 1);
    if (preferences.coast && coast.zooms > 0 && magnified < MOST_MAGNIFIED) {
      this.#coast.cover(view, COAST_TILE_PIXELS, coast.zooms - 1, (shores, place, window) =>
        within(context, window, () => drawShores(context, shores, place, coast.extent)),
      );
      credits.push("Coastline: GSHHG, Wessel and Smith");
    }
    if (preferences.coast && !coast.complete && magnified > COARSE_MAGNIFIED) {
      credits.push("the “coast” extra adds harbour detail");
    }
    if (preferences.tiles && tiles) {
      this.#images.cover(view, IMAGE_TILE_PIXELS, FINEST_IMAGE_ZOOM, (image, place, window) =>
        within(context, window, () => drawImage(context, image, place, view)),
      );
      credits.push(tiles.credit);
    }
    this.credit = credits.filter(Boolean).join(" · ");
  }
}

async function loadImage(template, z, x, y) {
  const image = new Image();
  image.src = template.replace(/\{([zxy])\}/g, (_, name) => ({ z, x, y })[name]);
  await image.decode();
  return image;
}

/** Clips at whole pixels, so that no seam shows between tiles. */
function within(context, [left, top, size], draw) {
  const snap = (at) => Math.round(at * window.devicePixelRatio) / window.devicePixelRatio;
  context.save();
  context.beginPath();
  context.rect(snap(left), snap(top), snap(left + size) - snap(left), snap(top + size) - snap(top));
  context.clip();
  draw();
  context.restore();
}

function drawImage(context, image, [left, top, size], { width, height }) {
  context.fillStyle = colours.scope;
  context.fillRect(0, 0, width, height);
  context.globalAlpha = IMAGE_OPACITY;
  context.drawImage(image, left - 0.5, top - 0.5, size + 1, size + 1);
}
