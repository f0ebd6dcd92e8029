"""Standard input and TCP. Each is read on a thread of its own, which may block as it likes."""

import os
import queue
import socket
import stat
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import suppress

from service.feeds.chunks import CHUNK, unpacked
from service.feeds.decoder import Decoder, Stream
from service.listen.job import ListenError

_FIRST_PAUSE, _LONGEST_PAUSE = 0.1, 5.0
_CONNECT_TIMEOUT = 10.0
# A peer that lost power says nothing, so it is probed: after 20 s, thrice, 5 s apart.
_KEEPALIVE = {"TCP_KEEPIDLE": 20, "TCP_KEEPINTVL": 5, "TCP_KEEPCNT": 3}


class _Streamed:
    """Takes pieces from a thread. An empty one ends a connection, and None the source."""

    can_wait = True
    is_recorded = False
    has_ended = False
    lost = 0

    def __init__(self, decoder: Decoder, pieces: Iterator[bytes]) -> None:
        self._decoder = decoder
        self._stream = Stream(decoder)
        self._pieces: queue.Queue[tuple[bytes | OSError | None, float]] = queue.Queue(8)
        threading.Thread(target=self._gather, args=[pieces], daemon=True).start()

    def pump(self, timeout: float) -> bool:
        try:
            piece, arrived = self._pieces.get(timeout=timeout)
        except queue.Empty:
            return False
        if isinstance(piece, OSError):
            raise ListenError(f"Cannot read the feed: {piece.strerror}")
        if piece:
            self._stream.read(piece, None if self.is_recorded else arrived)
        else:
            self._stream.close(None if self.is_recorded else arrived)
            self._stream = Stream(self._decoder)
            self.has_ended = piece is None
        return True

    def close(self) -> None:
        for _ in range(self._pieces.qsize()):
            self.pump(0)
        self._stream.close(None)

    def _gather(self, pieces: Iterator[bytes]) -> None:
        try:
            for piece in pieces:
                self._pieces.put((piece, time.time()))
            self._pieces.put((None, time.time()))
        except OSError as error:
            self._pieces.put((error, 0.0))


class StandardInput(_Streamed):
    greeting = "Listening on standard input"

    def __init__(self, decoder: Decoder) -> None:
        descriptor = sys.stdin.fileno()
        self.is_recorded = stat.S_ISREG(os.fstat(descriptor).st_mode)
        pieces = iter(lambda: os.read(descriptor, CHUNK), b"")
        super().__init__(decoder, unpacked(pieces, decoder.harvest.skipped))


class Tcp(_Streamed):
    def __init__(self, host: str, port: int, decoder: Decoder, say: Callable[[str], None]) -> None:
        self._address = host, port
        self._name = f"tcp://[{host}]:{port}" if ":" in host else f"tcp://{host}:{port}"
        self._say = say
        self.greeting = f"Listening to {self._name}"
        super().__init__(decoder, self._reconnecting())

    def _reconnecting(self) -> Iterator[bytes]:
        pause, has_complained = _FIRST_PAUSE, False
        while True:
            cause = "it closed the connection"
            try:
                with socket.create_connection(self._address, _CONNECT_TIMEOUT) as connection:
                    _keep_alive(connection)
                    while piece := connection.recv(CHUNK):
                        if has_complained:
                            self._say(f"{self._name} is sending.")
                        pause, has_complained = _FIRST_PAUSE, False
                        yield piece
            except OSError as error:
                cause = error.strerror or str(error)
            yield b""
            if not has_complained:
                self._say(f"No feed from {self._name}: {cause}. Trying again.")
            time.sleep(pause)
            pause, has_complained = min(2 * pause, _LONGEST_PAUSE), True


def _keep_alive(connection: socket.socket) -> None:
    connection.settimeout(None)
    connection.setsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE, 1)
    for name, value in _KEEPALIVE.items():
        with suppress(AttributeError, OSError):
            connection.setsockopt(socket.IPPROTO_TCP, getattr(socket, name), value)
