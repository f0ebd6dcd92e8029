"""Joins the small writes of one turn of the event loop into one system call.

uvicorn writes a response's head and body, and each WebSocket frame, by themselves. A system call
costs more than filtering a measurement, and wakes the client each time.
"""

import asyncio
from typing import Any

_MOST_HELD_BYTES = 32 * 1024


class CoalescingTransport:
    def __init__(self, transport: asyncio.Transport) -> None:
        self._transport = transport
        self._call_soon = asyncio.get_running_loop().call_soon
        self._held: list[bytes] = []
        self._held_bytes = 0
        self.is_closing = transport.is_closing

    def write(self, data: bytes) -> None:
        self._held.append(data)
        self._held_bytes += len(data)
        if self._held_bytes > _MOST_HELD_BYTES:
            self.flush()
        elif len(self._held) == 1:
            self._call_soon(self.flush)

    def close(self) -> None:
        self.flush()
        self._transport.close()

    def __getattr__(self, name: str) -> Any:
        return getattr(self._transport, name)

    def flush(self) -> None:
        held, self._held, self._held_bytes = self._held, [], 0
        if held and not self.is_closing():
            self._transport.write(b"".join(held))
