"""One tracker's socket: it takes scans, and gives the answer to every scan once and in order.

News only says how far the scans go. The answers are read from the store, so a slow subscriber costs
no memory: what is no longer kept is a gap.
"""

import asyncio
import math
from collections.abc import Awaitable, Callable
from typing import NamedTuple

from service.live.hub import Hub, News
from service.live.session import Close
from service.runtime.offload import offload
from service.schemas.measurements import Fields
from service.schemas.problems import Problem
from service.store import StoreError, epoch_of
from service.store.trackers import news_id
from service.trackers import Trackers
from service.trackers.answers import ScanView, answer_to
from service.trackers.keeper import opened
from service.trackers.result import Result, work_in
from service.trackers.setup import TrackerSetup
from service.tracking.estimates import to_json

_CATCH_UP_SECONDS = 10.0  # news can be lost unnoticed between the nodes of a cluster
_STORE_RETRY_SECONDS = 0.2


class Frame(NamedTuple):
    scans: list[Fields]
    is_array: bool


class _Deleted(Exception):
    pass


class ScanStream:
    def __init__(
        self,
        hub: Hub,
        trackers: Trackers,
        name: str,
        view: ScanView,
        send: Callable[[str], Awaitable[None]],
    ) -> None:
        self.view = view.estimates
        self._hub, self._store, self._scanning = hub, trackers.keeper.store, trackers.scanning
        self._name, self._scan_view, self._send = name, view, send
        self._woken = asyncio.Event()
        self._setup: TrackerSetup
        self._epoch = b""
        self._sent = 0
        self._heard = 0.0  # the highest seq in the news not yet followed; infinite if unknown

    async def open(self, after: int | None) -> None:
        """Puts the subscription in force. Call `close` even if this raises."""
        await self._hub.join(self, [news_id(self._name)])
        [found] = await self._store.heads([self._name])
        self._setup, stored = opened(self._name, found)
        self._epoch = epoch_of(stored.version)
        self._sent = stored.delivered if after is None else after
        self.missed_news()

    def close(self) -> None:
        self._hub.leave(self, [news_id(self._name)])

    def hear(self, news: News) -> None:
        seq = news.left_out if news.epoch == self._epoch else 0
        self._heard = max(self._heard, seq or math.inf)
        self._woken.set()

    def missed_news(self) -> None:
        self._heard = math.inf
        self._woken.set()

    async def run(self, next_frame: Callable[[], Awaitable[Frame | Problem | None]]) -> Close:
        """Serves the socket until it should be closed. `next_frame` gives None after the last."""
        frame = asyncio.ensure_future(next_frame())
        news = asyncio.ensure_future(self._next_news())
        try:
            while True:
                await asyncio.wait([frame, news], return_when=asyncio.FIRST_COMPLETED)
                if news.done():
                    news = asyncio.ensure_future(self._next_news())
                    heard, self._heard = self._heard, 0
                    if heard > self._sent:  # its own scans need no reading back
                        await self._catch_up()
                if frame.done():
                    if (content := frame.result()) is None:
                        return Close.GOING_AWAY
                    await self._answer(content)
                    frame = asyncio.ensure_future(next_frame())
        except _Deleted:
            return Close.TRACK_DELETED
        finally:
            frame.cancel()
            news.cancel()

    async def _next_news(self) -> None:
        timer = asyncio.get_running_loop().call_later(_CATCH_UP_SECONDS, self.missed_news)
        try:
            await self._woken.wait()
        finally:
            timer.cancel()
        self._woken.clear()

    async def _answer(self, frame: Frame | Problem) -> None:
        try:
            if isinstance(frame, Problem):
                raise frame
            reply = await self._scanning.apply(self._name, *frame, self._scan_view)
        except Problem as problem:
            return await self._send(to_json(problem).decode())
        if reply.epoch == self._epoch:
            while not await self._catch_up(reply.applied.start - 1):
                await asyncio.sleep(_STORE_RETRY_SECONDS)
            self._sent = reply.applied.stop - 1
        text = b",".join(reply.answers).decode()
        return await self._send(f"[{text}]" if frame.is_array else text)

    async def _catch_up(self, last: int | None = None) -> bool:
        """Sends the answers up to `last`, or all that were delivered. False: the store is away."""
        while last is None or self._sent < last:
            try:
                page = await self._store.scans(self._name, self._sent + 1, last)
            except StoreError:
                asyncio.get_running_loop().call_later(_STORE_RETRY_SECONDS, self.missed_news)
                return False
            if page is None or epoch_of(page.version) != self._epoch:
                raise _Deleted
            first = min(page.first_seq, (page.seq if last is None else min(page.seq, last)) + 1)
            if first != self._sent + 1:
                gap = {"status": "gap", "tracker": self._name, "after": self._sent, "next": first}
                await self._send(to_json(gap).decode())
                self._sent = first - 1
            for packed in page.scans:
                await self._tell(Result.unpacked(packed, self._setup.tracks))
            if not page.scans or self._sent >= page.seq:
                break
        return True

    async def _tell(self, result: Result) -> None:
        def describe() -> bytes:
            return to_json(answer_to(self._setup, result, "applied", self._scan_view))

        await self._send((await offload(work_in([result]), describe)).decode())
        self._sent = result.seq
