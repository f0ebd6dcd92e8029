// The selected track's figures and charts.

import { byId, element, resize, setText } from "../dom.js";
import { onNextFrame, throttled } from "../schedule.js";
import { aboutZero, drawChart, fromZero, spanning } from "./chart.js";
import { figuresOf, innovationsOf, setupOf, stateOf } from "./figures.js";

const REFRESH_MS = 200;
const NIS = { name: "NIS", valueOf: (sample) => sample.nis };

export function showDetails(tracks) {
  const refresh = onNextFrame(() => render(tracks.selected));
  tracks.addEventListener("change", throttled(refresh, REFRESH_MS));
  tracks.addEventListener("select", refresh);
  window.addEventListener("resize", refresh);
  byId("innovation").onchange = byId("component").onchange = refresh;
  byId("close").onclick = () => tracks.select(null);
}

function render(track) {
  byId("details").hidden = !track;
  if (!track) return;
  setText(byId("selected-id"), track.id);
  setText(byId("setup"), setupOf(track.config));
  fillPairs(byId("figures"), figuresOf(track));
  byId("figures").dataset.status = track.latest?.status;
  byId("charts").hidden = !track.latest;
  if (!track.latest) return;
  fillPairs(byId("state"), stateOf(track));
  drawCharts(track);
}

function drawCharts(track) {
  const { samples, latest } = track;
  const outliers = samples.filter(({ status }) => status === "outlier").length;
  setText(byId("outlier-share"), `${outliers} of ${samples.length} ignored`);
  const weightOf = ({ status, weight }) => (status === "coasted" ? null : weight);
  drawChart(byId("weight-chart"), samples, weightOf, { range: () => [0, 1], marks: true });

  const innovations = [...innovationsOf(track), NIS];
  const innovation =
    innovations[
      choose(
        byId("innovation"),
        innovations.map(({ name }) => name),
      )
    ];
  const range = innovation === NIS ? fromZero : aboutZero;
  drawChart(byId("innovation-chart"), samples, innovation.valueOf, { range, marks: true });

  const component = choose(byId("component"), latest.labels);
  drawChart(byId("state-chart"), samples, ({ state }) => state[component], { range: spanning });
}

/** Gives the menu these options, and returns the index of the chosen one. */
function choose(menu, names) {
  if (menu.length !== names.length || names.some((name, index) => menu[index].value !== name)) {
    menu.replaceChildren(...names.map((name) => new Option(name, name)));
  }
  return menu.selectedIndex;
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
