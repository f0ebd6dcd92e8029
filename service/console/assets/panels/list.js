// The track list, which searches, filters and sorts. Only the rows in view exist.

import { MOST_TRACKS } from "../data/tracks.js";
import { byId, element, resize, setText } from "../dom.js";
import { formatCount, formatTracks } from "../format.js";
import { prefer, preferences } from "../preferences.js";
import { onNextFrame, throttled } from "../schedule.js";
import { COLUMNS, FILTERS, sorted } from "./columns.js";

// As in list.css.
const ROW_HEIGHT = 30;
const REFRESH_MS = 400;

export function showList(picture, plan) {
  const { tracks } = picture;
  const [search, filter, list, rows] = ["search", "filter", "list", "rows"].map(byId);
  const headings = [...byId("headings").children];
  let order = { column: "name", direction: 1 };
  let matches = [];
  let pressedId = null;

  function match() {
    const query = search.value.trim().toLowerCase();
    const isNamed = ({ id, name }) => [id, name].some((text) => text.toLowerCase().includes(query));
    const passes = (entry) => FILTERS[filter.value](entry, plan);
    // A search finds silent tracks and those of the other frame too, unless a filter is chosen.
    const found = picture.entries.filter((entry) =>
      query
        ? isNamed(entry.track) && (filter.value === "current" || passes(entry))
        : picture.isInFrame(entry.track) && passes(entry),
    );
    matches = sorted(found, order);
    return query;
  }

  const indexOfSelected = () => matches.findIndex(({ track }) => track.id === tracks.selectedId);

  function render() {
    rows.style.height = `${matches.length * ROW_HEIGHT}px`;
    const first = Math.floor(list.scrollTop / ROW_HEIGHT);
    const shown = matches.slice(first, first + Math.ceil(list.clientHeight / ROW_HEIGHT) + 1);
    rows.style.paddingTop = `${first * ROW_HEIGHT}px`;
    resize(rows, shown.length, makeRow);
    list.removeAttribute("aria-activedescendant");
    shown.forEach((entry, index) => {
      const [row, { id }] = [rows.children[index], entry.track];
      fillRow(row, entry);
      row.id = `row-${first + index}`;
      row.ariaPosInSet = first + index + 1;
      row.ariaSetSize = matches.length;
      row.ariaSelected = id === tracks.selectedId;
      row.onpointerdown = () => (pressedId = id);
      // Rows may change places between the press and the release.
      row.onclick = (event) => tracks.select(event.pointerType ? pressedId : id);
      if (id === tracks.selectedId) list.setAttribute("aria-activedescendant", row.id);
    });
  }

  const refresh = onNextFrame(() => {
    const query = match();
    render();
    for (const heading of headings) {
      const direction = heading.value === order.column ? order.direction : 0;
      heading.dataset.order = ["descending", "", "ascending"][direction + 1];
      setText(heading.lastElementChild, COLUMNS[heading.value].unit?.() ?? "");
    }
    const hasAltitudes = picture.entries.some(
      (entry) => picture.isInFrame(entry.track) && COLUMNS.altitude.value(entry),
    );
    byId("tracks").classList.toggle("flat", !hasAltitudes);
    const silent = picture.entries.filter(
      (entry) => picture.isInFrame(entry.track) && FILTERS.silent(entry),
    );
    const hidden = silent.filter(({ presence }) => presence === 0).length;
    const isNarrowed = query || filter.value !== "current";
    setText(byId("list-note"), noteFor(tracks, matches.length, isNarrowed, hidden));
    const showsAll = preferences.silence === "never";
    byId("reveal").hidden = (showsAll ? silent.length : hidden) === 0;
    setText(byId("reveal"), showsAll ? "Hide silent" : "Show");
  });

  function scrollToSelected() {
    match();
    const top = indexOfSelected() * ROW_HEIGHT;
    if (top < 0) return;
    list.scrollTop = Math.min(top, Math.max(list.scrollTop, top + ROW_HEIGHT - list.clientHeight));
  }

  function onKey(event) {
    match();
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (step) {
      event.preventDefault();
      const next = matches[indexOfSelected() + step];
      if (next) tracks.select(next.track.id);
    } else if (event.key === "Enter" && event.target === search && search.value) {
      const exact = tracks.truncated || tracks.byId.has(search.value);
      tracks.select(exact ? search.value : (matches[0]?.track.id ?? null));
    }
  }

  function fromTheTop() {
    list.scrollTop = 0;
    refresh();
  }

  picture.addEventListener("change", throttled(refresh, REFRESH_MS));
  tracks.addEventListener("select", scrollToSelected);
  tracks.addEventListener("select", refresh);
  new ResizeObserver(refresh).observe(list);
  // On a phone the plan lies above the list.
  rows.onclick = () => byId("plan").scrollIntoView({ block: "nearest", behavior: "smooth" });
  list.onscroll = onNextFrame(render);
  list.onkeydown = search.onkeydown = onKey;
  search.oninput = filter.onchange = fromTheTop;
  byId("reveal").onclick = () =>
    prefer("silence", preferences.silence === "never" ? "auto" : "never");
  for (const heading of headings) {
    heading.onclick = () => {
      const direction = heading.value === order.column ? -order.direction : 1;
      order = { column: heading.value, direction };
      fromTheTop();
    };
  }
}

function makeRow() {
  const row = element("div", "row");
  row.role = "option";
  row.append(...Object.keys(COLUMNS).map((column) => element("span", column)));
  return row;
}

function fillRow(row, entry) {
  const { track, sample, presence } = entry;
  row.dataset.status = !sample ? "waiting" : presence < 1 ? "silent" : sample.status;
  row.classList.toggle("plain", track.plain);
  row.title = `${track.id}: ${row.dataset.status}`;
  Object.values(COLUMNS).forEach(({ value, text }, index) => {
    const figure = value(entry);
    setText(row.children[index], figure === null ? "–" : text(figure));
  });
}

function noteFor(tracks, listed, isNarrowed, hidden) {
  if (tracks.truncated) {
    return `Showing ${formatCount(MOST_TRACKS)}, the active first. For another, type its whole id and press Enter.`;
  }
  if (isNarrowed) return listed ? `${formatCount(listed)} found` : "No track matches.";
  return formatTracks(listed) + (hidden ? ` · ${formatCount(hidden)} silent and hidden` : "");
}
