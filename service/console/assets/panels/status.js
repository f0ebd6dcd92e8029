// The header's connection state and totals, and the advice shown while there are no tracks.

import { savedKey } from "../data/api.js";
import { byId, setText } from "../dom.js";
import { formatCount } from "../format.js";
import { throttled } from "../schedule.js";

const STATES = { live: "Live", reconnecting: "Reconnecting", locked: "Key needed" };
const RATE_SECONDS = 4;

export function reportConnection(state, reason = "") {
  const badge = byId("connection");
  badge.dataset.state = state;
  badge.title = reason;
  setText(badge, STATES[state]);
}

export function showStatus(tracks) {
  const counts = [{ at: performance.now(), received: 0 }];
  let rate = 0;

  function render() {
    if (!tracks.listed) return;
    const { size } = tracks.byId;
    const total = `${formatCount(size)}${tracks.truncated ? "+" : ""} ${size === 1 ? "track" : "tracks"}`;
    setText(byId("count"), total);
    setText(byId("rate"), rate > 0 ? ` · ${formatCount(rate)} estimates/s` : "");
    byId("welcome").hidden = size > 0;
    if (size === 0) setText(byId("first-track"), firstTrack());
  }

  tracks.addEventListener("change", throttled(render, 250));
  setInterval(() => {
    const now = { at: performance.now(), received: tracks.received };
    const then = counts.length < RATE_SECONDS ? counts[0] : counts.shift();
    counts.push(now);
    rate = Math.round((1000 * (now.received - then.received)) / (now.at - then.at));
    render();
  }, 1000);
}

function firstTrack() {
  const post = (path, body) =>
    [
      `curl ${new URL(path, location.href)}`,
      ...(savedKey() ? ['-H "Authorization: Bearer $KEY"'] : []),
      "-H 'Content-Type: application/json'",
      `-d '${body}'`,
    ].join(" \\\n  ");
  return [
    post(
      "v1/tracks",
      '{"id": "a1", "sensor": {"type": "radar", "range_std": 50, "bearing_std": 0.15}}',
    ),
    post("v1/tracks/a1/measurements", '{"time": 0, "range": 9000, "bearing": 45}'),
  ].join("\n\n");
}
