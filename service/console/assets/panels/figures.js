// What the details panel says about a track, as plain text.

import {
  formatBearing,
  formatCount,
  formatDuration,
  formatNumber,
  formatPlace,
  formatTime,
} from "../format.js";
import { RADIANS } from "../geometry/earth.js";
import { sensorNamed, sensorsOf } from "../geometry/placement.js";
import { formatAltitude, formatLength, formatSpeed, units } from "../units.js";

const COMPONENTS = {
  radar: ["range, m", "bearing, °", "elevation, °"],
  position: ["x, m", "y, m", "z, m"],
  geodetic: ["east, m", "north, m", "up, m"],
  paper: ["range, m", "bearing, rad"],
};
const UNITS = { "": " m", v: " m/s", a: " m/s²" };

export function setupOf({ id, name, config, tracker }) {
  const sensors = config.sensors
    ? Object.keys(config.sensors)
    : sensorsOf(config).map(({ type }) => type);
  const filter = tracker
    ? [`tracker ${tracker}`]
    : [config.model.type.replaceAll("_", " "), `kernel ${config.kernel.type}`];
  return [...(name === id ? [] : [id]), ...sensors, ...filter].join(" · ");
}

/** [name, text] pairs. */
export function figuresOf({ track, sample, age, presence }) {
  if (!sample) return [["Status", track.latest ? "not seen yet" : "waiting for a measurement"]];
  const { polar, speed, course, altitude } = sample;
  const weights = sample.weights ?? [sample.weight];
  return [
    ["Status", presence < 1 ? "silent" : sample.status],
    ["Age", formatDuration(age)],
    sample.time !== null && ["Time", formatTime(sample.time)],
    track.placement?.frame === "earth" && ["Position", formatPlace(sample.position)],
    altitude !== null && ["Altitude", formatAltitude(altitude)],
    speed !== null && ["Speed", formatSpeed(speed)],
    speed !== null && ["Course", course === null ? "–" : formatBearing(course / RADIANS)],
    polar && ["From radar", `${formatLength(polar.range)} at ${formatBearing(polar.bearing)}`],
    ["Measurements", formatCount(sample.seq)],
    ["Weight", weights.map((weight) => weight?.toFixed(2) ?? "–").join(", ")],
    ["NIS", formatNumber(sample.nis, 3)],
  ].filter(Boolean);
}

/** [key, text] pairs of what its owner says about the track. */
export function metaOf({ meta }) {
  return Object.entries(meta)
    .filter(([key]) => key !== "name")
    .map(([key, value]) => [key, typeof value === "string" ? value : JSON.stringify(value)]);
}

/** [label, value ± one standard deviation] pairs. */
export function stateOf({ track, sample }) {
  const kinematic = track.tracker || track.config.model.type.startsWith("constant_");
  return track.labels.map((label, index) => {
    const [value, std] = [sample.state[index], sample.std[index]];
    // Digits far below the uncertainty say nothing.
    const digits = Math.floor(Math.log10(Math.abs(value))) - Math.floor(Math.log10(std)) + 2;
    const text = formatNumber(value, Math.min(9, Math.max(1, digits || 1)));
    return [
      label,
      `${text} ± ${formatNumber(std, 2)}${kinematic ? UNITS[label.slice(0, -1)] : ""}`,
    ];
  });
}

/** What can be charted of the state: { name, valueOf(sample) }. */
export function componentsOf({ labels }, samples) {
  const derived = Object.entries({ speed: units().speed, altitude: units().short })
    .filter(([field]) => samples.some((sample) => sample[field] !== null))
    .map(([field, { name, size }]) => ({
      name: `${field}, ${name}`,
      valueOf: (sample) => sample[field] && sample[field] / size,
    }));
  const own = labels.map((name, index) => ({ name, valueOf: ({ state }) => state[index] }));
  return [...derived, ...own];
}

/** The innovation's components that can be charted: { name, valueOf(sample) }. */
export function innovationsOf(config, samples) {
  const sensorNames = config.sensors ? Object.keys(config.sensors) : [undefined];
  return sensorNames.flatMap((sensorName) => {
    const names = COMPONENTS[sensorNamed(config, sensorName)?.type ?? "paper"] ?? [];
    const isOwn = (sample) => sensorNames.length === 1 || sample.sensor === sensorName;
    const size = Math.max(
      0,
      ...samples.filter(isOwn).map(({ innovation }) => innovation?.length ?? 0),
    );
    return Array.from({ length: size }, (_, index) => ({
      name: [sensorName, names[index] ?? `value ${index + 1}`].filter(Boolean).join(": "),
      valueOf: (sample) => (isOwn(sample) ? sample.innovation?.[index] : null),
    }));
  });
}
