"""One socket: its frames go to the dispatcher, and answers and news leave in one order."""

import asyncio
import contextlib
import random
from collections import defaultdict
from collections.abc import Awaitable, Callable, Collection
from enum import Enum, IntEnum, auto
from typing import Protocol

from service.live.hub import EVERY_TRACK, Hub, News
from service.live.subscription import Subscription
from service.runtime import metrics
from service.runtime.offload import offload
from service.schemas.limits import MAX_BACKLOG_BYTES
from service.schemas.problems import Problem
from service.store import StoreError
from service.tracking.dispatcher import ORDERED_ROWS, Dispatcher
from service.tracking.estimates import View, to_json
from service.tracking.submission import Submission

# News can be lost unnoticed between the nodes of a cluster, and expiry is never announced.
_CATCH_UP_SECONDS = (10.0, 20.0)
_STORE_RETRY_SECONDS = 0.2
_NOT_APPLIED = ("duplicate", "too_late")


class Close(IntEnum):
    GOING_AWAY = 1001
    TOO_SLOW = 1013
    TRACK_DELETED = 4404


class _Chore(Enum):
    REPLAY = auto()
    MISSED_NEWS = auto()
    CATCH_UP = auto()


class Socket(Protocol):
    async def next_submission(self) -> Submission | Problem | None:
        """The next frame's rows, or its refusal; None when no more will be read."""

    async def send(self, text: str) -> None: ...


class Session:
    def __init__(
        self,
        hub: Hub,
        dispatcher: Dispatcher,
        socket: Socket,
        followed: Collection[str | None],
        view: View,
    ) -> None:
        self.view = view
        self._hub = hub
        self._dispatcher = dispatcher
        self._socket = socket
        self._subscription = Subscription(hub.store, hub.cache, followed, view, socket.send)
        self._outbox: asyncio.Queue[News | Submission | Problem | _Chore | Close] = asyncio.Queue()
        self._only_track: str | None = None
        self._after = 0
        self._backlog_bytes = 0
        self._unanswered_rows = 0
        self._has_room = asyncio.Event()
        self._too_slow = asyncio.get_running_loop().create_future()

    async def open(self, only_track: str | None = None, after: int | None = None) -> None:
        """Puts the subscription in force. Call `close` even if this raises."""
        self._only_track = only_track
        if after is not None:
            self._after = after
            self._outbox.put_nowait(_Chore.REPLAY)
        if self._subscription.followed:
            await self._hub.join(self, self._subscription.followed)
            await self._subscription.start(must_exist=only_track is not None)

    def close(self) -> None:
        self._hub.leave(self, self._subscription.followed)

    async def run(self) -> Close:
        """Serves the socket until it should be closed."""
        try:
            async with asyncio.TaskGroup() as group:
                writer = group.create_task(self._write())
                helpers = [group.create_task(self._read()), group.create_task(self._remind())]
                await asyncio.wait([writer, self._too_slow], return_when=asyncio.FIRST_COMPLETED)
                for task in (writer, *helpers):
                    task.cancel()
        except ExceptionGroup as failures:
            raise failures.exceptions[0] from None
        return Close.TOO_SLOW if writer.cancelled() else writer.result()

    def hear(self, news: News) -> None:
        if self._backlog_bytes <= MAX_BACKLOG_BYTES:
            self._backlog_bytes += sum(map(len, news.texts))
            self._subscription.note(news)
            self._outbox.put_nowait(news)
        elif not self._too_slow.done():
            metrics.SOCKETS_DROPPED.inc()
            self._too_slow.set_result(None)

    def missed_news(self) -> None:
        self._outbox.put_nowait(_Chore.MISSED_NEWS)

    async def _read(self) -> None:
        while (frame := await self._socket.next_submission()) is not None:
            if isinstance(frame, Submission):
                frame.epochs = {} if self._subscription.followed else None
                try:
                    self._dispatcher.submit(frame)
                except Problem as problem:
                    frame = problem
            self._outbox.put_nowait(frame)
            self._unanswered_rows += _rows_in(frame)
            # Not reading is what slows the sender down, and what keeps large frames in order.
            while self._unanswered_rows > ORDERED_ROWS:
                self._has_room.clear()
                await self._has_room.wait()
        self._outbox.put_nowait(Close.GOING_AWAY)

    async def _remind(self) -> None:
        while True:
            await asyncio.sleep(random.uniform(*_CATCH_UP_SECONDS))
            self._outbox.put_nowait(_Chore.CATCH_UP)

    async def _write(self) -> Close:
        while True:
            item = await self._outbox.get()
            if isinstance(item, Submission | Problem):
                await self._answer(item)
            elif isinstance(item, Close):
                return item
            elif not await (self._tell(item) if isinstance(item, News) else self._do(item)):
                return Close.TRACK_DELETED

    async def _answer(self, frame: Submission | Problem) -> None:
        if isinstance(frame, Problem):
            metrics.MEASUREMENTS.labels("invalid").inc()
            text = to_json(frame)
        else:
            await frame.done
            if frame.epochs:
                await _patiently(lambda: self._make_way(frame))
            text = await offload(len(frame.rows), lambda: to_json(frame.result()))
        await self._socket.send(text.decode())
        self._unanswered_rows -= _rows_in(frame)
        if self._unanswered_rows <= ORDERED_ROWS // 2:
            self._has_room.set()

    async def _make_way(self, frame: Submission) -> None:
        own = defaultdict(list)
        for answer in frame.answers:
            if isinstance(answer, dict) and answer["status"] not in _NOT_APPLIED:
                own[answer["track"]].append(answer["seq"])
        for track_id, epoch in (frame.epochs or {}).items():
            if (seqs := own.get(track_id)) and self._subscription.follows(track_id):
                await self._subscription.make_way(track_id, epoch, seqs[0], seqs[-1])

    async def _tell(self, news: News) -> bool:
        """False if the socket's only track is gone."""
        await _patiently(lambda: self._subscription.deliver(news))
        self._backlog_bytes -= sum(map(len, news.texts))
        is_deletion = not news.texts and news.track_id == self._only_track
        return not (is_deletion and self._subscription.is_current(news.track_id, news.epoch))

    async def _do(self, chore: _Chore) -> bool:
        """False if the socket's only track is gone."""
        subscription, only_track = self._subscription, self._only_track
        if chore is _Chore.REPLAY and only_track is not None:
            await _patiently(lambda: subscription.replay(only_track, self._after))
            return True
        if chore is _Chore.MISSED_NEWS and EVERY_TRACK in subscription.followed:
            await subscription.send_gap(None, None, None)
        with contextlib.suppress(StoreError):
            unchanged = await subscription.catch_up(lambda: self._unanswered_rows > 0)
            return unchanged or only_track is None
        return True


def _rows_in(frame: Submission | Problem) -> int:
    return max(1, len(frame.rows)) if isinstance(frame, Submission) else 1


async def _patiently(step: Callable[[], Awaitable[None]]) -> None:
    """Waits for the store to come back rather than send anything out of order."""
    while True:
        try:
            return await step()
        except StoreError:
            await asyncio.sleep(_STORE_RETRY_SECONDS)
