"""One worker: the application under uvicorn."""

import gc
import socket
import sys
from collections.abc import Callable
from types import FrameType
from typing import Any

import uvicorn

from service.api.app import create_app
from service.hosting.http import HttpProtocol
from service.hosting.warming import warm_up
from service.hosting.websocket import WebSocketProtocol
from service.runtime.settings import Settings
from service.schemas.limits import MAX_FRAME_BYTES

UVICORN_OPTIONS: dict[str, Any] = {
    "access_log": False,
    "log_config": None,
    "proxy_headers": False,
    "server_header": False,
    "timeout_keep_alive": 75,
    "timeout_graceful_shutdown": 20,
    "ws_max_size": MAX_FRAME_BYTES,
    "ws_per_message_deflate": False,
    "ws_ping_interval": 15,
    "ws_ping_timeout": 15,
}


class _Server(uvicorn.Server):
    def __init__(self, config: uvicorn.Config, on_ready: Callable[[], object]) -> None:
        super().__init__(config)
        self._on_ready = on_ready

    async def startup(self, sockets: list[socket.socket] | None = None) -> None:
        await super().startup(sockets)
        self._on_ready()

    def handle_exit(self, sig: int, frame: FrameType | None) -> None:
        """uvicorn would raise the signal again afterwards, before the store is stopped."""
        self.should_exit = True
        if not self.started:
            raise SystemExit(0)


def run_worker(
    settings: Settings, redis_url: str, listener: socket.socket, on_ready: Callable[[], object]
) -> None:
    """Serves until SIGTERM or SIGINT, and then finishes what is in flight."""
    warm_up()
    app = create_app(settings, redis_url)
    app.openapi()
    config = uvicorn.Config(app, http=HttpProtocol, ws=WebSocketProtocol, **UVICORN_OPTIONS)
    _tune_interpreter()
    _Server(config, on_ready).run([listener])


def _tune_interpreter() -> None:
    # A batch allocates thousands of objects and frees them all by itself. Higher thresholds would
    # make one collection during a 100,000-row request a long pause.
    gc.collect()
    gc.freeze()
    gc.set_threshold(20_000, 3, 200)
    # While a thread works, the event loop waits this long after each of its system calls.
    sys.setswitchinterval(0.0005)
