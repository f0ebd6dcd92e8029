// The header's connection state and totals.

import { byId, setText } from "../dom.js";
import { formatCount, formatTracks } from "../format.js";
import { throttled } from "../schedule.js";

const STATES = { live: "Connected", reconnecting: "Reconnecting", locked: "Key needed" };
const RATE_SECONDS = 4;

export function reportConnection(state, reason = "") {
  const badge = byId("connection");
  badge.dataset.state = state;
  badge.title = reason;
  setText(badge, STATES[state]);
}

export const isConnected = () => byId("connection").dataset.state === "live";

export function showStatus(picture) {
  const { tracks } = picture;
  const counts = [{ at: performance.now(), received: 0 }];
  let rate = 0;

  function render() {
    if (!tracks.listed) return;
    const { size } = tracks.byId;
    setText(byId("count"), tracks.truncated ? `${formatCount(size)}+ tracks` : formatTracks(size));
    setText(byId("rate"), rate > 0 ? ` · ${formatCount(rate)} estimates/s` : "");
  }

  picture.addEventListener("change", throttled(render, 250));
  setInterval(() => {
    const now = { at: performance.now(), received: tracks.received };
    const then = counts.length < RATE_SECONDS ? counts[0] : counts.shift();
    counts.push(now);
    rate = Math.round((1000 * (now.received - then.received)) / (now.at - then.at));
    render();
  }, 1000);
}
