// What the plan and the charts share: the style sheet's colours, and sharp canvases.

const style = getComputedStyle(document.documentElement);
const family = style.fontFamily;
const NAMES = [
  "scope",
  "land",
  "shore",
  "grid",
  "ring",
  "faint",
  "text",
  "track",
  "plain",
  "selected",
  "plot",
  "outlier",
  "recovered",
  "detection",
  "ruler",
];

export const font = (size, weight = 400) => `${weight} ${size}px ${family}`;

export const colours = Object.fromEntries(
  NAMES.map((name) => [name, style.getPropertyValue(`--${name}`).trim()]),
);

/** Clears the canvas and returns its context, which draws in CSS pixels on any screen. */
export function blank(canvas, width, height, opaque = true) {
  const ratio = window.devicePixelRatio;
  const [across, down] = [width, height].map((size) => Math.round(size * ratio));
  if (canvas.width !== across || canvas.height !== down) {
    canvas.width = across;
    canvas.height = down;
  }
  const context = canvas.getContext("2d", { alpha: !opaque });
  context.setTransform(ratio, 0, 0, ratio, 0, 0);
  context.fillStyle = colours.scope;
  if (opaque) context.fillRect(0, 0, width, height);
  else context.clearRect(0, 0, width, height);
  context.font = font(11);
  context.textBaseline = "middle";
  return context;
}

/** Text with a dark edge, which can be read over land and lines. */
export function writeText(context, text, left, top, colour) {
  context.strokeStyle = colours.scope;
  context.lineWidth = 3;
  context.lineJoin = "round";
  context.strokeText(text, left, top);
  context.fillStyle = colour;
  context.fillText(text, left, top);
}
