// Everything that the console knows. Its size is bounded whatever the service holds.

import { serverTime } from "./api.js";
import { Track } from "./track.js";

export const MOST_TRACKS = 5000;
const MOST_SAMPLES = 100_000;
const MOST_SAMPLES_A_TRACK = 256;

/** Fires "change" when estimates or tracks arrive or go, and "select" when the selection moves. */
export class Tracks extends EventTarget {
  byId = new Map();
  selectedId = null;
  listed = false;
  truncated = false;
  received = 0;

  get selected() {
    return this.byId.get(this.selectedId);
  }

  select(id) {
    if (id === this.selectedId) return;
    this.selected?.trim(this.#share);
    this.selectedId = id;
    if (this.selected?.latest) this.selected.incomplete = true;
    this.dispatchEvent(new Event("select"));
    this.#changed();
  }

  capacity(track) {
    return track.id === this.selectedId ? MOST_SAMPLES_A_TRACK : this.#share;
  }

  /** Takes an estimate from the socket. Returns false if its track is not known yet. */
  receive(estimate) {
    this.received += 1;
    const track = this.byId.get(estimate.track);
    if (!track) return false;
    track.add(estimate, this.capacity(track));
    track.hear(performance.now());
    this.#changed();
    return true;
  }

  /** Makes the tracks those of a listing that was asked for at `askedAt`. */
  reconcile(listing, askedAt, truncated) {
    const ids = new Set(listing.map((item) => item.id));
    for (const id of this.byId.keys()) if (!ids.has(id)) this.byId.delete(id);
    for (const item of listing) this.#adopt(item, askedAt);
    for (const track of this.byId.values()) track.trim(this.capacity(track));
    this.listed = true;
    this.truncated = truncated;
    this.#changed();
  }

  restore(track, history) {
    track.restore(history, this.capacity(track));
    this.#changed();
  }

  #adopt({ id, config, meta, estimate, heard }, askedAt) {
    let track = this.byId.get(id);
    if (!track || JSON.stringify(track.config) !== JSON.stringify(config)) {
      track = new Track(id, config);
      this.byId.set(id, track);
    }
    track.meta = meta ?? {};
    // The socket has spoken since the listing was asked for, and knows better.
    if (track.heardAt > askedAt) return;
    if (heard && estimate?.seq > track.seq) {
      track.hear(Math.min(askedAt, performance.now() - 1000 * (serverTime() - heard)));
    }
    if (estimate) track.add(estimate, this.capacity(track));
    else track.clear();
  }

  get #share() {
    return Math.min(MOST_SAMPLES_A_TRACK, Math.floor(MOST_SAMPLES / this.byId.size));
  }

  #changed() {
    this.dispatchEvent(new Event("change"));
  }
}
