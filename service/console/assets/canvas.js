// What the plan and the charts share: the style sheet's colours, and sharp canvases.

const style = getComputedStyle(document.documentElement);
const NAMES = [
  "scope",
  "grid",
  "faint",
  "text",
  "track",
  "plain",
  "selected",
  "plot",
  "outlier",
  "recovered",
];

export const colours = Object.fromEntries(
  NAMES.map((name) => [name, style.getPropertyValue(`--${name}`).trim()]),
);

/** Clears the canvas and returns its context, which draws in CSS pixels on any screen. */
export function blank(canvas, width, height) {
  const ratio = window.devicePixelRatio;
  const [across, down] = [width, height].map((size) => Math.round(size * ratio));
  if (canvas.width !== across || canvas.height !== down) {
    canvas.width = across;
    canvas.height = down;
  }
  const context = canvas.getContext("2d", { alpha: false });
  context.setTransform(ratio, 0, 0, ratio, 0, 0);
  context.fillStyle = colours.scope;
  context.fillRect(0, 0, width, height);
  context.font = `11px ${style.fontFamily}`;
  context.textBaseline = "middle";
  return context;
}
