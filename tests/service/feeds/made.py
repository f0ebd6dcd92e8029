"""Made-up feeds, written from the formats' specifications, and ways to read them back."""

import io
import math
import socket
import struct
from datetime import UTC, datetime
from functools import reduce
from operator import xor

import pyais

from service.feeds import FeedOptions, open_feed
from service.feeds.decoder import Decoder, Stream

NOON = datetime(2024, 3, 9, 12, tzinfo=UTC).timestamp()
NM, FOOT = 1852, 0.3048
KNOT = NM / 3600


def read(data, config=None, **options):
    """The feed, with its `rows`."""
    with open_feed(io.BytesIO(data), FeedOptions.parse(**options)) as feed:
        feed.config = feed.configured(config or {})
        feed.rows = [row for _, row in feed.numbered()]
        return feed


def read_in_pieces(pieces, format=None, arrived=None):
    decoder = Decoder(FeedOptions(format))
    stream = Stream(decoder)
    for piece in pieces:
        stream.read(piece, arrived)
    stream.close(arrived)
    return [row for _, row in decoder.harvest.take()]


def column(feed, name):
    return [row.get(name) for row in feed.rows]


def record(items):
    """From the items' bytes by their field reference numbers, which count from 1."""
    fspec = bytearray([1] * -(-max(items) // 7))
    fspec[-1] = 0
    for number in items:
        fspec[(number - 1) // 7] |= 0x80 >> (number - 1) % 7
    return bytes(fspec) + b"".join(items[number] for number in sorted(items))


def block(category, *records):
    body = b"".join(records)
    return struct.pack(">BH", category, len(body) + 3) + body


def fixed(value, size, unit=1):
    return (round(value / unit) % 256**size).to_bytes(size)


def six_bit(text):
    return reduce(lambda bits, letter: bits << 6 | ord(letter) & 63, text.ljust(8), 0).to_bytes(6)


def plot(time, range=50_000, bearing=90, number=None, address=None, sic=2, more=None):
    """A CAT048 record."""
    items = {1: bytes([1, sic]), 2: fixed(time % 86400, 3, 1 / 128), 3: b"\xa0"}
    items[4] = fixed(range, 2, NM / 256) + fixed(bearing, 2, 360 / 65536)
    items |= {} if number is None else {11: fixed(number, 2)}
    items |= {} if address is None else {8: fixed(address, 3)}
    return record(items | (more or {}))


def north_marker(time, period=None, site=None):
    items = {1: b"\1\2", 2: b"\1", 3: fixed(time % 86400, 3, 1 / 128)}
    if period:
        items[5] = fixed(period, 2, 1 / 128)
    if site:
        items[11] = fixed(site[2], 2) + b"".join(fixed(each, 3, 180 / 2**23) for each in site[:2])
    return block(34, record(items))


def system_track(time, number, lat=48.0, lon=11.0, status=b"\0"):
    place = fixed(lat, 4, 180 / 2**25) + fixed(lon, 4, 180 / 2**25)
    return record(
        {1: b"\1\x09", 4: fixed(time, 3, 1 / 128), 5: place, 12: fixed(number, 2), 13: status}
    )


def radar_turns(turns, aircraft=5, labelled=True, start=NOON, period=4):
    """Blocks of aircraft that fly straight, each seen when the antenna points at it."""
    for turn in range(turns):
        yield north_marker(start + turn * period, period, site=(48, 11, 500))
        seen = []
        for index in range(aircraft):
            angle = math.tau * (index + 0.5) / aircraft
            distance, flown = 60_000 + 997 * (index % 100), 150 * period * turn
            x, y = distance * math.sin(angle) + flown, distance * math.cos(angle)
            seen.append((math.degrees(math.atan2(x, y)) % 360, math.hypot(x, y), index))
        for bearing, distance, index in sorted(seen):
            ids = {"number": index + 1, "address": 0xA00000 + index} if labelled else {}
            more = {6: fixed(4 * 200, 2)} | ({9: six_bit(f"TEST{index}")} if labelled else {})
            time = start + period * (turn + bearing / 360)
            yield block(48, plot(time, distance, bearing, **ids, more=more))


def checked(text):
    return f"{text}*{reduce(xor, text.encode(), 0):02X}"


def sentence(text):
    return f"${checked(text)}\r\n"


def clock(time):
    return datetime.fromtimestamp(time, UTC).strftime("%H%M%S.%f")[:9]


def place(lat, lon):
    def part(degrees, width, sides):
        whole, minutes = divmod(round(abs(degrees) * 60, 5), 60)
        return f"{whole:0{width}.0f}{minutes:08.5f},{sides[degrees < 0]}"

    return f"{part(lat, 2, 'NS')},{part(lon, 3, 'EW')}"


def gga(time, lat=50.0, lon=-1.0, quality=1):
    return sentence(f"GPGGA,{clock(time)},{place(lat, lon)},{quality},08,1.4,12.5,M,47.0,M,,")


def rmc(time, lat=50.0, lon=-1.0, status="A"):
    date = datetime.fromtimestamp(time, UTC).strftime("%d%m%y")
    return sentence(f"GNRMC,{clock(time)},{status},{place(lat, lon)},10.0,45.0,{date},,,A")


def ais_lines(sequence=0, **fields):
    lines = pyais.encode_dict(fields, sentence_type="VDM", seq_id=sequence)
    return [line + "\r\n" for line in lines]


def ais(mmsi=235000001, second=0, **fields):
    report = {"type": 1, "lat": 50.5, "lon": -1.25, "speed": 12.0, "course": 80.0} | fields
    return ais_lines(mmsi=mmsi, second=second, **report)[0]


def sbs(kind, time, address="4CA123", **values):
    stamp = datetime.fromtimestamp(time, UTC).strftime("%Y/%m/%d,%H:%M:%S.%f")[:-3] if time else ","
    names = ("call_sign", "alt", "speed", "course", "lat", "lon")
    fields = ",".join(str(values.get(name, "")) for name in names)
    return f"MSG,{kind},1,1,{address},1,{stamp},{stamp},{fields},,,,,,0\r\n"


def gpx_point(time, lat=45.0, lon=14.0, more=""):
    stamp = f"<time>{datetime.fromtimestamp(time, UTC).isoformat()}</time>" if time else ""
    return f'<trkpt lat="{lat}" lon="{lon}"><ele>700.5</ele>{stamp}{more}</trkpt>\n'


def gpx(*tracks, version="1.1"):
    """Each track is its name, then its segments."""
    body = "".join(
        f"<trk><name>{name}</name>{''.join(f'<trkseg>{each}</trkseg>' for each in segments)}</trk>"
        for name, *segments in tracks
    )
    space = f"http://www.topografix.com/GPX/{version.replace('.', '/')}"
    head = f'<?xml version="1.0" encoding="UTF-8"?>\n<gpx version="{version}" xmlns="{space}">'
    return f"{head}{body}</gpx>".encode()


def ip(payload, protocol=17, sender="192.0.2.1", fragment=0):
    header = struct.pack(">BBHHHBBH", 0x45, 0, 20 + len(payload), 7, fragment, 1, protocol, 0)
    return header + socket.inet_aton(sender) + socket.inet_aton("192.0.2.9") + payload


def udp(payload, port=8600):
    return struct.pack(">4H", 4000, port, 8 + len(payload), 0) + payload


def tcp(payload, seq):
    return struct.pack(">HHIIHHHH", 30003, 4000, seq % 2**32, 0, 0x5018, 512, 0, 0) + payload


def ethernet(packet, kind=b"\x08\0"):
    return (bytes(12) + kind + packet).ljust(60, b"\0")


def pcap(frames, link=1, order="<", ticks=10**6):
    """From pairs of a time and a frame."""
    magic = 0xA1B2C3D4 if ticks == 10**6 else 0xA1B23C4D
    return struct.pack(order + "IHH4I", magic, 2, 4, 0, 0, 65535, link) + b"".join(
        struct.pack(order + "4I", int(time), int(time % 1 * ticks), len(frame), len(frame)) + frame
        for time, frame in frames
    )


def pcapng(frames, links=(1,), order="<"):
    """From a time, an interface and a frame each. The nth interface counts in 10^-(6+3n) s."""

    def part(kind, body):
        body += bytes(-len(body) % 4)
        size = struct.pack(order + "I", len(body) + 12)
        return struct.pack(order + "I", kind) + size + body + size

    parts = [part(0x0A0D0D0A, struct.pack(order + "IHHq", 0x1A2B3C4D, 1, 0, -1))]
    for index, link in enumerate(links):
        parts.append(part(1, struct.pack(order + "HHIHHB7x", link, 0, 0, 9, 1, 6 + 3 * index)))
    for time, index, frame in frames:
        high, low = divmod(int(time * 10 ** (6 + 3 * index)), 2**32)
        header = struct.pack(order + "5I", index, high, low, len(frame), len(frame))
        parts.append(part(6, header + frame))
    return b"".join(parts)
