"""What one socket has been sent of the tracks it follows, and how it catches up.

Estimates reach a socket three ways: as news, as the answer to its own frame, and from the log.
A cursor for each track lets each through once, and in order.
"""

from collections import OrderedDict, deque
from collections.abc import Awaitable, Callable, Collection
from dataclasses import dataclass

from service.live.hub import EVERY_TRACK, News
from service.schemas.problems import Problem, no_track
from service.store import Store, StoreError, epoch_of
from service.tracking.cache import TrackCache
from service.tracking.entries import seq_of
from service.tracking.estimates import View, to_json
from service.tracking.history import History
from service.tracking.loading import Loaded, load_entries, load_tracks

# Following every track must not take memory for each. A forgotten track only starts afresh.
_MOST_CURSORS = 50_000
_UNKNOWN_EPOCH = b""


@dataclass(slots=True)
class _Cursor:
    epoch: bytes
    last: int  # sent, or not wanted
    first: int = 0  # earlier ones have not been sent, and may still arrive as news


class Subscription:
    def __init__(
        self,
        store: Store,
        cache: TrackCache,
        followed: Collection[str | None],
        view: View,
        send: Callable[[str], Awaitable[None]],
    ) -> None:
        self.followed = frozenset(followed)
        self._store = store
        self._cache = cache
        self._view = view
        self._send = send
        self._named = [track_id for track_id in self.followed if track_id is not None]
        self._cursors: OrderedDict[str, _Cursor] = OrderedDict()
        self._heard: dict[str, deque[News]] = {}

    def follows(self, track_id: str) -> bool:
        return track_id in self.followed or EVERY_TRACK in self.followed

    async def start(self, must_exist: bool) -> None:
        """Notes where each named track stands. The hub must already be passing on news."""
        for track_id, found in zip(self._named, await self._load(self._named), strict=True):
            if must_exist and not isinstance(found, Loaded):
                raise found or no_track(track_id)
            self._cursors[track_id] = _Cursor(_UNKNOWN_EPOCH, 0)
            if isinstance(found, Loaded):
                self._cursors[track_id] = _Cursor(epoch_of(found.track.version), found.seq)
                self._cache.put(found.track)

    def note(self, news: News) -> None:
        self._heard.setdefault(news.track_id, deque()).append(news)

    async def replay(self, track_id: str, after: int) -> None:
        """Sends the history between `after` and where the subscription started."""
        cursor = self._cursors[track_id]
        if after > cursor.last:
            await self.send_gap(track_id, after, cursor.last + 1)
        await self._fill(track_id, _Cursor(cursor.epoch, after), cursor.last, history_only=True)

    async def deliver(self, news: News) -> None:
        """Sends what is new of `news`, unless an answer has brought it forward."""
        heard = self._heard.get(news.track_id)
        if heard and heard[0] is news:
            await self._deliver_next(news.track_id)

    async def make_way(self, track_id: str, epoch: bytes, first: int, last: int) -> None:
        """Sends what precedes the socket's own estimates `first` to `last`, and skips those."""
        while heard := self._heard.get(track_id):
            news = heard[0]
            if news.epoch == epoch and news.first_seq + len(news.texts) > first:
                # One commit can hold both another client's rows and ours.
                before = news.texts[: max(0, first - news.first_seq)]
                await self._send_news(news._replace(texts=before))
                break
            await self._deliver_next(track_id)
        cursor = self._cursor(track_id, epoch, first)
        await self._fill(track_id, cursor, first - 1)
        cursor.last = max(cursor.last, last)

    async def catch_up(self, awaits_answers: Callable[[], bool]) -> bool:
        """Sends what the named tracks hold and no news has told. False if one is gone or new."""
        stored = await self._load(self._named)
        if awaits_answers():
            return True  # the log may hold the socket's own estimates, which come as answers
        unchanged = True
        for track_id, found in zip(self._named, stored, strict=True):
            if not isinstance(found, Loaded):
                unchanged = False
            elif track_id not in self._heard:
                epoch = epoch_of(found.track.version)
                unchanged &= self.is_current(track_id, epoch)
                cursor = self._cursor(track_id, epoch, 1)
                if found.seq < cursor.last:
                    # The store has lost acknowledged updates, as a failover can.
                    await self.send_gap(track_id, cursor.last, found.seq + 1)
                    cursor.last = found.seq
                await self._fill(track_id, cursor, found.seq)
        return unchanged

    def is_current(self, track_id: str, epoch: bytes) -> bool:
        return self._cursors[track_id].epoch == epoch

    async def _deliver_next(self, track_id: str) -> None:
        heard = self._heard[track_id]
        await self._send_news(heard[0])
        heard.popleft()
        if not heard:
            del self._heard[track_id]

    async def _send_news(self, news: News) -> None:
        cursor = self._cursors.get(news.track_id)
        if not news.texts or (cursor and await self._is_of_a_namesake(news, cursor)):
            return
        cursor = self._cursor(news.track_id, news.epoch, news.first_seq - news.left_out)
        await self._fill(news.track_id, cursor, news.first_seq - 1)
        for seq, text in enumerate(news.texts, news.first_seq):
            if seq > cursor.last or seq < cursor.first:
                cursor.last = max(cursor.last, seq)
                await self._send(text)

    async def _is_of_a_namesake(self, news: News, cursor: _Cursor) -> bool:
        """Whether this is late news of a deleted track, whose successor is already followed."""
        if cursor.epoch in (news.epoch, _UNKNOWN_EPOCH):
            return False
        [found] = await self._load([news.track_id])
        return isinstance(found, Loaded) and epoch_of(found.track.version) == cursor.epoch

    def _cursor(self, track_id: str, epoch: bytes, first: int) -> _Cursor:
        cursor = self._cursors.get(track_id)
        if cursor is None:
            cursor = self._cursors[track_id] = _Cursor(epoch, first - 1, first)
            if len(self._cursors) > _MOST_CURSORS:
                self._cursors.popitem(last=False)
        elif cursor.epoch != epoch:
            cursor = self._cursors[track_id] = _Cursor(epoch, 0)
        return cursor

    async def _fill(
        self, track_id: str, cursor: _Cursor, last: int, history_only: bool = False
    ) -> None:
        """Sends the estimates up to `last` from the log, and a gap for those that it lacks."""
        if cursor.last >= last:
            return
        [found] = await self._load([track_id])
        entries = []
        if isinstance(found, Loaded) and epoch_of(found.track.version) == cursor.epoch:
            not_kept = last - found.track.setup.config.history if history_only else 0
            first = max(cursor.last, not_kept) + 1
            entries = await load_entries(self._store, found.track, first, last)
        first = seq_of(entries[0]) if entries else last + 1
        if first > cursor.last + 1:
            await self.send_gap(track_id, cursor.last, first)
        cursor.last = last
        if isinstance(found, Loaded):
            for page in History(found.track, entries).pages(self._view):
                for estimate in page:
                    await self._send(to_json(estimate).decode())

    async def send_gap(self, track_id: str | None, after: int | None, first: int | None) -> None:
        gap = {"status": "gap", "track": track_id, "after": after, "next": first}
        await self._send(to_json(gap).decode())

    async def _load(self, track_ids: list[str]) -> list[Loaded | Problem | None]:
        found = await load_tracks(self._store, track_ids, memory=False)
        for each in found:
            if isinstance(each, StoreError):
                raise each
        return found
