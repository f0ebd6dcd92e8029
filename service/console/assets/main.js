// Builds the console. data/ follows the service, time/ works out the picture at one time, and
// plan/ (over map/) and panels/ show it.

import { follow } from "./data/feed.js";
import { Trackers } from "./data/scans.js";
import { Tracks } from "./data/tracks.js";
import { byId } from "./dom.js";
import { showDetails } from "./panels/details.js";
import { askForKey } from "./panels/key.js";
import { showList } from "./panels/list.js";
import { isConnected, reportConnection, showStatus } from "./panels/status.js";
import { showTimeline } from "./panels/timeline.js";
import { showWelcome } from "./panels/welcome.js";
import { showPlan } from "./plan/controls.js";
import { Picture } from "./time/picture.js";

const [tracks, trackers] = [new Tracks(), new Trackers()];
const picture = new Picture(tracks, trackers);
showDetails(picture);
const plan = showPlan(picture);
showList(picture, plan);
showStatus(picture);
showTimeline(picture);
showWelcome(picture);

// The address names the selected track, so that it can be shared.
const selectFromAddress = () =>
  tracks.select(new URLSearchParams(location.hash.slice(1)).get("track"));
selectFromAddress();
window.addEventListener("hashchange", selectFromAddress);
tracks.addEventListener("select", () => {
  const url = new URL(location.href);
  url.hash = tracks.selectedId === null ? "" : new URLSearchParams({ track: tracks.selectedId });
  history.replaceState(null, "", url);
});

window.addEventListener("keydown", (event) => {
  const isTyping = event.target.matches("input:not([type=range]), select");
  if (isTyping || event.ctrlKey || event.metaKey || event.altKey) return;
  if (event.key === "Escape") plan.ruler.isOn ? plan.toggleRuler() : tracks.select(null);
  const button = { f: "follow", m: "measure", p: "play", l: "live" }[event.key];
  if (button) byId(button).click();
  if (event.key === "/") {
    event.preventDefault();
    byId("search").focus();
  }
});

follow(tracks, { report: reportConnection, askForKey });
trackers.follow(isConnected);
