// The plan view: where it looks, what the pointer does on it, and when it is drawn.

import { blank } from "../canvas.js";
import { bearingOf, formatBearing } from "../format.js";
import { WORLD, earthFrame, localFrame, meridianAmong, wrapped } from "../geometry/frames.js";
import { shapeOf } from "../geometry/shape.js";
import { View } from "../geometry/view.js";
import { Backdrop } from "../map/backdrop.js";
import { onNextFrame } from "../schedule.js";
import { formatLength } from "../units.js";
import { CrowdTrails } from "./crowd.js";
import { Ruler } from "./ruler.js";
import { boundsOf, drawScene, sceneOf } from "./scene.js";

const PICK_RADIUS = 16;
const FOLLOW_SAMPLES = 25;
// The map is cut again when the traffic's middle has moved this far round the world.
const RECUT_DEGREES = 60;

/** Fires "draw" after each picture, for the controls that mirror its state. */
export class Plan extends EventTarget {
  /** "fit" keeps all tracks in view, "follow" centres the selected one, "free" stays put. */
  mode = "fit";
  scene = { frame: localFrame, targets: [], sweeps: [], radars: [] };
  vectorSeconds = 0;
  ruler = new Ruler();
  #redraw = onNextFrame(() => this.#draw());
  backdrop = new Backdrop(this.#redraw);

  #crowdTrails = new CrowdTrails(this.#redraw);
  #view = new View();
  #picture;
  #canvas;
  #pointer = null;
  #isStale = true;
  #mustFit = true;
  #revealed = null;

  /** `tools` is the element that floats over the canvas. */
  constructor(canvas, tools, picture) {
    super();
    this.#canvas = canvas;
    this.#picture = picture;
    picture.addEventListener("change", () => {
      this.#isStale = true;
      this.#redraw();
    });
    const sizes = new ResizeObserver(() => {
      const [whole, over] = [canvas, tools].map((each) => each.getBoundingClientRect());
      // Tools that are hidden have no place.
      const left = over.width ? over.left - whole.left : whole.width;
      this.#view.width = whole.width;
      this.#view.height = whole.height;
      const height = over.bottom - whole.top;
      this.#view.covered = { left, top: 0, width: whole.width - left, height };
      this.#mustFit = true;
      this.#draw();
    });
    sizes.observe(canvas);
    sizes.observe(tools);
  }

  /** Where the pointer is: its position, then its range and bearing from the radar. */
  get readout() {
    if (!this.#pointer) return "";
    const { frame, ringed } = this.scene;
    const position = frame.unproject(this.#view.pointAt(...this.#pointer));
    if (!ringed) return frame.describe(position);
    const offset = frame.offset(ringed, position);
    const polar = `${formatLength(Math.hypot(...offset))} at ${formatBearing(bearingOf(offset))}`;
    return `${frame.describe(position)}  ·  ${polar}`;
  }

  /** In the middle of the view. */
  get pixelsAMetre() {
    return this.#view.scale * this.scene.frame.stretchAt(this.#view.centre);
  }

  shows(sample) {
    return sample?.frame === this.scene.frame && this.#view.shows(sample.point);
  }

  pan(right, down) {
    this.#view.pan(right, down);
    this.#setMode("free");
  }

  zoom(factor, at = []) {
    const { scale, width } = this.#view;
    const least = this.scene.frame === localFrame ? 0 : Math.min(1, (0.7 * width) / WORLD / scale);
    this.#view.zoom(Math.max(least, factor), ...at);
    this.#setMode(this.mode === "follow" ? "follow" : "free");
  }

  fit() {
    this.#mustFit = this.#isStale = true;
    this.#setMode("fit");
  }

  toggleFollow() {
    const { frame, targets } = this.scene;
    const target = targets.find(({ selected }) => selected);
    if (this.mode === "follow" || !target) return this.fit();
    const shape = shapeOf(target, frame, FOLLOW_SAMPLES);
    this.#view.fit(boundsOf({ frame, targets: [{ ...target, shape }] }));
    this.#view.zoom(0.5);
    this.#setMode("follow");
  }

  toggleRuler() {
    this.ruler.toggle();
    this.#redraw();
  }

  hover(pixel) {
    this.#pointer = pixel;
    this.#redraw();
  }

  pick(pixel) {
    const spot = this.#spotAt(pixel);
    if (this.ruler.isOn) this.ruler.put(spot);
    else this.#picture.tracks.select(spot.track?.id ?? null);
    this.#redraw();
  }

  /** The nearest track and its position, or else only the position under the pixel. */
  #spotAt([left, top]) {
    const view = this.#view;
    let spot = { position: this.scene.frame.unproject(view.pointAt(left, top)) };
    let reach = PICK_RADIUS;
    for (const { track, sample, shape } of this.scene.targets) {
      const distance = Math.hypot(view.left(shape.point) - left, view.top(shape.point) - top);
      if (distance <= reach) [spot, reach] = [{ track, position: sample.position }, distance];
    }
    return spot;
  }

  #setMode(mode) {
    this.mode = mode;
    this.#redraw();
  }

  #chooseFrame() {
    const { frameName = "local", frames } = this.#picture;
    let { frame } = this.scene;
    const isNew = frameName !== frame.name;
    if (isNew || frames.size === 0) this.mode = "fit";
    if (isNew) this.ruler.clear();
    if (frameName !== "earth") frame = localFrame;
    else if (this.mode === "fit") {
      const placeOf = ({ latest, scans }) => (latest ?? scans.at(-1)?.detections[0])?.position;
      const meridian = meridianAmong(frames.get("earth").map(placeOf).filter(Boolean));
      if (isNew || Math.abs(wrapped(meridian - frame.meridian)) > RECUT_DEGREES) {
        frame = earthFrame(meridian);
      }
    }
    this.#mustFit ||= frame !== this.scene.frame;
    return frame;
  }

  #aim() {
    const view = this.#view;
    const selected = this.scene.targets.find((target) => target.selected);
    const isNewlySelected = selected && selected.track !== this.#revealed;
    this.#revealed = selected?.track;
    if (this.mode === "follow" && !this.#picture.tracks.selected) this.mode = "fit";
    if (this.mode === "fit") {
      const bounds = boundsOf(this.scene);
      if (!(bounds.west < bounds.east || bounds.south < bounds.north)) return;
      // During playback the view only widens, so that it is the tracks that move.
      const suits = view.suits(bounds, this.#picture.past === null);
      if (this.#mustFit || !suits) view.fit(bounds);
      this.#mustFit = false;
    } else if (selected) {
      const isLost = isNewlySelected && !view.shows(selected.shape.point);
      if (this.mode === "follow" || isLost) view.centre = selected.shape.point;
    }
  }

  #draw() {
    const view = this.#view;
    if (this.#isStale) this.scene = sceneOf(this.#picture, this.#chooseFrame());
    this.#isStale = false;
    this.#aim();

    const { frame, targets } = this.scene;
    const pointed = this.#pointer && this.#spotAt(this.#pointer);
    const context = blank(this.#canvas, view.width, view.height);
    if (frame !== localFrame) this.backdrop.draw(context, view);
    if (this.#picture.frames.size > 0) {
      this.vectorSeconds = drawScene(context, view, this.scene, pointed?.track, this.#crowdTrails);
    }
    this.ruler.draw(context, view, frame, targets, pointed);
    this.dispatchEvent(new Event("draw"));
  }
}
