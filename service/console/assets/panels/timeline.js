// The feed's clock, and the slider and buttons that play back the kept history.

import { byId, setText } from "../dom.js";
import { clockFace, formatDuration, isUnixTime } from "../format.js";
import { preferences } from "../preferences.js";

const STEP_MS = 100;
const QUIET_SECONDS = 15;
const BEGINNINGS_LAST_MS = 30_000;

export function showTimeline(picture) {
  const [slider, play, live, pace] = ["slider", "play", "live", "pace"].map(byId);
  let beginnings = { times: [], askedAt: -Infinity };
  let playing = null;
  let isHeld = false;
  let isSkipping = false;

  /** The service is asked where its history begins only once someone reaches for it. */
  function findBeginnings() {
    if (performance.now() - beginnings.askedAt > BEGINNINGS_LAST_MS) {
      beginnings.askedAt = performance.now();
      beginnings.found = picture.recall.firstTimes().then(
        (times) => {
          beginnings.times = times;
          render();
        },
        () => (beginnings.askedAt = -Infinity),
      );
    }
    return beginnings.found;
  }

  function span() {
    const { time: end, oldest } = picture.clock;
    const start = beginnings.times
      .filter((time) => isUnixTime(time) === isUnixTime(end))
      .reduce((a, b) => Math.min(a, b), oldest);
    const reach = Number(preferences.reach) || Infinity;
    return [Math.min(picture.past ?? end, Math.max(start, end - reach)), end];
  }

  function pause() {
    clearInterval(playing);
    playing = null;
    render();
  }

  function goTo(time) {
    const isPresent = !picture.clock || time >= picture.clock.time;
    picture.showTime(isPresent ? null : time);
    if (isPresent) pause();
  }

  function step(seconds) {
    const { past, entries, isWhole, recall } = picture;
    if (past === null) return pause();
    const next = past + Math.min(seconds, recall.longestStep(past));
    if (isHeld || isSkipping || !recall.prepare(next)) return;
    const isShown = ({ track, presence }) => presence === 1 && picture.isInFrame(track);
    if (!isWhole || entries.some(isShown)) return goTo(next);
    skipSilence(next);
  }

  async function skipSilence(from) {
    const { past } = picture;
    isSkipping = true;
    const times = await picture.recall.firstTimes(from).catch(() => [from]);
    isSkipping = false;
    if (playing && picture.past === past) goTo(Math.min(...times));
  }

  async function start() {
    if (picture.past === null) {
      await findBeginnings();
      if (!picture.clock) return;
      picture.showTime(span()[0]);
    }
    let before = performance.now();
    playing ??= setInterval(() => {
      const now = performance.now();
      const seconds = (Math.min(now - before, 1000) / 1000) * Number(pace.value);
      before = now;
      step(seconds);
    }, STEP_MS);
    render();
  }

  function render() {
    const { clock, past } = picture;
    byId("timeline").hidden = byId("clock").hidden = !clock;
    if (!clock) return;
    const [date, time] = clockFace(past ?? clock.time);
    setText(byId("clock-date"), date);
    setText(byId("clock-time"), date ? `${time} UTC` : time);
    const [state, note] = stateOf(picture);
    byId("clock").dataset.state = state;
    setText(byId("clock-note"), note);

    play.ariaLabel = playing ? "Pause" : "Play";
    live.ariaPressed = past === null;
    if (isHeld) return;
    const [from, to] = span();
    play.disabled = slider.disabled = !(to > from);
    Object.assign(slider, { min: from, max: to, value: past ?? to });
    slider.ariaValueText = `${date} ${time}`.trim();
    const [fromDate, fromTime] = clockFace(from);
    setText(byId("beginning"), fromDate === clockFace(to)[0] ? fromTime : fromDate);
  }

  // The browser rounds the slider's value, so its last hair counts as the end.
  const isAtEnd = () => slider.max - slider.value <= 1e-4 * (slider.max - slider.min);
  slider.oninput = () => goTo(isAtEnd() ? Infinity : Math.max(span()[0], slider.valueAsNumber));
  slider.onpointerdown = () => (isHeld = true);
  for (const release of ["pointerup", "pointercancel"]) {
    window.addEventListener(release, () => (isHeld = false));
  }
  slider.onpointerenter = slider.onfocus = findBeginnings;
  play.onclick = () => (playing ? pause() : start());
  live.onclick = () => goTo(Infinity);
  picture.addEventListener("change", render);
}

/** [state, words] for the clock. */
function stateOf({ clock, past, isWhole, recall }) {
  if (past !== null) {
    if (recall.failure) return ["stopped", `History failed: ${recall.failure}`];
    return ["past", isWhole ? `${formatDuration(clock.time - past)} back` : "Loading"];
  }
  const quiet = (performance.now() - clock.heardAt) / 1000;
  if (quiet < QUIET_SECONDS) return ["live", "Live"];
  return ["stopped", quiet === Infinity ? "Last data" : `No data for ${formatDuration(quiet)}`];
}
