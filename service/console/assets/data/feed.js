// Keeps the tracks current. The socket brings estimates; a repeated listing brings new tracks'
// configurations and reveals deletions; history fills in whatever was missed.

import { sleep } from "../schedule.js";
import { KeyNeeded, getHistory, getTrack, greet, listTracks, openEstimates } from "./api.js";
import { MOST_TRACKS } from "./tracks.js";

const PAGE_SIZE = 1000;
const TICK_MS = 100;
const RELIST_MS = 2000;
const FIRST_RETRY_MS = 250;
const LONGEST_RETRY_MS = 4000;
// However many tracks there are, their trails cost the service about this many estimates.
const BACKFILL_ESTIMATES = 30_000;
const BACKFILL_REQUESTS = 3;
// Where not all tracks fit, those heard from within so many seconds come first.
const ACTIVE_SECONDS = 600;

/** Runs for ever. `report(state, reason)` hears of the connection; `askForKey` resolves with one saved. */
export async function follow(tracks, { report, askForKey }) {
  let retryMs = FIRST_RETRY_MS;
  for (;;) {
    try {
      // A browser does not say why a handshake failed, so HTTP finds out whether a key is needed.
      await greet();
      await new Connection(tracks, await openEstimates()).run(() => {
        retryMs = FIRST_RETRY_MS;
        report("live");
      });
    } catch (error) {
      if (error instanceof KeyNeeded) {
        report("locked");
        await askForKey();
      } else {
        report("reconnecting", error.message);
        await sleep(retryMs * (0.5 + Math.random()));
        retryMs = Math.min(2 * retryMs, LONGEST_RETRY_MS);
      }
    }
  }
}

class Connection {
  #tracks;
  #socket;
  #listingIsStale = false;

  constructor(tracks, socket) {
    this.#tracks = tracks;
    this.#socket = socket;
    socket.onmessage = ({ data }) => [JSON.parse(data)].flat().forEach((item) => this.#take(item));
  }

  /** Rejects as soon as the socket closes or a request fails. */
  async run(onLive) {
    const closed = new Promise((_, reject) => {
      this.#socket.onclose = ({ reason }) => reject(new Error(reason || "The connection closed."));
    });
    try {
      await Promise.race([closed, this.#keepListing(onLive), this.#keepBackfilling()]);
    } finally {
      this.#socket.close();
    }
  }

  get #open() {
    return this.#socket.readyState === WebSocket.OPEN;
  }

  #take(item) {
    if (item.status === "gap") this.#listingIsStale = true;
    else if (!this.#tracks.receive(item) && !this.#tracks.truncated) this.#listingIsStale = true;
  }

  async #keepListing(onLive) {
    while (this.#open) {
      const askedAt = performance.now();
      const selectedId = this.#tracks.selectedId;
      this.#listingIsStale = false;
      const { listing, truncated } = await readListing(selectedId);
      if (!this.#open) break;
      this.#tracks.reconcile(listing, askedAt, truncated);
      onLive();

      // Pauses grow with the listing's cost, so that an open console never loads the service much.
      const cost = performance.now() - askedAt;
      const due = performance.now() + Math.max(RELIST_MS, 20 * cost);
      const selectionIsUnknown = () =>
        this.#tracks.selectedId !== selectedId && !this.#tracks.selected;
      await sleep(2 * cost);
      do await sleep(TICK_MS);
      while (performance.now() < due && !this.#listingIsStale && !selectionIsUnknown());
    }
    throw new Error("The connection closed.");
  }

  async #keepBackfilling() {
    while (this.#open) {
      // The newest first, since tracks that fell silent long ago are hidden.
      const { selected, byId } = this.#tracks;
      const urgency = (track) => (track === selected ? Infinity : (track.latest?.time ?? 0));
      const batch = [...byId.values()]
        .filter(({ incomplete }) => incomplete)
        .sort((a, b) => urgency(b) - urgency(a))
        .slice(0, BACKFILL_REQUESTS);
      if (batch.length === 0) await sleep(TICK_MS);
      await Promise.all(batch.map((track) => this.#backfill(track)));
    }
    throw new Error("The connection closed.");
  }

  async #backfill(track) {
    const tracks = this.#tracks;
    const share = track === tracks.selected ? Infinity : BACKFILL_ESTIMATES / tracks.byId.size;
    const count = Math.min(tracks.capacity(track), Math.ceil(share));
    track.incomplete = false;
    try {
      tracks.restore(track, await getHistory(track.id, Math.max(0, track.seq - count)));
    } catch (error) {
      track.incomplete = true;
      throw error;
    }
  }
}

/** Reads up to MOST_TRACKS tracks, and the selected one if it lies beyond them. */
async function readListing(selectedId) {
  const all = await readPages({});
  if (!all.truncated) return all;

  const active = await readPages({ active: ACTIVE_SECONDS });
  const byId = new Map([...active.listing, ...all.listing].map((item) => [item.id, item]));
  const listing = [...byId.values()].slice(0, MOST_TRACKS);
  if (selectedId && !listing.some((item) => item.id === selectedId)) {
    // Typed text need not be a valid id, so a refusal only means that there is no such track.
    const selected = await getTrack(selectedId).catch(() => null);
    if (selected?.id === selectedId) listing.push(selected);
  }
  return { listing, truncated: true };
}

async function readPages(filters) {
  const listing = [];
  let cursor = null;
  do {
    const limit = Math.min(PAGE_SIZE, MOST_TRACKS - listing.length);
    const page = await listTracks(limit, cursor, filters);
    // A record that the service cannot read is listed without a configuration.
    listing.push(...page.tracks.filter((item) => item.config));
    cursor = page.next;
  } while (cursor && listing.length < MOST_TRACKS);
  return { listing, truncated: Boolean(cursor) };
}
