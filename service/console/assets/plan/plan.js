// The plan view: which frame it shows, where it looks, and when it is drawn.

import { blank } from "../canvas.js";
import { bearingOf, formatBearing, formatLength } from "../format.js";
import { earthFrame, localFrame } from "../geometry/frames.js";
import { shapeOf } from "../geometry/shape.js";
import { View } from "../geometry/view.js";
import { onNextFrame, throttled } from "../schedule.js";
import { boundsOf, drawScene, targetsOf } from "./scene.js";

const DATA_REDRAW_MS = 80;
const PICK_RADIUS = 20;
const FOLLOW_SAMPLES = 25;
// Further than this from its centre, the map's north is visibly not up.
const RECENTRE_METRES = 500e3;

/** Fires "draw" after each picture, for the controls that mirror its state. */
export class Plan extends EventTarget {
  /** "fit" keeps all tracks in view, "follow" centres the selected one, "free" stays put. */
  mode = "fit";
  frame = localFrame;
  /** The names of the frames that hold a track. */
  occupied = new Set();
  targets = [];

  #view = new View();
  #tracks;
  #canvas;
  #trailLength;
  #pointer = null;
  #ringCentre = [0, 0];
  #mustFit = true;
  #revealed = null;
  #redraw = onNextFrame(() => this.#draw());

  constructor(canvas, tracks, trailLength) {
    super();
    this.#canvas = canvas;
    this.#tracks = tracks;
    this.#trailLength = trailLength;
    tracks.addEventListener("change", throttled(this.#redraw, DATA_REDRAW_MS));
    tracks.addEventListener("select", this.#redraw);
    new ResizeObserver(([{ contentRect }]) => {
      this.#view.width = contentRect.width;
      this.#view.height = contentRect.height;
      this.#mustFit = true;
      this.#draw();
    }).observe(canvas);
  }

  set trailLength(length) {
    this.#trailLength = length;
    this.#mustFit = true;
    this.#redraw();
  }

  /** Where the pointer is: its position, then its range and bearing from the rings' centre. */
  get readout() {
    if (!this.#pointer) {
      // Nothing else in the picture says where on the Earth it is.
      const isMap = this.frame !== localFrame;
      return isMap ? `Rings around ${this.frame.describe(this.#ringCentre)}` : "";
    }
    const point = this.#view.pointAt(...this.#pointer);
    const offset = point.map((value, axis) => value - this.#ringCentre[axis]);
    const polar = `${formatLength(Math.hypot(...offset))} at ${formatBearing(bearingOf(offset))}`;
    return `${this.frame.describe(point)}  ·  ${polar}`;
  }

  pan(right, down) {
    this.#view.pan(right, down);
    this.#setMode("free");
  }

  zoom(factor, at = []) {
    this.#view.zoom(factor, ...at);
    this.#setMode(this.mode === "follow" ? "follow" : "free");
  }

  fit() {
    this.#mustFit = true;
    this.#setMode("fit");
  }

  toggleFollow() {
    const target = this.targets.find(({ selected }) => selected);
    if (this.mode === "follow" || !target) return this.fit();
    const shape = shapeOf(target.track, this.frame, FOLLOW_SAMPLES);
    this.#view.fit(boundsOf([{ shape }]));
    this.#view.zoom(0.5);
    this.#setMode("follow");
  }

  showFrame(name) {
    const track = this.#placedTracks().find(({ placement }) => placement.frame === name);
    if (track) this.#centreFrameOn(track);
    this.fit();
  }

  hover(pixel) {
    this.#pointer = pixel;
    this.dispatchEvent(new Event("draw"));
  }

  pick([left, top]) {
    let [nearest, reach] = [null, PICK_RADIUS];
    for (const { track, shape } of this.targets) {
      const distance = Math.hypot(
        this.#view.left(shape.point) - left,
        this.#view.top(shape.point) - top,
      );
      if (distance <= reach) [nearest, reach] = [track.id, distance];
    }
    this.#tracks.select(nearest);
  }

  #setMode(mode) {
    this.mode = mode;
    this.#redraw();
  }

  #placedTracks() {
    return [...this.#tracks.byId.values()].filter((track) => track.latest && track.placement);
  }

  #centreFrameOn({ placement, latest }) {
    const centre = placement.radars(latest)[0] ?? placement.position(latest);
    this.frame = placement.frame === "local" ? localFrame : earthFrame(centre);
    this.#mustFit = true;
  }

  /** Whether the selected track needs another frame, or the Earth's map needs another centre. */
  #needsOwnFrame({ placement, latest }) {
    if (placement.frame !== this.frame.name) return true;
    if (placement.frame === "local") return false;
    const [site] = placement.radars(latest);
    const away = Math.hypot(...this.frame.project(site ?? placement.position(latest)));
    return away > (site ? 1 : RECENTRE_METRES);
  }

  #chooseFrame() {
    const placed = this.#placedTracks();
    const selected = placed.find((track) => track === this.#tracks.selected);
    this.occupied = new Set(placed.map(({ placement }) => placement.frame));
    const newlySelected = selected && selected !== this.#revealed;
    this.#revealed = selected;
    if (newlySelected && this.#needsOwnFrame(selected)) {
      this.#centreFrameOn(selected);
    } else if (placed.length === 0) {
      this.frame = localFrame;
      this.mode = "fit";
    } else if (!this.occupied.has(this.frame.name)) {
      this.#centreFrameOn(placed[0]);
      this.mode = "fit";
    }
    return newlySelected;
  }

  #draw() {
    const view = this.#view;
    const newlySelected = this.#chooseFrame();
    this.targets = targetsOf(this.#tracks, this.frame, this.#trailLength);
    const selected = this.targets.find((target) => target.selected);
    const withRadar = [selected, ...this.targets].find((target) => target?.shape.radars.length);
    this.#ringCentre = withRadar?.shape.radars[0] ?? [0, 0];

    if (this.mode === "follow" && !selected) this.mode = "fit";
    if (this.mode === "fit" && this.targets.length > 0) {
      const bounds = boundsOf(this.targets);
      if (withRadar) bounds.include(this.#ringCentre);
      if (this.#mustFit || !view.suits(bounds)) view.fit(bounds);
      this.#mustFit = false;
    } else if (this.mode === "follow" || (newlySelected && !view.shows(selected.shape.point))) {
      view.centre = selected.shape.point;
    }

    const context = blank(this.#canvas, view.width, view.height);
    drawScene(context, view, this.targets, this.#ringCentre);
    this.dispatchEvent(new Event("draw"));
  }
}
