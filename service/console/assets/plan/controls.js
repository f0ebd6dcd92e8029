// Connects the plan to the buttons, legend and readouts around it.

import { byId, setText } from "../dom.js";
import { formatDuration } from "../format.js";
import { preferences } from "../preferences.js";
import { formatLength, roundLength } from "../units.js";
import { ZOOM_STEP, watchGestures } from "./gestures.js";
import { Plan } from "./plan.js";

const SHORTEST_SCALE_BAR = 50;

export function showPlan(picture) {
  const [canvas, frames] = ["scope", "frames"].map(byId);
  const plan = new Plan(canvas, byId("tools"), picture);
  watchGestures(canvas, plan);

  byId("fit").onclick = () => plan.fit();
  byId("zoom-in").onclick = () => plan.zoom(ZOOM_STEP);
  byId("zoom-out").onclick = () => plan.zoom(1 / ZOOM_STEP);
  byId("follow").onclick = () => plan.toggleFollow();
  byId("measure").onclick = () => plan.toggleRuler();
  for (const button of frames.children) {
    button.onclick = () => {
      picture.tracks.select(null);
      picture.showFrame(button.value);
    };
  }

  plan.addEventListener("draw", () => {
    const { frame, targets } = plan.scene;
    byId("fit").ariaPressed = plan.mode === "fit";
    byId("follow").ariaPressed = plan.mode === "follow";
    byId("follow").disabled = !targets.at(-1)?.selected;
    byId("measure").ariaPressed = plan.ruler.isOn;
    frames.hidden = picture.frames.size < 2;
    for (const button of frames.children) button.ariaPressed = button.value === frame.name;
    byId("tiles").parentElement.hidden = !plan.backdrop.offer?.tiles;
    setText(byId("cursor"), plan.readout);
    setText(byId("reading"), plan.ruler.reading);
    setText(byId("credit"), frame.name === "earth" ? plan.backdrop.credit : "");
    showScale(plan.pixelsAMetre);
    showLegend(plan);
  });
  return plan;
}

function showScale(pixelsAMetre) {
  const metres = roundLength(SHORTEST_SCALE_BAR / pixelsAMetre);
  setText(byId("scale"), formatLength(metres));
  byId("scale").style.width = `${Math.round(metres * pixelsAMetre)}px`;
}

function showLegend({ scene: { targets, sweeps }, vectorSeconds }) {
  byId("legend-plain").hidden = !targets.some(({ track }) => track.plain);
  byId("legend-detection").hidden = sweeps.length === 0 || !preferences.detections;
  byId("legend-vector").hidden = vectorSeconds === 0;
  setText(byId("legend-vector"), `${formatDuration(vectorSeconds)} ahead`);
}
