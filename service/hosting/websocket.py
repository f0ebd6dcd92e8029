"""uvicorn's WebSocket protocol, with an orderly shutdown and an end to stalled peers."""

import asyncio

from uvicorn._types import ASGISendEvent
from uvicorn.protocols.utils import ClientDisconnected
from uvicorn.protocols.websockets.websockets_sansio_impl import WebSocketsSansIOProtocol

from service.runtime import metrics
from service.schemas.limits import MAX_STALL_SECONDS

_CLOSE_SECONDS = 2.0


class WebSocketProtocol(WebSocketsSansIOProtocol):
    _stall: asyncio.TimerHandle | None = None
    _heard_from = False

    def shutdown(self) -> None:
        """uvicorn would close at once, with 1012. The session answers what it has read first."""
        self.close_timeout = _CLOSE_SECONDS
        if self.close_sent or not self.handshake_initiated:
            super().shutdown()
        else:
            self.queue.put_nowait({"type": "websocket.disconnect", "code": 1001})

    async def send(self, message: ASGISendEvent) -> None:
        if self.close_sent:
            raise ClientDisconnected
        await super().send(message)

    def pause_writing(self) -> None:
        super().pause_writing()
        self._watch_for_stall(self.transport.get_write_buffer_size())

    def resume_writing(self) -> None:
        super().resume_writing()
        if self._stall:
            self._stall.cancel()

    def connection_lost(self, exc: Exception | None) -> None:
        super().connection_lost(exc)
        if self._stall:
            self._stall.cancel()

    def keepalive_timeout(self) -> None:
        # The pong of a peer that sends faster than we read is queued behind its frames.
        if self._heard_from and self.ping_timeout:
            self._heard_from = False
            self.pong_timer = self.loop.call_later(self.ping_timeout, self.keepalive_timeout)
        else:
            super().keepalive_timeout()
            self._drop()

    def send_keepalive_ping(self) -> None:
        self._heard_from = False
        super().send_keepalive_ping()

    def data_received(self, data: bytes) -> None:
        self._heard_from = True
        super().data_received(data)

    def _watch_for_stall(self, unsent: int) -> None:
        def check() -> None:
            left = self.transport.get_write_buffer_size()
            self._watch_for_stall(left) if left < unsent else self._drop()

        self._stall = self.loop.call_later(MAX_STALL_SECONDS, check)

    def _drop(self) -> None:
        # Closing would wait for a peer that never reads to take what is buffered.
        metrics.SOCKETS_DROPPED.inc()
        self.transport.abort()
