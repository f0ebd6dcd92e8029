// What there is to show at one time: the present, or a time that is played back.

import { isUnixTime } from "../format.js";
import { preferenceChanges } from "../preferences.js";
import { throttled } from "../schedule.js";
import { feedClock } from "./clock.js";
import { Recall } from "./recall.js";
import { intervalOf, keepsReporting, presenceOf, quantile } from "./silence.js";

const REFRESH_MS = 80;
const TICK_MS = 1000;

/** Fires "change" when it has been worked out again. */
export class Picture extends EventTarget {
  /** For each track: { track, samples, sample, age, presence }. `sample` is the one shown. */
  entries = [];
  /** For each tracker: { tracker, presence }. Detections are not kept, so the past has none. */
  sweeps = [];
  /** "earth" or "local": the plane on show, and how many tracks and trackers each one holds. */
  frameName = null;
  frames = new Map();
  /** The present of the feed on show: { time, running, oldest, heardAt }, or null. */
  clock = null;
  /** The time being played back, or null for the present. */
  past = null;
  isWhole = true;

  #chosenFrame = null;
  #revealed = null;
  #intervals = new WeakMap();
  refresh = throttled(() => this.#update(), REFRESH_MS);

  constructor(tracks, trackers) {
    super();
    this.tracks = tracks;
    this.trackers = trackers;
    this.recall = new Recall(tracks, this.refresh);
    tracks.addEventListener("change", this.refresh);
    trackers.addEventListener("change", this.refresh);
    tracks.addEventListener("select", () => this.#update());
    preferenceChanges.addEventListener("change", () => this.#update());
    setInterval(this.refresh, TICK_MS);
  }

  get selected() {
    return this.entries.find(({ track }) => track.id === this.tracks.selectedId);
  }

  showFrame(name) {
    this.#chosenFrame = name;
    this.#update();
  }

  showTime(past) {
    if (past === null) this.recall.forget();
    this.past = past;
    this.#update();
  }

  /** Tracks with no place, which are only listed, belong to every frame. */
  isInFrame({ placement }) {
    return !placement || placement.frame === this.frameName;
  }

  #update() {
    const tracks = [...this.tracks.byId.values()];
    const trackers = [...this.trackers.byName.values()];
    this.#chooseFrame([...tracks, ...trackers.filter(({ scans }) => scans.length > 0)]);
    const clockOf = this.#setClocks(tracks, trackers);
    this.isWhole = this.past === null || this.recall.prepare(this.past);

    const entries = tracks.map((track) => {
      const samples = this.past === null ? track.samples : track.upTo(this.past);
      return { track, samples, sample: samples.at(-1), interval: this.#intervalOf(samples) };
    });
    // One that has just begun, or has sped up for a while, is given the feed's usual interval.
    const known = entries.map(({ interval }) => interval).filter(Boolean);
    const usual = quantile(known, 0.5);
    for (const entry of entries) {
      const interval = entry.interval > usual ? entry.interval : usual;
      Object.assign(entry, this.#judge(entry.track, entry.sample, interval, clockOf));
    }
    this.entries = entries;
    this.sweeps = (this.past === null ? trackers : []).map((tracker) => ({
      tracker,
      ...this.#judge(tracker, tracker.scans.at(-1), intervalOf(tracker.scans) ?? usual, clockOf),
    }));
    this.dispatchEvent(new Event("change"));
  }

  #judge(source, report, interval, clockOf) {
    if (!report) return { age: null, presence: this.past === null ? 1 : 0 };
    if (report.time === null) {
      const age =
        (performance.now() - (Number.isFinite(source.heardAt) ? source.heardAt : 0)) / 1000;
      return { age, presence: presenceOf(age) };
    }
    const age = (this.past ?? clockOf(source, report.time).time) - report.time;
    const isCurrent = this.past === null && keepsReporting(source);
    // Far ahead of a stopped clock, it belongs to another recording.
    const apart = this.past === null && !clockOf(source, report.time).running ? Math.abs(age) : age;
    return { age: Math.max(0, age), presence: isCurrent ? 1 : presenceOf(apart, interval) };
  }

  #intervalOf(samples) {
    const last = samples.at(-1);
    if (!last) return undefined;
    let known = this.#intervals.get(last);
    if (known?.count !== samples.length) {
      known = { count: samples.length, interval: intervalOf(samples) };
      this.#intervals.set(last, known);
    }
    return known.interval;
  }

  /** Feeds in different frames, or with different origins of time, have a clock each. */
  #setClocks(tracks, trackers) {
    const feedOf = ({ placement }, time) => `${placement?.frame} ${isUnixTime(time)}`;
    const reports = [
      ...tracks.map((track) => [track, track.samples]),
      ...trackers.map((tracker) => [tracker, tracker.scans]),
    ].flatMap(([source, run]) => {
      const time = run.at(-1)?.time ?? null;
      return time === null ? [] : [{ source, time, first: run[0].time, heardAt: source.heardAt }];
    });
    const feeds = Map.groupBy(reports, ({ source, time }) => feedOf(source, time));
    const clocks = new Map([...feeds].map(([feed, own]) => [feed, feedClock(own)]));

    const weight = (own) =>
      own.some(({ source }) => source === this.tracks.selected) ? Infinity : own.length;
    const [shown] = [...feeds]
      .filter(([, [{ source }]]) => this.isInFrame(source))
      .sort(([, a], [, b]) => weight(b) - weight(a));
    const most = (value) => Math.max(...shown[1].map(value));
    this.clock = !shown
      ? null
      : {
          ...clocks.get(shown[0]),
          oldest: -most(({ first, time }) => -(first ?? time)),
          heardAt: most(({ heardAt }) => heardAt),
        };
    if (!this.clock) this.past = null;
    return (source, time) => clocks.get(feedOf(source, time));
  }

  #chooseFrame(sources) {
    const placed = sources.filter(({ placement }) => placement);
    this.frames = Map.groupBy(placed, ({ placement }) => placement.frame);
    const { selected } = this.tracks;
    if (selected?.placement && selected !== this.#revealed) {
      this.#chosenFrame = selected.placement.frame;
    }
    this.#revealed = selected?.placement && selected;
    const name = [this.#chosenFrame, this.frameName, "earth", "local"].find((candidate) =>
      this.frames.has(candidate),
    );
    // Another frame has another clock.
    if (name !== this.frameName && this.past !== null) {
      this.past = null;
      this.recall.forget();
    }
    this.frameName = name;
  }
}
