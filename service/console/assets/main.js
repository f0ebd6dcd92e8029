// Builds the console. data/ follows the service; plan/ and panels/ show what it finds.

import { follow } from "./data/feed.js";
import { Tracks } from "./data/tracks.js";
import { byId } from "./dom.js";
import { showDetails } from "./panels/details.js";
import { askForKey } from "./panels/key.js";
import { showList } from "./panels/list.js";
import { reportConnection, showStatus } from "./panels/status.js";
import { showPlan } from "./plan/controls.js";

const tracks = new Tracks();
showDetails(tracks);
showPlan(tracks);
showList(tracks);
showStatus(tracks);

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
  if (event.target.matches("input, select") || event.ctrlKey || event.metaKey || event.altKey)
    return;
  if (event.key === "Escape") tracks.select(null);
  if (event.key === "f") byId("follow").click();
  if (event.key === "/") {
    event.preventDefault();
    byId("search").focus();
  }
});

follow(tracks, { report: reportConnection, askForKey });
