// Drawing on demand: nothing runs while nothing changes, or while the tab is hidden.

const RESTS_FOR_EACH_MS = 50;
const LONGEST_REST_MS = 500;

/** Returns a function that asks for `work` on the next frame, however often it is called. */
export function onNextFrame(work) {
  let asked = false;
  return () => {
    if (asked) return;
    asked = true;
    requestAnimationFrame(() => {
      asked = false;
      work();
    });
  };
}

/**
 * Returns a function that runs `work` at once, and then no more than once in `intervalMs`. Costly
 * work rests for longer, so that it leaves most of the time to drawing.
 */
export function throttled(work, intervalMs) {
  let resting = false;
  let missed = false;
  return function ask() {
    missed = resting;
    if (resting) return;
    resting = true;
    const began = performance.now();
    try {
      work();
    } finally {
      const restMs = Math.min(LONGEST_REST_MS, RESTS_FOR_EACH_MS * (performance.now() - began));
      setTimeout(
        () => {
          resting = false;
          if (missed) ask();
        },
        Math.max(intervalMs, restMs),
      );
    }
  };
}

export const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
