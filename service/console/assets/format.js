// Numbers and times as text.

// Times between the years 1973 and 5138 are taken to be Unix times.
const UNIX_TIMES = [1e8, 1e11];

// Making a formatter costs far more than using one.
const BY_DIGITS = Array.from(
  { length: 9 },
  (_, index) => new Intl.NumberFormat("en", { maximumSignificantDigits: index + 1 }),
);

export const formatCount = (count) => count.toLocaleString("en");

export function formatNumber(value, digits = 4) {
  if (typeof value !== "number") return "–";
  const size = Math.abs(value);
  const text =
    size !== 0 && (size < 1e-3 || size >= 1e9)
      ? value.toExponential(Math.min(2, digits - 1))
      : BY_DIGITS[digits - 1].format(value);
  return text.replace(/^-/, "−");
}

export function formatLength(metres, digits = 4) {
  return Math.abs(metres) >= 1000
    ? `${formatNumber(metres / 1000, digits)} km`
    : `${formatNumber(metres, digits)} m`;
}

export function formatBearing(degrees) {
  const tenths = ((Math.round(degrees * 10) % 3600) + 3600) % 3600;
  return `${(tenths / 10).toFixed(1).padStart(5, "0")}°`;
}

export const bearingOf = ([east, north]) => (Math.atan2(east, north) * 180) / Math.PI;

export function formatPlace([lat, lon]) {
  const part = (angle, [plus, minus]) =>
    `${Math.abs(angle).toFixed(5)}°${angle < 0 ? minus : plus}`;
  return `${part(lat, "NS")} ${part(lon, "EW")}`;
}

export function formatTime(seconds) {
  if (seconds === null) return "–";
  if (seconds < UNIX_TIMES[0] || seconds > UNIX_TIMES[1]) return `${formatNumber(seconds, 9)} s`;
  return `${new Date(seconds * 1000).toISOString().slice(0, 21).replace("T", " ")} UTC`;
}

/** The smallest of 1, 2, 5, 10, 20... times a power of ten that is at least `value`. */
export function roundUp(value) {
  const power = 10 ** Math.floor(Math.log10(value));
  return power * ([1, 2, 5].find((step) => step * power >= value) ?? 10);
}
