// The selected track's figures and charts.

import { byId, element, resize, setText } from "../dom.js";
import { onNextFrame, throttled } from "../schedule.js";
import { aboutZero, drawChart, fromZero, spanning } from "./chart.js";
import { componentsOf, figuresOf, innovationsOf, metaOf, setupOf, stateOf } from "./figures.js";

const REFRESH_MS = 200;
const CHARTED_SAMPLES = 256;
const NIS = { name: "NIS", valueOf: (sample) => sample.nis };

export function showDetails(picture) {
  const { tracks } = picture;
  const refresh = onNextFrame(() => render(picture.selected));
  picture.addEventListener("change", throttled(refresh, REFRESH_MS));
  tracks.addEventListener("select", refresh);
  window.addEventListener("resize", refresh);
  byId("innovation").onchange = byId("component").onchange = refresh;
  byId("close").onclick = () => tracks.select(null);
}

function render(entry) {
  byId("details").hidden = !entry;
  if (!entry) return;
  const { track, sample, samples, presence } = entry;
  setText(byId("selected-name"), track.name);
  setText(byId("setup"), setupOf(track));
  fillPairs(byId("figures"), figuresOf(entry));
  fillPairs(byId("meta"), metaOf(track));
  byId("figures").dataset.status = presence < 1 ? "silent" : sample?.status;
  byId("charts").hidden = !sample;
  if (!sample) return;
  fillPairs(byId("state"), stateOf(entry));
  drawCharts(track, samples.slice(-CHARTED_SAMPLES));
}

function drawCharts(track, samples) {
  const outliers = samples.filter(({ status }) => status === "outlier").length;
  setText(byId("outlier-share"), `${outliers} of ${samples.length} ignored`);
  const weightOf = ({ status, weight }) => (status === "coasted" ? null : weight);
  drawChart(byId("weight-chart"), samples, weightOf, { range: () => [0, 1], marks: true });

  const innovation = choose(byId("innovation"), [...innovationsOf(track.config, samples), NIS]);
  const range = innovation === NIS ? fromZero : aboutZero;
  drawChart(byId("innovation-chart"), samples, innovation.valueOf, { range, marks: true });

  const component = choose(byId("component"), componentsOf(track, samples));
  drawChart(byId("state-chart"), samples, component.valueOf, { range: spanning });
}

/** Gives the menu these options, and returns the chosen one. */
function choose(menu, options) {
  const names = options.map(({ name }) => name);
  if (menu.length !== names.length || names.some((name, index) => menu[index].value !== name)) {
    menu.replaceChildren(...names.map((name) => new Option(name, name)));
  }
  return options[menu.selectedIndex];
}

function fillPairs(list, pairs) {
  resize(list, pairs.length, () => {
    const row = element("div");
    row.append(element("dt"), element("dd"));
    return row;
  });
  pairs.forEach((pair, row) => {
    pair.forEach((text, column) => setText(list.children[row].children[column], text));
  });
}
