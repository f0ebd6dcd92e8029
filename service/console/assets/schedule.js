// Drawing on demand: nothing runs while nothing changes, or while the tab is hidden.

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

/** Returns a function that runs `work` at once, and then no more than once in `intervalMs`. */
export function throttled(work, intervalMs) {
  let resting = false;
  let missed = false;
  return function ask() {
    missed = resting;
    if (resting) return;
    resting = true;
    setTimeout(() => {
      resting = false;
      if (missed) ask();
    }, intervalMs);
    work();
  };
}

export const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
