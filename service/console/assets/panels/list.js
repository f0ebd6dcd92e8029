// The searchable track list. Only the rows in view exist.

import { MOST_TRACKS } from "../data/tracks.js";
import { byId, element, resize, setText } from "../dom.js";
import { formatCount, formatNumber } from "../format.js";
import { onNextFrame, throttled } from "../schedule.js";

// As in panels.css.
const ROW_HEIGHT = 32;
const REFRESH_MS = 250;
const { compare } = new Intl.Collator("en", { numeric: true });

export function showList(tracks) {
  const [search, list, rows, note] = ["search", "list", "rows", "list-note"].map(byId);
  let matches = [];
  let matched = null;

  function match() {
    const query = search.value.trim().toLowerCase();
    if (matched?.query === query && matched.membership === tracks.membership) return;
    matched = { query, membership: tracks.membership };
    matches = [...tracks.byId.values()]
      .filter(({ id }) => id.toLowerCase().includes(query))
      .sort((a, b) => compare(a.id, b.id));
  }

  function render() {
    match();
    rows.style.height = `${matches.length * ROW_HEIGHT}px`;
    const first = Math.floor(list.scrollTop / ROW_HEIGHT);
    const shown = matches.slice(first, first + Math.ceil(list.clientHeight / ROW_HEIGHT) + 1);
    rows.style.paddingTop = `${first * ROW_HEIGHT}px`;
    resize(rows, shown.length, makeRow);
    list.removeAttribute("aria-activedescendant");
    shown.forEach((track, index) => {
      const row = rows.children[index];
      fillRow(row, track);
      row.id = `row-${first + index}`;
      row.ariaPosInSet = first + index + 1;
      row.ariaSetSize = matches.length;
      row.ariaSelected = track.id === tracks.selectedId;
      row.onclick = () => tracks.select(track.id);
      if (track.id === tracks.selectedId) list.setAttribute("aria-activedescendant", row.id);
    });
    setText(note, noteFor(tracks, matches));
    note.hidden = !note.textContent;
  }

  function scrollToSelected() {
    match();
    const top = matches.indexOf(tracks.selected) * ROW_HEIGHT;
    if (top < 0) return;
    list.scrollTop = Math.min(top, Math.max(list.scrollTop, top + ROW_HEIGHT - list.clientHeight));
  }

  function onKey(event) {
    match();
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (step) {
      event.preventDefault();
      const next = matches[matches.indexOf(tracks.selected) + step];
      if (next) tracks.select(next.id);
    } else if (event.key === "Enter" && event.target === search && search.value) {
      const exact = tracks.truncated || tracks.byId.has(search.value);
      tracks.select(exact ? search.value : (matches[0]?.id ?? null));
    }
  }

  const refresh = onNextFrame(render);
  tracks.addEventListener("change", throttled(refresh, REFRESH_MS));
  tracks.addEventListener("select", scrollToSelected);
  tracks.addEventListener("select", refresh);
  new ResizeObserver(refresh).observe(list);
  list.onscroll = refresh;
  list.onkeydown = search.onkeydown = onKey;
  search.oninput = () => {
    list.scrollTop = 0;
    refresh();
  };
}

function makeRow() {
  const row = element("div", "row");
  row.role = "option";
  row.append(element("i"), element("span", "id"), element("span", "brief"));
  return row;
}

function fillRow(row, { id, plain, latest, placement }) {
  const [, name, brief] = row.children;
  const status = latest?.status ?? "waiting";
  const velocity = status === "updated" && placement?.velocity(latest);
  row.dataset.status = status;
  row.classList.toggle("plain", plain);
  row.title = id;
  setText(name, id);
  setText(
    brief,
    velocity ? `${formatNumber(Math.round(10 * Math.hypot(...velocity)) / 10, 3)} m/s` : status,
  );
}

function noteFor(tracks, matches) {
  if (tracks.truncated) {
    return `Showing the first ${formatCount(MOST_TRACKS)}. For another, type its whole id and press Enter.`;
  }
  return matches.length === 0 && tracks.byId.size > 0 ? "No track matches." : "";
}
