// The few calls that the console makes. Addresses are relative, so a proxy may add a prefix.

const KEY_ITEM = "steadytrack-key";
const TIMEOUT_MS = 15_000;
const IN_FULL = { detail: "full", measurement: true };

export class KeyNeeded extends Error {}

export const savedKey = () => sessionStorage.getItem(KEY_ITEM);
export const saveKey = (key) => sessionStorage.setItem(KEY_ITEM, key);

/** Resolves to the answer's JSON, or to null where the track does not exist. */
async function get(path, query) {
  const key = savedKey();
  const response = await fetch(`v1/${path}?${new URLSearchParams(query)}`, {
    headers: key ? { Authorization: `Bearer ${key}` } : {},
    cache: "no-store",
    signal: AbortSignal.timeout(TIMEOUT_MS),
  });
  if (response.status === 401) throw new KeyNeeded();
  if (response.status === 404) return null;
  if (!response.ok) throw new Error((await response.json()).detail);
  return response.json();
}

export function listTracks(limit, cursor) {
  return get("tracks", { limit, ...IN_FULL, ...(cursor && { cursor }) });
}

export function getTrack(id) {
  return get(`tracks/${encodeURIComponent(id)}`, IN_FULL);
}

export async function getHistory(id, after) {
  const answer = await get(`tracks/${encodeURIComponent(id)}/history`, { after, detail: "full" });
  return answer?.estimates ?? [];
}

/** A subprotocol cannot hold every character that a key can, such as base64's / and =. */
const asToken = (key) => key.replace(/[^\w.~-]/g, (sign) => `%${sign.charCodeAt(0).toString(16)}`);

/** Resolves to a socket that carries every track's estimates, once its subscription is in force. */
export function openStream() {
  const url = new URL(
    `v1/stream?${new URLSearchParams({ tracks: "*", ...IN_FULL })}`,
    location.href,
  );
  url.protocol = url.protocol.replace("http", "ws");
  const key = savedKey();
  return new Promise((resolve, reject) => {
    const socket = new WebSocket(url, key ? ["bearer", asToken(key)] : []);
    socket.onopen = () => resolve(socket);
    socket.onclose = () => reject(new Error("The WebSocket was refused."));
  });
}
