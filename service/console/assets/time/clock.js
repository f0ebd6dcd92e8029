// The feed's clock. Ages are counted on it, so a recording looks as it did when it was made.

import { serverTime } from "../data/api.js";

// A feed whose times are this close to when they arrived is no recording.
const PRESENT_SECONDS = 3600;
// The clock follows those heard this soon before the latest news, and not an earlier replay's.
const RECENT_MS = 10_000;

/**
 * From reports, each { time, heardAt }, that count from one origin. Gives { time, running }.
 * A present feed's clock runs on in silence, so its tracks age. A recording's stops with it.
 */
export function feedClock(reports) {
  const lastHeard = reports.reduce((latest, { heardAt }) => Math.max(latest, heardAt), -Infinity);
  const newest = reports
    .filter(({ heardAt }) => heardAt >= lastHeard - RECENT_MS)
    .reduce((best, report) => (report.time > best.time ? report : best));
  const now = serverTime();
  const silence = (performance.now() - newest.heardAt) / 1000;
  const arrived = Number.isFinite(silence) ? now - silence : now;
  if (Math.abs(newest.time - arrived) > PRESENT_SECONDS)
    return { time: newest.time, running: false };
  // Never past the present, or one device with a fast clock would age all the others.
  const time = Math.min(now, newest.time + silence);
  return { time, running: true };
}
