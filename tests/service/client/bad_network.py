"""A relay on loopback that loses replies, answers in the service's place, or goes down."""

import select
import socket
import socketserver
import threading
from collections import deque
from contextlib import suppress
from urllib.parse import urlsplit

LOSE_REPLY = object()
_METHODS = (b"GET ", b"POST ", b"PUT ", b"PATCH ", b"DELETE ")


def reply(status, body="", headers=""):
    return (
        f"HTTP/1.1 {status} Scripted\r\nConnection: close\r\n{headers}"
        f"Content-Length: {len(body)}\r\n\r\n{body}"
    ).encode()


class BadNetwork(socketserver.ThreadingTCPServer):
    """Each request meets the next of `faults`: LOSE_REPLY, a reply to give, or None."""

    def __init__(self, service_url):
        super().__init__(("127.0.0.1", 0), _Relay)
        self.service = ("127.0.0.1", urlsplit(service_url).port)
        self.url = f"http://127.0.0.1:{self.server_address[1]}"
        self.faults = deque()
        self.requests = []
        self.is_down = False
        self.relays = set()
        threading.Thread(target=self.serve_forever, args=(0.01,)).start()

    def go_down(self):
        self.is_down = True
        for relay in list(self.relays):
            with suppress(OSError):
                relay.shutdown(socket.SHUT_RDWR)

    def __exit__(self, *_):
        self.go_down()
        self.shutdown()
        self.server_close()


class _Relay(socketserver.BaseRequestHandler):
    def handle(self):
        self.server.relays.add(self.request)
        if not self.server.is_down:
            with suppress(OSError), socket.create_connection(self.server.service) as service:
                self._relay(self.request, service)

    def _relay(self, client, service):
        fault = None
        while True:
            source = select.select([client, service], [], [])[0][0]
            data = source.recv(1 << 16)
            if not data or (source is service and fault is LOSE_REPLY):
                return
            if source is client and data.startswith(_METHODS):
                self.server.requests.append(data.partition(b"\r")[0].decode())
                fault = self.server.faults.popleft() if self.server.faults else None
                if isinstance(fault, bytes):
                    client.sendall(fault)
            if not isinstance(fault, bytes):
                (service if source is client else client).sendall(data)
