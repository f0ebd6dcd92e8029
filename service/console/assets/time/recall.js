// Fetches the stretch of kept history around the time being played. The console holds only each
// track's latest estimates, and the service may keep hundreds of times as many.

import { IN_FULL, exportEstimates } from "../data/api.js";
import { sleep } from "../schedule.js";
import { intervalOf } from "./silence.js";

const WANTED_ESTIMATES = 8000;
const MOST_ESTIMATES = 30_000;
// A stretch has as many seconds as hold about that many estimates. More is fetched when the time
// comes within this share of either end.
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

  constructor(tracks, changed) {
    this.#tracks = tracks;
    this.#changed = changed;
  }

  /** Resolves to the time of each track's first kept estimate, or of its first since a time. */
  async firstTimes(from) {
    const firsts = await exportEstimates({ limit: 1, ...(from && { from }) }, MOST_ESTIMATES);
    return (firsts ?? []).map(({ time }) => time).filter((time) => time !== null);
  }

  /** Whether the picture at this time is whole. If it is not, or soon will not be, fetches more. */
  prepare(time) {
    const seconds = (this.#seconds ??= this.#firstGuess());
    if (!this.#lacksSince(time - RESERVE * seconds)) return true;
    const [from, to] = this.#held ?? [Infinity, -Infinity];
    const reserve = RESERVE * Math.min(seconds, to - from);
    if (!(time >= from + reserve && time <= to - reserve)) this.#fetch(time, seconds);
    return (time >= from && time <= to) || !this.#lacksSince(time);
  }

  /** How far playback may go in one step from this time, and stay within what is fetched next. */
  longestStep(time) {
    return this.#lacksSince(time) ? RESERVE * this.#seconds : Infinity;
  }

  forget() {
    this.#held = this.#seconds = null;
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

  /** Playing on needs only the next half of a stretch; a jump needs a whole one. */
  async #fetch(time, seconds) {
    if (this.#fetching) return;
    this.#fetching = true;
    const held = this.#held;
    const playsOn = held !== null && time > (held[0] + held[1]) / 2 && time < held[1] + seconds / 4;
    const from = playsOn ? held[1] : time - seconds / 2;
    const to = playsOn ? from + seconds / 2 : from + seconds;
    try {
      const estimates = await exportEstimates({ from, to, ...IN_FULL }, MOST_ESTIMATES);
      if (!estimates && seconds < SHORTEST_SECONDS) throw new Error("too many estimates at once");
      // Playback may have ended meanwhile.
      if (this.#seconds !== null && this.#held === held) {
        this.failure = "";
        this.#seconds = estimates
          ? Math.min(2 * seconds, ((to - from) * WANTED_ESTIMATES) / estimates.length)
          : seconds / 5;
        const since = playsOn ? Math.max(held[0], time - seconds / 2) : from;
        if (estimates) this.#keep(estimates, [since, to], playsOn);
      }
    } catch (error) {
      this.failure = error.message || "refused";
      await sleep(RETRY_MS);
    }
    this.#fetching = false;
    this.#changed();
  }

  #keep(estimates, stretch, playsOn) {
    const byTrack = Map.groupBy(estimates, ({ track }) => track);
    for (const track of this.#tracks.byId.values()) {
      if (!playsOn) track.forgetPast();
      const history = (track.latest && byTrack.get(track.id)) ?? [];
      track.recall(history, stretch[0], this.#tracks.capacity(track));
    }
    this.#held = stretch;
  }
}
