"""uvicorn's HTTP protocol, with joined writes, and with upgrades other than WebSocket declined."""

import asyncio
from typing import cast

import httptools
from uvicorn.protocols.http.httptools_impl import HttpToolsProtocol

from service.api.bodies import ARRIVED
from service.hosting.coalescing import CoalescingTransport


class HttpProtocol(HttpToolsProtocol):
    """The parser stops at the head of a request that offers an upgrade, as if it had no body.

    Java's client and `curl --http2` offer h2c with every request. So such a head is parsed again
    without the offer, and its body is then read like any other.
    """

    _head_without_offer = b""

    def connection_made(self, transport: asyncio.Transport) -> None:  # type: ignore[override]
        # The same transport is handed on when the connection becomes a WebSocket.
        self._coalescing = CoalescingTransport(transport)
        super().connection_made(cast(asyncio.Transport, self._coalescing))

    def data_received(self, data: bytes) -> None:
        self._unset_keepalive_if_required()
        while data:
            try:
                self.parser.feed_data(data)
                return
            except httptools.HttpParserError:
                self.send_400_response("Invalid HTTP request received.")
                return
            except httptools.HttpParserUpgrade as upgrade:
                if not self._head_without_offer:
                    if self._should_upgrade():
                        self.handle_websocket_upgrade()
                    return
                data = self._head_without_offer + data[upgrade.args[0] :]
                self._head_without_offer = b""
                self.parser = httptools.HttpRequestParser(self)
                self.parser.set_dangerous_leniencies(lenient_data_after_close=True)

    def on_headers_complete(self) -> None:
        parser = self.parser
        # CONNECT counts as an upgrade with no such header, and is refused as a method.
        has_offer = parser.should_upgrade() and b"upgrade" in dict(self.headers)
        if has_offer and not self._should_upgrade():
            version = parser.get_http_version().encode()
            lines = [b"%s %s HTTP/%s" % (parser.get_method(), self.url, version)]
            lines += [b"%s: %s" % header for header in self.headers if header[0] != b"upgrade"]
            self._head_without_offer = b"\r\n".join([*lines, b"", b""])
        else:
            super().on_headers_complete()

    def on_message_complete(self) -> None:
        if not self._head_without_offer:
            cast(dict[str, object], self.scope)[ARRIVED] = True
            super().on_message_complete()

    def on_response_complete(self) -> None:
        self._coalescing.flush()
        super().on_response_complete()
