// One track: a bounded run of its latest estimates, and a run of older ones during playback.

import { placementOf } from "../geometry/placement.js";
import { sampleOf } from "./sample.js";

// Estimates that come closer together are one piece of news; a longer gap is no rhythm.
const ONE_DELIVERY_MS = 500;
const LONGEST_RHYTHM_MS = 600_000;

export class Track {
  meta = {};
  placement = null;
  labels = [];
  radars = [];
  /** By the page's clock: when news of it last came, and how long after the news before. */
  heardAt = -Infinity;
  heardAfter = 0;
  /** Rises whenever `samples` or `recalled` changes. */
  revision = 0;

  constructor(id, config) {
    this.id = id;
    this.config = config;
    this.tracker = config.tracker;
    this.plain = config.kernel.type === "none";
    this.clear();
  }

  clear() {
    this.revision += 1;
    this.samples = [];
    this.recalled = [];
    /** Whether the service's history may hold estimates that `samples` lacks. */
    this.incomplete = false;
  }

  get name() {
    const { name } = this.meta;
    return (["string", "number"].includes(typeof name) && String(name).trim()) || this.id;
  }

  get latest() {
    return this.samples.at(-1);
  }

  get seq() {
    return this.latest?.seq ?? 0;
  }

  hear(at) {
    const gap = at - this.heardAt;
    if (gap > ONE_DELIVERY_MS) this.heardAfter = gap < LONGEST_RHYTHM_MS ? gap : 0;
    this.heardAt = at;
  }

  add(estimate, capacity) {
    if (estimate.seq <= this.seq) {
      if (this.#holds(estimate)) return;
      // Either the id was deleted and used again, or this overtook a listing. History settles it.
      this.clear();
    }
    if (estimate.seq !== this.seq + 1) this.incomplete = true;
    this.placement ??= placementOf(this.config, estimate);
    this.labels = estimate.labels;
    this.radars = this.placement?.radars(estimate) ?? [];
    this.samples.push(sampleOf(estimate, this.placement));
    this.revision += 1;
    this.trim(capacity);
  }

  /** Takes the service's history as the truth, keeping the samples that continue it either way. */
  restore(history, capacity) {
    const last = history.at(-1);
    if (!last || !this.latest) return;
    const [first] = history;
    const older = this.#holds(first) ? this.samples.filter((sample) => sample.seq < first.seq) : [];
    const newer = this.samples.filter((sample) => sample.seq > last.seq);
    this.samples = [...older, ...this.#samplesOf(history), ...newer];
    this.revision += 1;
    this.trim(capacity);
  }

  /** Adds to the past. Of what lies before `since`, it keeps `capacity` samples for the trail. */
  recall(history, since, capacity) {
    const last = this.recalled.at(-1)?.seq ?? 0;
    const run = [...this.recalled, ...this.#samplesOf(history.filter(({ seq }) => seq > last))];
    const older = run.filter(({ time }) => time < since).length;
    this.recalled = run.slice(Math.max(0, older - capacity));
    this.revision += 1;
  }

  forgetPast() {
    this.recalled = [];
    this.revision += 1;
  }

  /** The samples that lead up to a time. */
  upTo(time) {
    const known = (sample) => sample.time !== null && sample.time <= time;
    const [recent, past] = [this.samples.filter(known), this.recalled.filter(known)];
    if (recent.length === 0) return past;
    const before = past.filter(({ seq }) => seq < recent[0].seq);
    return before.at(-1)?.seq === recent[0].seq - 1 ? [...before, ...recent] : recent;
  }

  /** Whether the service may keep estimates since `time` that `samples` lacks. */
  lacksSince(time) {
    const [first] = this.samples;
    return first?.seq > 1 && first.time !== null && first.time > time;
  }

  trim(capacity) {
    if (this.samples.length <= capacity) return;
    this.samples.splice(0, this.samples.length - capacity);
    this.revision += 1;
  }

  #holds({ seq, time, state }) {
    const sample = this.samples.findLast((candidate) => candidate.seq === seq);
    return sample?.time === time && sample.state.every((value, index) => value === state[index]);
  }

  #samplesOf(estimates) {
    return estimates.map((estimate) => sampleOf(estimate, this.placement));
  }
}
