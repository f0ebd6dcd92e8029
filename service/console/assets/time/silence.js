// When a silent track fades and goes. Radars report in seconds and moored ships in minutes, so
// unless a limit is chosen, silence is measured in the track's own intervals.

import { preferences } from "../preferences.js";

const INTERVALS_TO_HIDE = 15;
const SOONEST_HIDDEN_SECONDS = 60;
const UNKNOWN_INTERVAL_SECONDS = 60;
const FADING_STARTS = 0.2;
const FAINTEST = 0.25;
const INTERVALS_JUDGED = 12;
const NEWS_LASTS_MS = 3000;

export function quantile(values, share) {
  return Float64Array.from(values).sort()[Math.floor(share * values.length)];
}

/** A longish one among the latest gaps between samples. Undefined if there are none. */
export function intervalOf(samples) {
  const times = samples.slice(-INTERVALS_JUDGED - 1).map(({ time }) => time);
  const gaps = times.slice(1).map((time, index) => time - times[index]);
  return quantile(
    gaps.filter((gap) => gap > 0),
    0.7,
  );
}

/** 1 for a current track, less for a silent one, and 0 once it is hidden. */
export function presenceOf(age, interval = UNKNOWN_INTERVAL_SECONDS) {
  const automatic = Math.max(SOONEST_HIDDEN_SECONDS, INTERVALS_TO_HIDE * interval);
  const share = age / (Number(preferences.silence) || automatic);
  if (share >= 1) return preferences.silence === "never" ? FAINTEST : 0;
  // The first step is a plain one, so that fading is noticed.
  return share <= FADING_STARTS ? 1 : FAINTEST + 0.45 * (1 - share);
}

/** A device whose clock is wrong is not silent while its reports keep coming. */
export function keepsReporting({ heardAt, heardAfter }) {
  return heardAfter > 0 && performance.now() - heardAt < Math.max(NEWS_LASTS_MS, 2 * heardAfter);
}
