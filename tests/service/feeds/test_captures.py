import gzip
import struct

import pytest

from service.files import FileError
from tests.service.feeds.made import (
    NOON,
    block,
    column,
    ethernet,
    gga,
    ip,
    pcap,
    pcapng,
    plot,
    radar_turns,
    read,
    rmc,
    sbs,
    tcp,
    udp,
)

BLOCKS = list(radar_turns(4))
ROWS = read(b"".join(BLOCKS), date="2024-03-09").rows


def ipv6(datagram):
    return (
        struct.pack(">IHBB", 6 << 28, len(datagram), 17, 1)
        + bytes(15)
        + b"\1"
        + bytes(16)
        + datagram
    )


LINKS = {
    "ethernet": (1, lambda data: ethernet(ip(udp(data)))),
    "vlan": (1, lambda data: ethernet(b"\0\5\x08\0" + ip(udp(data)), b"\x81\0")),
    "ipv6": (1, lambda data: ethernet(ipv6(udp(data)), b"\x86\xdd")),
    "llc": (1, lambda data: ethernet(b"\x80\x80\3" + data, struct.pack(">H", len(data) + 3))),
    "loopback": (0, lambda data: b"\2\0\0\0" + ip(udp(data))),
    "raw": (101, lambda data: ip(udp(data))),
    "cooked": (113, lambda data: bytes(14) + b"\x08\0" + ip(udp(data))),
    "cooked 2": (276, lambda data: b"\x08\0" + bytes(18) + ip(udp(data))),
}
FRAMES = [(NOON, ethernet(ip(udp(each)))) for each in BLOCKS]


@pytest.mark.parametrize("name", LINKS)
def test_a_capture_gives_the_rows_and_their_date(name):
    link, frame = LINKS[name]
    feed = read(pcap([(NOON, frame(each)) for each in BLOCKS], link))
    assert (feed.rows, feed.skipped) == (ROWS, {})


@pytest.mark.parametrize("order", "<>")
def test_either_byte_order_any_clock_and_several_interfaces(order):
    assert read(gzip.compress(pcap(FRAMES, order=order, ticks=10**9))).rows == ROWS
    frames = [
        (NOON, at % 2, LINKS["raw" if at % 2 else "ethernet"][1](each))
        for at, each in enumerate(BLOCKS)
    ]
    assert read(pcapng(frames, links=(1, 101), order=order)).rows == ROWS


def test_a_report_from_before_midnight_that_arrives_after_it_keeps_its_day():
    midnight = NOON + 43200
    frames = [(midnight + 1, ethernet(ip(udp(block(48, plot(time)))))) for time in (-1, 0.5)]
    assert column(read(pcap(frames)), "time") == [midnight - 1, midnight + 0.5]


def test_redundant_links_give_each_report_once_and_other_traffic_is_counted():
    frames = [
        (NOON, ethernet(packet))
        for each in BLOCKS
        for packet in (ip(udp(each)), ip(udp(each), sender="192.0.2.2"), ip(udp(b"hello", 53)))
    ]
    feed = read(pcap(frames))
    assert feed.rows == ROWS
    assert feed.skipped == {"repeated": 20, "bytes in no format that is read": 5 * len(BLOCKS)}
    with pytest.raises(FileError, match="120 bytes in no format"):
        read(pcap(frames[2::3]))


def test_fragments_are_joined_in_any_order():
    datagram = udp(b"".join(BLOCKS))
    starts = range(0, len(datagram), 200)
    pieces = [
        ip(datagram[at : at + 200], fragment=at // 8 | 0x2000 * (at != starts[-1])) for at in starts
    ]
    assert read(pcap((NOON, ethernet(piece)) for piece in reversed(pieces))).rows == ROWS


def test_tcp_is_put_in_order_and_goes_on_past_a_missing_segment():
    text = "".join(sbs(3, NOON + at, lat=50, lon=at) for at in range(12)).encode()
    first = 2**32 - 150
    segments = [tcp(text[at : at + 50], first + at) for at in range(0, len(text), 50)]
    shuffled = [segments[0], segments[2], segments[1], segments[1], *segments[3:]]

    def longitudes(segments):
        return column(read(pcap((NOON, ethernet(ip(each, 6))) for each in segments)), "lon")

    assert longitudes(shuffled) == list(range(12))
    assert longitudes(segments[:7] + segments[8:]) == [0, 1, 2, 3, *range(5, 12)]


def test_each_gps_on_a_network_is_a_track_and_datagrams_need_not_be_lines():
    whole, split = rmc(NOON).strip().encode(), gga(NOON, lat=51).encode()
    sent = [(whole, "192.0.2.1"), (split[:20], "192.0.2.2"), (split[20:], "192.0.2.2")]
    feed = read(pcap((NOON, ethernet(ip(udp(data), sender=sender))) for data, sender in sent))
    assert {row["track"]: row["lat"] for row in feed.rows} == {"gps": 50, "gps@192.0.2.2": 51}


@pytest.mark.parametrize(
    "write", [pcap, lambda frames: pcapng((time, 0, data) for time, data in frames)]
)
def test_a_damaged_header_costs_only_its_packet(write):
    data, at = bytearray(write(FRAMES)), len(write(FRAMES[:2]))
    data[at : at + 16] = b"\xff" * 16
    feed = read(bytes(data[:-9]))
    assert feed.rows == ROWS[:1] + ROWS[2:-1]
    assert feed.skipped["damaged bytes in the capture"] > 16


def test_a_capture_of_the_wrong_port_says_which_to_take():
    raw = ip(tcp(b"*8D4840D6202CC371C32CE0576098;\n", 0), 6)
    with pytest.raises(FileError, match=r"raw Mode S.*port 30003"):
        read(pcap([(NOON, ethernet(raw))]))
