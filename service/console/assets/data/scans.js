// The latest scans of each tracker. The service keeps only the last, so older ones are heard live.

import { detectionPlacement } from "../geometry/placement.js";
import { sleep } from "../schedule.js";
import { getLatestScan, listTrackers, openScans } from "./api.js";

const MOST_TRACKERS = 16;
const RELIST_MS = 2000;
// Earlier scans glow on as on a radar's screen, where a target stands out as a row of dots.
const MOST_SCANS = 6;
const MOST_DETECTIONS = 5000;

/** Fires "change" when a scan arrives or a tracker comes or goes. */
export class Trackers extends EventTarget {
  byName = new Map();

  /** Runs for ever. The feed of estimates reports the connection and asks for the key. */
  async follow(isConnected) {
    for (;;) {
      while (!isConnected()) await sleep(100);
      await listTrackers(MOST_TRACKERS).then(
        (listing) => this.#reconcile(listing),
        () => {},
      );
      await sleep(RELIST_MS);
    }
  }

  #reconcile(listing) {
    const changed = () => this.dispatchEvent(new Event("change"));
    const configs = new Map(listing.map(({ name, config }) => [name, config]));
    for (const [name, tracker] of this.byName) {
      if (JSON.stringify(configs.get(name)) === JSON.stringify(tracker.config)) continue;
      tracker.close();
      this.byName.delete(name);
    }
    for (const [name, config] of configs) {
      if (!config) continue;
      if (!this.byName.has(name)) this.byName.set(name, new Tracker(name, config, changed));
      this.byName.get(name).listen();
    }
    changed();
  }
}

class Tracker {
  /** Oldest first: { seq, time, detections: [{ position, assigned }] }. */
  scans = [];
  heardAt = -Infinity;
  heardAfter = 0;
  #socket = null;
  #changed;

  constructor(name, config, changed) {
    this.name = name;
    this.config = config;
    this.placement = detectionPlacement(config);
    this.radars = this.placement.radars({});
    this.#changed = changed;
  }

  async listen() {
    if (this.#socket) return;
    try {
      const socket = await (this.#socket = openScans(this.name));
      socket.onclose = () => (this.#socket = null);
      socket.onmessage = ({ data }) => {
        this.heardAt = performance.now();
        for (const answer of [JSON.parse(data)].flat()) this.#take(answer);
      };
      this.scans = [];
      const latest = await getLatestScan(this.name);
      if (latest && this.scans.length === 0) this.#take(latest);
    } catch {
      // The next listing tries again.
      this.close();
    }
  }

  close() {
    this.#socket?.then((socket) => socket.close()).catch(() => {});
    this.#socket = null;
  }

  #take({ seq, time, detections, assignments, sensor, sensor_x, sensor_y, sensor_z }) {
    if (!detections || seq === this.scans.at(-1)?.seq) return;
    const platform = { sensor, sensor_x, sensor_y, sensor_z };
    const placed = detections.map((detection, index) => ({
      position: this.placement.plot({ measurement: { ...platform, ...detection } }),
      assigned: assignments[index] !== null,
    }));
    this.radars = this.placement.radars({ measurement: { ...platform, ...detections[0] } });
    this.scans.push({ seq, time, detections: placed.filter(({ position }) => position) });

    const held = () => this.scans.reduce((sum, scan) => sum + scan.detections.length, 0);
    while (this.scans.length > MOST_SCANS || (this.scans.length > 1 && held() > MOST_DETECTIONS)) {
      this.scans.shift();
    }
    this.#changed();
  }
}
