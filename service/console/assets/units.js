// Lengths, speeds and altitudes in the chosen units. The service's are metres and seconds.

import { formatNumber, roundUp } from "./format.js";
import { preferences } from "./preferences.js";

const METRE = { name: "m", size: 1 };
const FOOT = { name: "ft", size: 0.3048 };
const KILOMETRE = { name: "km", size: 1000, from: 1000 };
const NAUTICAL_MILE = { name: "NM", size: 1852, from: 185.2 };
const KNOT = 1852 / 3600;

const SYSTEMS = {
  metric: { short: METRE, long: KILOMETRE, speed: { name: "km/h", size: 1 / 3.6 } },
  nautical: { short: METRE, long: NAUTICAL_MILE, speed: { name: "kn", size: KNOT } },
  aviation: { short: FOOT, long: NAUTICAL_MILE, speed: { name: "kt", size: KNOT } },
  si: { short: METRE, long: KILOMETRE, speed: { name: "m/s", size: 1 } },
};

export const units = () => SYSTEMS[preferences.units];

function lengthUnit(metres) {
  const { short, long } = units();
  return Math.abs(metres) >= long.from ? long : short;
}

/** The multiples of a round `step` are round only in its unit. */
export function formatLength(metres, digits = 4, step = metres) {
  const { name, size } = lengthUnit(step);
  return `${formatNumber(metres / size, digits)} ${name}`;
}

/** The shortest length, in metres, that is at least this and reads as a round number. */
export function roundLength(metres) {
  const roundIn = ({ size }) => size * roundUp(metres / size);
  // Rounding up may reach the next unit.
  return roundIn(lengthUnit(roundIn(lengthUnit(metres))));
}

export function speedFigure(metresASecond) {
  const speed = metresASecond / units().speed.size;
  return speed < 99.95 ? speed.toFixed(1) : formatNumber(Math.round(speed), 6);
}

export function altitudeFigure(metres) {
  const altitude = metres / units().short.size;
  const step = Math.abs(altitude) < 1000 ? 1 : 10;
  return formatNumber(step * Math.round(altitude / step), 7);
}

export const formatSpeed = (speed) => `${speedFigure(speed)} ${units().speed.name}`;
export const formatAltitude = (metres) => `${altitudeFigure(metres)} ${units().short.name}`;
