// Connects the plan to the buttons, legend and readout around it.

import { byId, setText } from "../dom.js";
import { ZOOM_STEP, watchGestures } from "./gestures.js";
import { Plan } from "./plan.js";

export function showPlan(tracks) {
  const [canvas, trail, frames] = ["scope", "trail", "frames"].map(byId);
  const plan = new Plan(canvas, tracks, Number(trail.value));
  watchGestures(canvas, plan);

  trail.onchange = () => (plan.trailLength = Number(trail.value));
  byId("fit").onclick = () => plan.fit();
  byId("zoom-in").onclick = () => plan.zoom(ZOOM_STEP);
  byId("zoom-out").onclick = () => plan.zoom(1 / ZOOM_STEP);
  byId("follow").onclick = () => plan.toggleFollow();
  for (const button of frames.children) button.onclick = () => plan.showFrame(button.value);

  plan.addEventListener("draw", () => {
    byId("fit").ariaPressed = plan.mode === "fit";
    byId("follow").ariaPressed = plan.mode === "follow";
    byId("follow").disabled = !plan.targets.some((target) => target.selected);
    frames.hidden = plan.occupied.size < 2;
    for (const button of frames.children) button.ariaPressed = button.value === plan.frame.name;
    byId("legend-plain").hidden = !plan.targets.some((target) => target.track.plain);
    setText(byId("cursor"), plan.readout);
  });
}
