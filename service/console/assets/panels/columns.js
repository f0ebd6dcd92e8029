// The list's columns and filters.

import { formatCourse, formatDuration } from "../format.js";
import { RADIANS } from "../geometry/earth.js";
import { altitudeFigure, speedFigure, units } from "../units.js";

const { compare: compareNames } = new Intl.Collator("en", { numeric: true });

/** `value(entry)` is null where a track has none. */
export const COLUMNS = {
  name: { value: ({ track }) => track.name, text: String, compare: compareNames },
  speed: {
    value: ({ sample }) => sample?.speed ?? null,
    text: speedFigure,
    unit: () => units().speed.name,
  },
  course: {
    value: ({ sample }) =>
      typeof sample?.course === "number" ? (sample.course / RADIANS + 360) % 360 : null,
    text: formatCourse,
  },
  altitude: {
    value: ({ sample }) => sample?.altitude ?? null,
    text: altitudeFigure,
    unit: () => units().short.name,
  },
  age: { value: ({ age }) => age, text: formatDuration },
};

export const FILTERS = {
  current: ({ presence }) => presence > 0,
  moving: ({ presence, sample }) => presence > 0 && typeof sample?.course === "number",
  visible: ({ presence, sample }, plan) => presence > 0 && plan.shows(sample),
  silent: ({ presence, sample }) => presence < 1 && Boolean(sample),
  all: () => true,
};

/** Tracks without the value come last either way, and equals keep the order of their names. */
export function sorted(entries, { column, direction }) {
  const { value, compare = (a, b) => a - b } = COLUMNS[column];
  return entries
    .map((entry) => ({ entry, key: value(entry), name: entry.track.name }))
    .sort(
      (a, b) =>
        (a.key === null) - (b.key === null) ||
        direction * compare(a.key, b.key) ||
        compareNames(a.name, b.name),
    )
    .map(({ entry }) => entry);
}
