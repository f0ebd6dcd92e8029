"""The frames in pcap and pcapng.

dpkt's own readers trust every length, stop at the first damage, and take all of a pcapng's
interfaces to be like its first.
"""

import struct
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

_LONGEST_FRAME = 1 << 19
_DAMAGED = "damaged bytes in the capture"
_YEAR = 366 * 86400
# The byte order, the ticks in a second, and the size of a frame's header.
_PCAP = {
    struct.pack(order + "I", magic): (order, ticks, header)
    for magic, ticks, header in (
        (0xA1B2C3D4, 1e6, 16),
        (0xA1B23C4D, 1e9, 16),
        (0xA1B2CD34, 1e6, 24),
    )
    for order in "<>"
}
_SECTION = b"\n\r\r\n"
_BYTE_ORDERS = {b"\x1a\x2b\x3c\x4d": ">", b"\x4d\x3c\x2b\x1a": "<"}
_INTERFACE, _OLD_PACKET, _SIMPLE_PACKET, _PACKET = 1, 2, 3, 6
_RESOLUTION, _OFFSET = 9, 14


class Frame(NamedTuple):
    link: int
    time: float | None
    data: bytes


def is_capture(start: bytes) -> bool:
    return start[:4] in _PCAP or (start[:4] == _SECTION and start[8:12] in _BYTE_ORDERS)


class Capture:
    """Takes a file in any pieces. After damage it goes on at the next sound header."""

    def __init__(self, start: bytes, skipped: Counter[str]) -> None:
        self._format = _Pcap() if start[:4] in _PCAP else _Pcapng()
        self._skipped = skipped
        self._rest = b""

    def frames(self, data: bytes, is_last: bool = False) -> Iterator[Frame]:
        data, at = self._rest + data, 0
        while at < len(data):
            try:
                length, frame = self._format.read(data, at)
            except (struct.error, EOFError):
                if not is_last:
                    break
                length, frame = 0, None
            if not length:
                self._skipped[_DAMAGED] += 1
            if frame:
                yield frame
            at += length or 1
        self._rest = data[at:]


class _Pcap:
    def __init__(self) -> None:
        self._link: int | None = None
        self._order, self._ticks, self._header = "<", 1e6, 16
        self._second = 0
        self._is_lost = False

    def read(self, data: bytes, at: int) -> tuple[int, Frame | None]:
        """The bytes taken, or 0 where no header is. Raises EOFError or struct.error for more."""
        if style := _PCAP.get(data[at : at + 4]):  # Files may have been joined.
            self._order, self._ticks, self._header = style
            self._link = struct.unpack_from(self._order + "I", data, at + 20)[0] & 0xFFFF
            return 24, None
        second, ticks, kept, sent = struct.unpack_from(self._order + "4I", data, at)
        is_near = not (self._is_lost and self._second) or abs(second - self._second) < _YEAR
        self._is_lost = not (is_near and ticks < self._ticks and 0 < kept <= sent < _LONGEST_FRAME)
        if self._is_lost or self._link is None:
            return 0, None
        end = at + self._header + kept
        if end > len(data):
            raise EOFError
        time = second + ticks / self._ticks
        self._second = self._second or second
        return end - at, Frame(self._link, time, data[at + self._header : end])


class _Interface(NamedTuple):
    link: int
    ticks: float = 1e6
    offset: int = 0


class _Pcapng:
    def __init__(self) -> None:
        self._order = "<"
        self._interfaces: list[_Interface] = []

    def read(self, data: bytes, at: int) -> tuple[int, Frame | None]:
        mark, length, byte_order = struct.unpack_from("4s4s4s", data, at)
        if mark == _SECTION and byte_order in _BYTE_ORDERS:
            self._order, self._interfaces = _BYTE_ORDERS[byte_order], []
        kind, size = struct.unpack(self._order + "II", mark + length)
        if size % 4 or not 12 <= size <= (_LONGEST_FRAME if kind == _PACKET else 1 << 24):
            return 0, None
        if at + size > len(data):
            raise EOFError
        if data[at + size - 4 : at + size] != length:
            return 0, None
        try:
            return size, self._block(kind, data[at + 8 : at + size - 4])
        except (struct.error, IndexError):
            return 0, None

    def _block(self, kind: int, body: bytes) -> Frame | None:
        if kind == _INTERFACE and len(self._interfaces) < 1024:
            self._interfaces.append(self._interface(body))
        elif kind == _SIMPLE_PACKET:
            return Frame(self._interfaces[0].link, None, body[4:])
        elif kind in (_PACKET, _OLD_PACKET):
            layout = self._order + ("4I" if kind == _PACKET else "H2x3I")
            index, high, low, kept = struct.unpack_from(layout, body)
            link, ticks, offset = self._interfaces[index]
            time = offset + (high << 32 | low) / ticks
            return Frame(link, time if 0 <= time < 2**32 else None, body[20 : 20 + kept])
        return None

    def _interface(self, body: bytes) -> _Interface:
        interface, at = _Interface(*struct.unpack_from(self._order + "H", body)), 8
        while at + 4 < len(body):
            code, size = struct.unpack_from(self._order + "HH", body, at)
            if code == _RESOLUTION:
                base, power = 2.0 if body[at + 4] & 0x80 else 10.0, body[at + 4] & 0x7F
                interface = interface._replace(ticks=base**power)
            elif code == _OFFSET:
                (offset,) = struct.unpack_from(self._order + "q", body, at + 4)
                interface = interface._replace(offset=offset)
            at += 4 + -(-size // 4) * 4
        return interface
