"""What the frames of a capture carried: datagrams made whole, and TCP streams put in order."""

import ipaddress
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import dpkt

from service.feeds.capture.files import Frame
from service.feeds.harvest import Harvest, count
from service.feeds.reader import Channel
from service.feeds.recent import Recent

_ETHERNET = 1
# The bytes before the IP header: loopback, raw IP and Linux's cooked captures.
_LINK_HEADERS = {0: 4, 108: 4, 12: 0, 14: 0, 101: 0, 228: 0, 229: 0, 113: 16, 276: 20}
_UDP_HEADER = 8
_MOST_PIECES = 64
_WRAP = 2**32


@dataclass
class _Pieces:
    """Bytes that came before their turn, by where they belong."""

    due: int = 0
    early: dict[int, bytes] = field(default_factory=dict)
    end: int | None = None


class Packets:
    def __init__(self, harvest: Harvest) -> None:
        self._harvest = harvest
        self._datagrams: Recent[object, _Pieces] = Recent(256)
        self._streams: Recent[Channel, _Pieces] = Recent(256)

    def payloads(self, frame: Frame) -> Iterator[tuple[Channel, bytes]]:
        try:
            packet = _network_layer(frame)
        except Exception:  # dpkt lets all sorts of errors out of a malformed frame.
            self._harvest.skipped["damaged packets"] += 1
            return
        if isinstance(packet, dpkt.ethernet.Ethernet):
            # Some radars send straight over LLC, with no IP.
            body = frame.data[17 : 14 + int.from_bytes(frame.data[12:14])]
            yield Channel(packet.src.hex(), packet.dst.hex(), True), body
        elif packet is None:
            count(self._harvest.other, f"frames with no IP packet (link type {frame.link})")
        elif getattr(packet, "p", None) == dpkt.ip.IP_PROTO_UDP:
            yield from self._udp(packet)
        elif isinstance(packet.data, dpkt.tcp.TCP):
            yield from self._tcp(packet, packet.data)
        else:
            self._harvest.other["packets of other traffic"] += 1

    def finish(self) -> Iterator[tuple[Channel, bytes]]:
        for channel, stream in self._streams.items():
            while stream.early:
                yield channel, _past_the_gap(stream)
        if self._datagrams:
            self._harvest.skipped["datagrams with a fragment missing"] += len(self._datagrams)

    def _udp(self, packet: Any) -> Iterator[tuple[Channel, bytes]]:
        datagram = bytes(packet.data)
        if isinstance(packet, dpkt.ip.IP) and (packet.mf or packet.offset):
            key = packet.src, packet.dst, packet.id
            pieces = self._datagrams.get(key) or self._datagrams.put(key, _Pieces())
            if len(pieces.early) < _MOST_PIECES:
                pieces.early[packet.offset * 8] = datagram
            if not packet.mf:
                pieces.end = packet.offset * 8 + len(datagram)
            if sum(map(len, pieces.early.values())) != pieces.end:
                return
            del self._datagrams[key]
            datagram = b"".join(piece for _, piece in sorted(pieces.early.items()))
        port = int.from_bytes(datagram[2:4])
        channel = Channel(_host(packet.src), f"{packet.dst.hex()}:{port}", True)
        yield channel, datagram[_UDP_HEADER:]

    def _tcp(self, packet: Any, segment: Any) -> Iterator[tuple[Channel, bytes]]:
        if not segment.data:
            return
        route = f"{segment.sport}>{packet.dst.hex()}:{segment.dport}"
        channel = Channel(_host(packet.src), route, False)
        stream = self._streams.get(channel) or self._streams.put(channel, _Pieces(segment.seq))
        ahead = (segment.seq - stream.due + _WRAP // 2) % _WRAP - _WRAP // 2
        stream.early[stream.due + ahead] = bytes(segment.data)
        yield channel, _past_the_gap(stream) if len(stream.early) > _MOST_PIECES else _due(stream)


def _due(stream: _Pieces) -> bytes:
    data = b""
    for start in sorted(stream.early):
        if start > stream.due:
            break
        new = stream.early.pop(start)[stream.due - start :]
        data, stream.due = data + new, stream.due + len(new)
    return data


def _past_the_gap(stream: _Pieces) -> bytes:
    """The capture missed a segment. The readers find their footing again."""
    stream.due = max(stream.due, min(stream.early))
    return b"\n" + _due(stream)


def _network_layer(frame: Frame) -> Any:
    """An IP packet, the Ethernet frame itself where it holds LLC, or None."""
    if frame.link == _ETHERNET:
        ethernet = dpkt.ethernet.Ethernet(frame.data)
        if isinstance(ethernet.data, dpkt.ip.IP | dpkt.ip6.IP6):
            return ethernet.data
        return ethernet if int.from_bytes(frame.data[12:14]) <= 1500 else None
    if frame.link not in _LINK_HEADERS:
        return None
    data = frame.data[_LINK_HEADERS[frame.link] :]
    version = {4: dpkt.ip.IP, 6: dpkt.ip6.IP6}.get(data[0] >> 4)
    return version(data) if version else None


def _host(address: bytes) -> str:
    return str(ipaddress.ip_address(address))
