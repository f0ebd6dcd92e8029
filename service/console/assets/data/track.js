// One track: its latest estimate in full, and a bounded run of earlier ones in brief.

import { placementOf } from "../geometry/placement.js";

export class Track {
  constructor(id, config) {
    this.id = id;
    this.config = config;
    this.plain = config.kernel.type === "none";
    this.placement = null;
    this.heardAt = performance.now();
    /** Rises whenever `samples` changes. */
    this.revision = 0;
    this.clear();
  }

  clear() {
    this.revision += 1;
    this.latest = null;
    this.samples = [];
    /** Whether the service's history may hold estimates that `samples` lacks. */
    this.incomplete = false;
  }

  get seq() {
    return this.latest?.seq ?? 0;
  }

  add(estimate, capacity) {
    if (estimate.seq <= this.seq) {
      if (this.#holds(estimate)) return;
      // Either the id was deleted and used again, or this overtook a listing. History settles it.
      this.clear();
    }
    if (estimate.seq !== this.seq + 1) this.incomplete = true;
    this.placement ??= placementOf(this.config, estimate);
    this.latest = estimate;
    this.samples.push(this.#sample(estimate));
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
    if (newer.length === 0) this.latest = last;
    this.samples = [...older, ...history.map((estimate) => this.#sample(estimate)), ...newer];
    this.revision += 1;
    this.trim(capacity);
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

  #sample(estimate) {
    const { seq, time, status, weight, nis, state, innovation } = estimate;
    return {
      seq,
      time,
      status,
      weight,
      nis,
      state,
      innovation,
      sensor: estimate.measurement?.sensor,
      position: this.placement?.position(estimate),
      plot: this.placement?.plot(estimate),
      // The same two points in the plan's metres, filled in for whichever frame draws them.
      frame: null,
      point: null,
      plotPoint: null,
    };
  }
}
