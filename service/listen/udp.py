"""Datagrams, sent to this machine or to a multicast group."""

import ipaddress
import select
import socket
import struct
import sys
import time
from collections import deque
from contextlib import suppress

from service.feeds.decoder import Decoder
from service.feeds.reader import Channel
from service.listen.job import ListenError

_KERNEL_BUFFER = 16 * 2**20
_MOST_WAITING_BYTES = 32 * 2**20
_BYTES_TO_KEEP_ONE = 256
# Decoding this much is brief enough for the kernel's buffer to hold what arrives meanwhile.
_BYTES_AT_A_TIME = 16_384
_SO_MEMINFO, _MEMINFO = 55, struct.Struct("9I")  # Linux's; the last number is the drops.


class Udp:
    can_wait = False
    is_recorded = False

    def __init__(self, host: str, port: int, interface: str | None, decoder: Decoder) -> None:
        self._decoder = decoder
        self._waiting: deque[tuple[bytes, str, float]] = deque()
        self._size = 0
        self._dropped = 0
        try:
            self._socket = _bound(host, port, interface)
        except OSError as error:
            raise ListenError(
                f"Cannot listen on udp://{host}:{port}: {error.strerror or error}. The address is "
                "this machine's or a multicast group, not the sender's; 0.0.0.0 is all of them"
            ) from None
        shown = f"[{host}]" if ":" in host else host
        self.greeting = f"Listening on udp://{shown}:{self._socket.getsockname()[1]}"

    def pump(self, timeout: float) -> bool:
        if not self._waiting:
            select.select([self._socket], [], [], timeout)
        self._drain()
        has_read = bool(self._waiting)
        self._decode(_BYTES_AT_A_TIME)
        return has_read

    @property
    def has_ended(self) -> bool:
        return False

    @property
    def lost(self) -> int:
        """Datagrams that came faster than they could be read."""
        if sys.platform == "linux":
            with suppress(OSError, struct.error):
                counters = self._socket.getsockopt(socket.SOL_SOCKET, _SO_MEMINFO, _MEMINFO.size)
                self._dropped = _MEMINFO.unpack(counters)[-1]
        return self._dropped

    def close(self) -> None:
        self._drain()
        self._dropped = self.lost
        self._socket.close()
        self._decode(self._size)
        self._decoder.finish()

    def _drain(self) -> None:
        now = time.time()
        with suppress(BlockingIOError, ConnectionError):
            while self._size < _MOST_WAITING_BYTES:
                data, sender = self._socket.recvfrom(65535)
                self._waiting.append((data, sender[0], now))
                self._size += len(data) + _BYTES_TO_KEEP_ONE

    def _decode(self, size: int) -> None:
        until = max(self._size - size, 0)
        while self._size > until:
            data, sender, arrived = self._waiting.popleft()
            self._size -= len(data) + _BYTES_TO_KEEP_ONE
            self._decoder.read(Channel(sender, "", True), data, arrived)


def _bound(host: str, port: int, interface: str | None) -> socket.socket:
    family, kind, _, _, address = socket.getaddrinfo(host, port, type=socket.SOCK_DGRAM)[0]
    group = ipaddress.ip_address(str(address[0]).partition("%")[0])
    if interface and not group.is_multicast:
        raise ListenError(f"--interface is for a multicast group, which {host} is not")
    bound = socket.socket(family, kind)
    try:
        with suppress(OSError):
            bound.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, _KERNEL_BUFFER)
        if group.is_multicast:
            bound.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            _join(bound, group.packed, interface)
        # Bound to the group, the socket hears no other group on the port. Windows needs no such.
        bound.bind(("", port) if group.is_multicast and sys.platform == "win32" else address)
        bound.setblocking(False)
    except BaseException:
        bound.close()
        raise
    return bound


def _join(member: socket.socket, group: bytes, interface: str | None) -> None:
    try:
        by_address = interface is not None and interface[:1].isdigit()
        index = socket.if_nametoindex(interface) if interface and not by_address else 0
        if member.family == socket.AF_INET6:
            request = group + struct.pack("I", index)
            member.setsockopt(socket.IPPROTO_IPV6, socket.IPV6_JOIN_GROUP, request)
        else:
            request = group + socket.inet_aton(interface if interface and by_address else "0.0.0.0")
            request += struct.pack("i", index) if index else b""
            member.setsockopt(socket.IPPROTO_IP, socket.IP_ADD_MEMBERSHIP, request)
    except OSError as error:
        raise ListenError(
            f"Cannot join the multicast group: {error.strerror or error}. Give --interface the "
            "address or the name of the interface that the feed reaches"
        ) from None
