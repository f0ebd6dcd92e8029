// Turns mouse, touch and keyboard input on the plan into pan, zoom, pick and hover.

const CLICK_SLACK = 5;
const KEY_PAN = 80;
const WHEEL_LINE = 30;
export const ZOOM_STEP = 1.5;

export function watchGestures(canvas, plan) {
  const pointers = new Map();
  let travel = 0;

  canvas.addEventListener("pointerdown", (event) => {
    if (event.button !== 0) return;
    canvas.setPointerCapture(event.pointerId);
    pointers.set(event.pointerId, [event.offsetX, event.offsetY]);
    travel = pointers.size === 1 ? 0 : Infinity;
  });

  canvas.addEventListener("pointermove", (event) => {
    const to = [event.offsetX, event.offsetY];
    const from = pointers.get(event.pointerId);
    if (!from) return plan.hover(to);
    const [other] = [...pointers].flatMap(([id, at]) => (id === event.pointerId ? [] : [at]));
    pointers.set(event.pointerId, to);
    travel += distance(from, to);
    if (travel < CLICK_SLACK) return;
    plan.hover(to);

    // In a pinch, the midpoint moves half as far as either finger.
    const share = other ? 0.5 : 1;
    plan.pan(share * (to[0] - from[0]), share * (to[1] - from[1]));
    if (other && distance(from, other) > 0) {
      const midpoint = to.map((value, axis) => (value + other[axis]) / 2);
      plan.zoom(distance(to, other) / distance(from, other), midpoint);
    }
  });

  canvas.addEventListener("pointerup", (event) => {
    const wasDown = pointers.delete(event.pointerId);
    if (wasDown && travel < CLICK_SLACK) plan.pick([event.offsetX, event.offsetY]);
  });
  canvas.addEventListener("pointercancel", (event) => pointers.delete(event.pointerId));
  canvas.addEventListener("pointerleave", () => plan.hover(null));

  canvas.addEventListener(
    "wheel",
    (event) => {
      event.preventDefault();
      const pixels =
        event.deltaY * (event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : WHEEL_LINE);
      // A touchpad's pinch arrives as a wheel with Ctrl held, in much smaller steps.
      plan.zoom(Math.exp(-pixels / (event.ctrlKey ? 100 : 400)), [event.offsetX, event.offsetY]);
    },
    { passive: false },
  );

  const keys = new Map([
    ["ArrowLeft", () => plan.pan(KEY_PAN, 0)],
    ["ArrowRight", () => plan.pan(-KEY_PAN, 0)],
    ["ArrowUp", () => plan.pan(0, KEY_PAN)],
    ["ArrowDown", () => plan.pan(0, -KEY_PAN)],
    ["+", () => plan.zoom(ZOOM_STEP)],
    ["=", () => plan.zoom(ZOOM_STEP)],
    ["-", () => plan.zoom(1 / ZOOM_STEP)],
    ["0", () => plan.fit()],
  ]);
  canvas.addEventListener("keydown", (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey || !keys.has(event.key)) return;
    event.preventDefault();
    keys.get(event.key)();
  });
}

const distance = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);
