// Which part of the plane is on the screen. Points are a frame's, north up; pixels run downwards.

const SMALLEST_SCALE = 1e-6;
const LARGEST_SCALE = 2000;
const FIT_FILL = 0.86;

const clampScale = (scale) => Math.min(LARGEST_SCALE, Math.max(SMALLEST_SCALE, scale));

export class View {
  width = 1;
  height = 1;
  centre = [0, 0];
  /** Pixels for each unit of the frame. */
  scale = 0.02;
  /** The pixels that buttons lie over, at the right edge. */
  covered = { left: 1, top: 0, width: 0, height: 0 };

  left(point) {
    return this.width / 2 + (point[0] - this.centre[0]) * this.scale;
  }

  top(point) {
    return this.height / 2 - (point[1] - this.centre[1]) * this.scale;
  }

  pointAt(left, top) {
    return [
      this.centre[0] + (left - this.width / 2) / this.scale,
      this.centre[1] - (top - this.height / 2) / this.scale,
    ];
  }

  /** A negative margin counts pixels beyond the edges as shown. */
  shows(point, margin = 0) {
    const left = this.left(point);
    const top = this.top(point);
    return (
      left >= margin && left <= this.width - margin && top >= margin && top <= this.height - margin
    );
  }

  overlaps({ west, east, south, north }) {
    const [fromX, toY] = this.pointAt(0, 0);
    const [toX, fromY] = this.pointAt(this.width, this.height);
    return east >= fromX && west <= toX && north >= fromY && south <= toY;
  }

  pan(right, down) {
    this.centre = this.pointAt(this.width / 2 - right, this.height / 2 - down);
  }

  /** Keeps whatever is under the given pixel in place. */
  zoom(factor, left = this.width / 2, top = this.height / 2) {
    const held = this.pointAt(left, top);
    this.scale = clampScale(this.scale * factor);
    this.pan(left - this.left(held), top - this.top(held));
  }

  /** Puts the bounds beside what is covered. */
  fit(bounds) {
    this.centre = [(bounds.west + bounds.east) / 2, (bounds.south + bounds.north) / 2];
    this.scale = this.#scaleFor(bounds);
    this.pan((this.covered.left - this.width) / 2, 0);
  }

  /** True while the bounds are in view and, if `snugly`, not much too small. */
  suits(bounds, snugly) {
    return (
      this.shows([bounds.west, bounds.south], 8) &&
      this.shows([bounds.east, bounds.north], 8) &&
      this.left([bounds.east]) < this.covered.left &&
      (!snugly || this.scale > 0.6 * this.#scaleFor(bounds))
    );
  }

  #scaleFor({ west, east, south, north }) {
    return clampScale(
      FIT_FILL * Math.min(this.covered.left / (east - west), this.height / (north - south)),
    );
  }
}

export class Bounds {
  west = Infinity;
  east = -Infinity;
  south = Infinity;
  north = -Infinity;

  include(point, radius = 0) {
    this.west = Math.min(this.west, point[0] - radius);
    this.east = Math.max(this.east, point[0] + radius);
    this.south = Math.min(this.south, point[1] - radius);
    this.north = Math.max(this.north, point[1] + radius);
  }
}
