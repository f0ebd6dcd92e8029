// The few calls that the console makes. Addresses are relative, so a proxy may add a prefix.

const KEY_ITEM = "steadytrack-key";
const TIMEOUT_MS = 15_000;
export const IN_FULL = { detail: "full", measurement: true };

export class KeyNeeded extends Error {}
class NotFound extends Error {}

export const savedKey = () => sessionStorage.getItem(KEY_ITEM);
export const saveKey = (key) => sessionStorage.setItem(KEY_ITEM, key);

// The Date header counts whole seconds, so a smaller difference is no evidence.
const CLOCK_SLACK_MS = 3000;
let serverAheadMs = 0;

/** Unix time by the service's clock, since a browser's may be wrong. */
export const serverTime = () => (Date.now() + serverAheadMs) / 1000;

async function request(path, query, { cache = "no-store", timeoutMs = TIMEOUT_MS } = {}) {
  const key = savedKey();
  const response = await fetch(`v1/${path}?${new URLSearchParams(query)}`, {
    headers: key ? { Authorization: `Bearer ${key}` } : {},
    cache,
    signal: AbortSignal.timeout(timeoutMs),
  });
  if (response.status === 401) throw new KeyNeeded();
  if (response.ok) return response;
  // A proxy's refusal is not JSON.
  const { detail = `HTTP ${response.status}` } = await response.json().catch(() => ({}));
  throw new (response.status === 404 ? NotFound : Error)(detail);
}

/** Resolves to the answer's JSON, or to null where there is no such thing. */
async function get(...parts) {
  try {
    return await (await request(...parts)).json();
  } catch (error) {
    if (error instanceof NotFound) return null;
    throw error;
  }
}

/** The first request of each connection. */
export async function greet() {
  const response = await request("tracks", { limit: 1 });
  const ahead = Date.parse(response.headers.get("Date")) - Date.now();
  serverAheadMs = Math.abs(ahead) > CLOCK_SLACK_MS ? ahead : 0;
}

export function listTracks(limit, cursor, filters) {
  return get("tracks", { limit, ...filters, ...IN_FULL, ...(cursor && { cursor }) });
}

export function getTrack(id) {
  return get(`tracks/${encodeURIComponent(id)}`, IN_FULL);
}

export async function getHistory(id, after) {
  const answer = await get(`tracks/${encodeURIComponent(id)}/history`, { after, detail: "full" });
  return answer?.estimates ?? [];
}

/** Resolves to the estimates of all tracks, or to null as soon as there are more than `most`. */
export async function exportEstimates(query, most) {
  const response = await request("export", { format: "ndjson", ...query }, { timeoutMs: 60_000 });
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  const estimates = [];
  let unfinished = "";
  for (let chunk; !(chunk = await reader.read()).done;) {
    const lines = (unfinished + chunk.value).split("\n");
    unfinished = lines.pop();
    for (const line of lines) estimates.push(JSON.parse(line));
    if (estimates.length > most) {
      await reader.cancel();
      return null;
    }
  }
  return estimates;
}

export const listTrackers = async (limit) => (await get("trackers", { limit }))?.trackers ?? [];

export async function getLatestScan(name) {
  return (await get(`trackers/${encodeURIComponent(name)}`, { detections: true }))?.scan;
}

export const getBackdrop = () => get("console/backdrop");

export const getCoast = (zoom, column, row) =>
  get(`console/coast/${zoom}/${column}/${row}`, {}, { cache: "default" });

/** A subprotocol cannot hold every character that a key can, such as base64's / and =. */
const asToken = (key) => key.replace(/[^\w.~-]/g, (sign) => `%${sign.charCodeAt(0).toString(16)}`);

export const openEstimates = () => openSocket("stream", { tracks: "*", ...IN_FULL });

export const openScans = (name) =>
  openSocket(`trackers/${encodeURIComponent(name)}/stream`, { detections: true });

/** Resolves once the subscription is in force. */
function openSocket(path, query) {
  const url = new URL(`v1/${path}?${new URLSearchParams(query)}`, location.href);
  url.protocol = url.protocol.replace("http", "ws");
  const key = savedKey();
  return new Promise((resolve, reject) => {
    const socket = new WebSocket(url, key ? ["bearer", asToken(key)] : []);
    socket.onopen = () => resolve(socket);
    socket.onclose = () => reject(new Error("The WebSocket was refused."));
  });
}
