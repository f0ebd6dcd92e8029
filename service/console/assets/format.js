// Numbers and times as text.

// Times between the years 1973 and 5138 are taken to be Unix times.
export const isUnixTime = (seconds) => seconds >= 1e8 && seconds <= 1e11;

// Making a formatter costs far more than using one.
const BY_DIGITS = Array.from(
  { length: 9 },
  (_, index) => new Intl.NumberFormat("en", { maximumSignificantDigits: index + 1 }),
);

export const formatCount = (count) => count.toLocaleString("en");

export const formatTracks = (count) => `${formatCount(count)} ${count === 1 ? "track" : "tracks"}`;

export function formatNumber(value, digits = 4) {
  if (typeof value !== "number") return "–";
  const size = Math.abs(value);
  const text =
    size !== 0 && (size < 1e-3 || size >= 1e9)
      ? value.toExponential(Math.min(2, digits - 1))
      : BY_DIGITS[digits - 1].format(value);
  return text.replace(/^-0$/, "0").replace(/^-/, "−");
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

export const formatCourse = (degrees) =>
  `${String((Math.round(degrees) + 360) % 360).padStart(3, "0")}°`;

/** [date, time of day]. A time from another origin has no date, and its hours run past 24. */
export function clockFace(seconds) {
  if (isUnixTime(seconds)) return new Date(seconds * 1000).toISOString().slice(0, 19).split("T");
  const whole = Math.floor(Math.abs(seconds));
  const parts = [Math.floor(whole / 3600), Math.floor(whole / 60) % 60, whole % 60];
  const face = parts.map((part) => String(part).padStart(2, "0")).join(":");
  return ["", seconds < 0 ? `−${face}` : face];
}

export function formatTime(seconds) {
  if (!isUnixTime(seconds)) return `${formatNumber(seconds, 9)} s`;
  return `${new Date(seconds * 1000).toISOString().slice(0, 21).replace("T", " ")} UTC`;
}

export function formatDuration(seconds) {
  if (seconds < 60) return `${Math.floor(seconds)} s`;
  if (seconds < 7200) return `${Math.floor(seconds / 60)} min`;
  if (seconds < 172_800) return `${Math.floor(seconds / 3600)} h`;
  const days = Math.floor(seconds / 86_400);
  return days < 730 ? `${days} d` : `${formatCount(Math.floor(days / 365.25))} y`;
}

/** The smallest of 1, 2, 5, 10, 20... times a power of ten that is at least `value`. */
export function roundUp(value) {
  const power = 10 ** Math.floor(Math.log10(value));
  return power * ([1, 2, 5].find((step) => step * power >= value) ?? 10);
}
