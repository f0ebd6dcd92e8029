// What the details panel says about a track, as plain text.

import {
  bearingOf,
  formatBearing,
  formatCount,
  formatLength,
  formatNumber,
  formatPlace,
  formatTime,
} from "../format.js";
import { sensorNamed, sensorsOf } from "../geometry/placement.js";

const COMPONENTS = {
  radar: ["range, m", "bearing, °", "elevation, °"],
  position: ["x, m", "y, m", "z, m"],
  geodetic: ["east, m", "north, m", "up, m"],
  paper: ["range, m", "bearing, rad"],
};
const UNITS = { "": " m", v: " m/s", a: " m/s²" };

export function setupOf(config) {
  const sensors = config.sensors
    ? Object.keys(config.sensors)
    : sensorsOf(config).map(({ type }) => type);
  const model = config.model.type.replaceAll("_", " ");
  return [model, ...sensors, `kernel ${config.kernel.type}`].join(" · ");
}

/** [name, text] pairs. */
export function figuresOf({ latest, placement }) {
  if (!latest) return [["Status", "waiting for a measurement"]];
  const { geo, polar } = latest;
  const velocity = placement?.velocity(latest);
  const moving = velocity?.some(Boolean);
  return [
    ["Status", latest.status],
    ["Measurements", formatCount(latest.seq)],
    latest.time !== null && ["Time", formatTime(latest.time)],
    geo && ["Position", formatPlace([geo.lat, geo.lon])],
    typeof geo?.alt === "number" && ["Altitude", `${formatNumber(geo.alt, 5)} m`],
    polar && ["From radar", `${formatLength(polar.range)} at ${formatBearing(polar.bearing)}`],
    moving && [
      "Velocity",
      `${formatNumber(Math.hypot(...velocity), 3)} m/s to ${formatBearing(bearingOf(velocity))}`,
    ],
    ["Weight", (latest.weights ?? [latest.weight]).map((weight) => weight.toFixed(2)).join(", ")],
    ["NIS", formatNumber(latest.nis, 3)],
  ].filter(Boolean);
}

/** [label, value ± one standard deviation] pairs. */
export function stateOf({ config, latest }) {
  const kinematic = config.model.type.startsWith("constant_");
  return latest.labels.map((label, index) => {
    const [value, std] = [latest.state[index], latest.std[index]];
    // Digits far below the uncertainty say nothing.
    const digits = Math.floor(Math.log10(Math.abs(value))) - Math.floor(Math.log10(std)) + 2;
    const text = formatNumber(value, Math.min(9, Math.max(1, digits || 1)));
    return [
      label,
      `${text} ± ${formatNumber(std, 2)}${kinematic ? UNITS[label.slice(0, -1)] : ""}`,
    ];
  });
}

/** The innovation's components that can be charted: { name, valueOf(sample) }. */
export function innovationsOf({ config, samples }) {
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
