// Fetches the stretch of kept history around the time being played. The console holds only each
// track's latest estimates, and the service may keep hundreds of times as many.

import { IN_FULL, exportEstimates } from "../data/api.js";
import { sleep } from "../schedule.js";
import { intervalOf } from "./silence.js";

const WANTED_ESTIMATES = 8000;
const MOST_ESTIMATES = 30_000;
// Shares of the stretch: what lies behind the time asked for, and what is left when more is fetched.
const BEHIND = 0.5;
const RESERVE = 0.2;
const SHORTEST_SECONDS = 0.01;
const RETRY_MS = 2000;

export class Recall {
  /** Why the last fetch failed, until one succeeds. */
  failure = "";
  #tracks;
  #changed;
  #held = null;
  #seconds = null;
  #fetching = false;
  #wanted = null;

  constructor(tracks, changed) {
    this.#tracks = tracks;
    this.#changed = changed;
  }

  /** Resolves to the time of the oldest kept estimate of each track. */
  async beginnings() {
    if (!this.#lacksSince(-Infinity)) return [];
    const firsts = await exportEstimates({ limit: 1 }, MOST_ESTIMATES);
    return (firsts ?? []).map(({ time }) => time);
  }

  /** Whether the picture at this time is whole. If it is not, or soon will not be, fetches more. */
  prepare(time) {
    this.#wanted = time;
    const seconds = (this.#seconds ??= this.#firstGuess());
    if (!this.#lacksSince(time - RESERVE * seconds)) return true;
    const [from, to] = this.#held ?? [Infinity, -Infinity];
    const reserve = RESERVE * (to - from);
    if (!(time >= from + reserve && time <= to - reserve)) this.#fetch(time, seconds);
    return (time >= from && time <= to) || !this.#lacksSince(time);
  }

  forget() {
    this.#wanted = this.#held = this.#seconds = null;
    this.failure = "";
    for (const track of this.#tracks.byId.values()) track.forgetPast();
  }

  #lacksSince(time) {
    return [...this.#tracks.byId.values()].some((track) => track.lacksSince(time));
  }

  #firstGuess() {
    let rate = 0;
    for (const { samples } of this.#tracks.byId.values()) rate += 1 / intervalOf(samples) || 0;
    return WANTED_ESTIMATES / (rate || 1);
  }

  async #fetch(time, seconds) {
    if (this.#fetching) return;
    this.#fetching = true;
    const [from, to] = [time - BEHIND * seconds, time + (1 - BEHIND) * seconds];
    try {
      const estimates = await exportEstimates({ from, to, ...IN_FULL }, MOST_ESTIMATES);
      if (!estimates && seconds < SHORTEST_SECONDS) throw new Error("too many estimates at once");
      if (this.#wanted !== null) {
        this.failure = "";
        this.#seconds =
          seconds * (estimates ? Math.min(2, WANTED_ESTIMATES / estimates.length) : 0.2);
        if (estimates) this.#keep(estimates, from, to);
      }
    } catch (error) {
      this.failure = error.message || "refused";
      await sleep(RETRY_MS);
    }
    this.#fetching = false;
    this.#changed();
  }

  #keep(estimates, from, to) {
    const byTrack = Map.groupBy(estimates, ({ track }) => track);
    const continues = this.#held?.[0] <= from && from <= this.#held[1];
    for (const track of this.#tracks.byId.values()) {
      if (!continues) track.forgetPast();
      if (track.latest) track.recall(byTrack.get(track.id) ?? [], this.#tracks.capacity(track));
    }
    this.#held = [from, to];
  }
}
