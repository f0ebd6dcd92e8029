"""A worker's one subscription to the store, shared by all of its sockets."""

import asyncio
import logging
from collections import defaultdict
from collections.abc import Collection
from typing import Any, NamedTuple, Protocol

from service.runtime.offload import offload
from service.store import Feed, Store, StoreError, Update, epoch_of
from service.tracking.answers import Answers
from service.tracking.cache import TrackCache
from service.tracking.entries import seq_of
from service.tracking.estimates import View, to_json
from service.tracking.loading import Loaded, load_tracks
from service.tracking.setup import Setup

EVERY_TRACK = None

log = logging.getLogger(__name__)


class News(NamedTuple):
    """One commit's estimates of one track, serialised once for all who share a view."""

    track_id: str
    epoch: bytes
    left_out: int  # the commit's estimates before these, which are in the log
    first_seq: int
    texts: list[str]  # none: the track was deleted


class Listener(Protocol):
    view: View

    def hear(self, news: News) -> None: ...

    def missed_news(self) -> None:
        """The subscription was broken for a while, and is in force again."""


class Hub:
    def __init__(self, store: Store, cache: TrackCache) -> None:
        self.store = store
        self.cache = cache
        self._listeners: dict[str | None, set[Listener]] = {}
        self._listening: tuple[Feed, asyncio.Task[None]] | None = None

    async def join(self, listener: Listener, track_ids: Collection[str | None]) -> None:
        """Returns once the subscription is in force. Call `leave` even if this raises."""
        for track_id in track_ids:
            self._listeners.setdefault(track_id, set()).add(listener)
        if self._listening is None:
            feed = Feed(self.store)
            self._listening = feed, asyncio.create_task(self._listen_forever(feed))
        await self._listening[0].require_in_force()

    def leave(self, listener: Listener, track_ids: Collection[str | None]) -> None:
        for track_id in track_ids:
            self._listeners[track_id].discard(listener)
            if not self._listeners[track_id]:
                del self._listeners[track_id]
        # The store does not even publish while no worker listens.
        if self._listening and not self._listeners:
            (feed, task), self._listening = self._listening, None
            feed.close()
            task.cancel()

    async def _listen_forever(self, feed: Feed) -> None:
        while True:
            try:
                while (updates := await feed.next_commit()) is not None:
                    await self._spread(updates)
            except StoreError:
                pass  # the commit's tracks could not be read
            except Exception:
                log.exception("passing on estimates failed unexpectedly")
            for listener in set().union(*self._listeners.values()):
                listener.missed_news()

    async def _spread(self, updates: list[Update]) -> None:
        if EVERY_TRACK not in self._listeners:
            updates = [update for update in updates if update.track_id in self._listeners]
        setups = await self._setups([update for update in updates if update.entries])
        answers, cost = Answers(), 0.0
        drafts: list[tuple[Update, list[Listener], list[Any]]] = []
        for update in updates:
            setup = setups.get(update.track_id)
            if update.entries and not setup:
                continue  # deleted meanwhile, which is the next news
            for view, listeners in self._audience(update.track_id).items():
                estimates = [None] * len(update.entries)
                drafts.append((update, listeners, estimates))
                if setup:
                    cost += len(estimates) * setup.row_cost
                    answers.group(setup, view).extend(
                        (estimates, index, update.track_id, entry)
                        for index, entry in enumerate(update.entries)
                    )

        def serialise() -> list[News]:
            answers.fill_in()
            return [_news(update, estimates) for update, _, estimates in drafts]

        for (_, listeners, _), news in zip(drafts, await offload(cost, serialise), strict=True):
            for listener in listeners:
                listener.hear(news)
        # The feed may hold a backlog, and reading that never lets the sockets write.
        await asyncio.sleep(0)

    def _audience(self, track_id: str) -> dict[View, list[Listener]]:
        by_view = defaultdict(list)
        for followed in (track_id, EVERY_TRACK):
            for listener in self._listeners.get(followed, ()):
                by_view[listener.view].append(listener)
        return by_view

    async def _setups(self, updates: list[Update]) -> dict[str, Setup]:
        """A cached track will do, however stale: its entries' layout is fixed for its epoch."""
        setups: dict[str, Setup] = {}
        unknown = []
        for update in updates:
            track = self.cache.get(update.track_id)
            if track and epoch_of(track.version) == update.epoch:
                setups[update.track_id] = track.setup
            else:
                unknown.append(update)
        found = await load_tracks(self.store, [each.track_id for each in unknown], memory=False)
        for update, loaded in zip(unknown, found, strict=True):
            if isinstance(loaded, StoreError):
                raise loaded
            if isinstance(loaded, Loaded) and epoch_of(loaded.track.version) == update.epoch:
                setups[update.track_id] = loaded.track.setup
                self.cache.put(loaded.track)
        return setups


def _news(update: Update, estimates: list[Any]) -> News:
    first_seq = seq_of(update.entries[0]) if update.entries else 0
    texts = [to_json(estimate).decode() for estimate in estimates]
    return News(update.track_id, update.epoch, update.left_out, first_seq, texts)
