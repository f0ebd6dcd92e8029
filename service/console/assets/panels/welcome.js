// How to get data in, shown while there is none.

import { savedKey } from "../data/api.js";
import { byId, setText } from "../dom.js";

export function showWelcome(picture) {
  picture.addEventListener("change", () => {
    const { tracks, frames } = picture;
    const isEmpty = tracks.listed && tracks.byId.size === 0 && frames.size === 0;
    byId("welcome").hidden = !isEmpty;
    document.body.classList.toggle("empty", isEmpty);
    if (!isEmpty) return;
    const url = new URL(".", location.href).href.slice(0, -1);
    const to = `--url ${url}${savedKey() ? ' --api-key "$KEY"' : ""}`;
    setText(byId("first-file"), `steadytrack replay FILE --speed 10 ${to}`);
    setText(byId("first-feed"), `steadytrack listen udp://0.0.0.0:10110 ${to}`);
    setText(byId("first-track"), firstTrack(url));
  });
}

function firstTrack(url) {
  const key = savedKey() ? ' -H "Authorization: Bearer $KEY"' : "";
  const post = (path, body) => `curl ${url}/v1/${path}${key} \\\n  -d '${body}'`;
  return [
    post("tracks", '{"id": "a1", "sensor": {"type": "geodetic", "std": [5, 5]}}'),
    post("tracks/a1/measurements", '{"time": 0, "lat": 50.78, "lon": -1.25}'),
  ].join("\n");
}
