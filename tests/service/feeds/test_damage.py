"""No input makes a reader raise, hang, grow without bound, or give a row that the API refuses."""

import gzip
import io
import os
import random
import re
import tracemalloc
from contextlib import suppress

import orjson
import pytest

from service.feeds import FeedOptions, harvest, open_feed
from service.feeds.decoder import Decoder, Stream
from service.files import FileError
from service.schemas.measurements import valid_measurement
from tests.service.feeds import made
from tests.service.feeds.made import NOON, sentence

ROUNDS = int(os.environ.get("FEED_DAMAGE_ROUNDS", 120))


def asterix(rng):
    """Random values in every item that is read."""
    tables = {
        10: {2: b"\1", 4: 3, 5: 8, 6: 4, 7: 4, 8: 4, 9: 4, 10: 2, 13: 3, 14: 7, 22: 4},
        20: {3: 3, 4: 8, 5: 6, 6: 2, 9: 4, 10: 2, 12: 3, 13: 7, 14: 2, 19: b"\x40" + bytes(6)},
        21: {3: 2, 5: 3, 6: 6, 7: 8, 11: 3, 16: 2, 17: b"\1\2", 21: 2, 26: 4, 29: 6},
        34: {2: b"\1", 3: 3, 5: 2, 11: 8},
        48: {2: 3, 4: 4, 6: 2, 8: 3, 9: 6, 11: 2, 12: 4, 13: 4, 19: 2, 20: b"\x80\1\2"},
        62: {4: 3, 5: 8, 6: 6, 7: 4, 10: 7, 11: b"\xc0" + bytes(9), 12: 2, 17: 2, 18: 2, 19: 2},
    }
    for category, table in [*tables.items()] * 4:
        chosen = {number: size for number, size in table.items() if rng.random() < 0.8}
        items = {
            n: rng.randbytes(size) if isinstance(size, int) else size for n, size in chosen.items()
        }
        yield made.block(category, made.record({1: b"\1\2"} | items))


def sentences():
    for at in range(3):
        time = NOON + at
        yield from (made.gga(time), made.rmc(time), sentence("HCHDG,100.0,1.0,E,3.0,W"))
        yield sentence(f"RATTM,07,2.0,30.0,R,6.0,120.0,T,,,N,PILOT,T,,{made.clock(time)},A")
        yield sentence(f"RATLL,08,{made.place(50, -1)},BUOY,{made.clock(time)},T,")
        yield sentence("GPZDA,120000,09,03,2024,,") + sentence("GPVTG,54.7,T,34.4,M,5.5,N,10.2,K")
        yield from made.ais_lines(at, type=5, mmsi=1, shipname="STAR")
        yield from (made.ais(1, at, type=kind) for kind in (1, 4, 9, 18, 19, 24, 27))
    yield sentence("PGHP,1,2024,3,9,12,0,0,0,219,,,1,") + "2024-03-09 12:00:05+01:00 " + made.ais()
    yield "\\" + made.checked(f"c:{NOON:.0f}") + "\\" + made.ais()


NMEA = list(sentences())


def frames(rng):
    datagrams = [*asterix(rng)][:8] + [line.encode() for line in NMEA][:8]
    packets = [made.ip(made.udp(each, 8600 + at // 8)) for at, each in enumerate(datagrams)]
    packets += [made.ip(made.tcp(each, 50 * at), 6) for at, each in enumerate(datagrams[:4])]
    return [(NOON, made.ethernet(packet)) for packet in packets]


def sbs(rng):
    lines = (made.sbs(3, NOON + at, lat=1, lon=2, alt=3, speed=4, course=5) for at in range(9))
    return f"{NOON},".join(lines).encode()


POINT = made.gpx_point(NOON, more="<hdop>2</hdop><speed>1</speed>")
FEEDS = {
    "asterix": lambda rng: b"".join(asterix(rng)),
    "nmea": lambda rng: "".join(NMEA).encode(),
    "sbs": sbs,
    "gpx": lambda rng: made.gpx(("One", POINT * 3), ("Two", POINT, POINT)),
    "pcap": lambda rng: made.pcap(frames(rng)),
    "pcapng": lambda rng: made.pcapng((time, 0, frame) for time, frame in frames(rng)),
    "gzip": lambda rng: gzip.compress(sbs(rng), mtime=0),
    "rows": lambda rng: b'time,lat,lon\n1,2,3\n2024-03-09T12:00Z,2,3\n{"time": 1, "x": 2}\n' * 3,
}
ODD = [
    b"",
    b"nan",
    b"inf",
    b"-1",
    b"1e999",
    b"9" * 30,
    b",",
    b"\n",
    b"\xb2",
    b"\0" * 9,
    b"\xff" * 9,
]


def altered(data, rng):
    data = bytearray(data)
    for _ in range(rng.choice([0, 1, 3, 20])):
        at = rng.randrange(len(data) + 1)
        other = rng.randrange(len(data) + 1)
        choices = [rng.randbytes(1), rng.choice(ODD), data[other : other + rng.randrange(40)]]
        data[at : at + rng.choice([0, 1, 1, 5])] = rng.choice([*choices, b"%d" % rng.randrange(10)])
    if rng.random() < 0.7:  # Or the checksums would keep the damage from the fields.
        data = re.sub(
            rb"(?<=[$!])([ -#%-)+-~]*)\*\w\w",
            lambda found: made.checked(found[1].decode()).encode(),
            data,
        )
    return bytes(data[: rng.randrange(len(data) + 1)] if rng.random() < 0.3 else data)


@pytest.mark.parametrize("name", FEEDS)
def test_truncated_and_altered_input_gives_valid_rows_or_a_message(name):
    rows = []
    for seed in range(ROUNDS):
        rng = random.Random(seed)
        data = altered(FEEDS[name](rng), rng)
        options = FeedOptions.parse(site=["89,179"] * (seed % 2))
        with suppress(FileError):
            if feed := open_feed(io.BytesIO(data), options):
                with feed:
                    rows += (row for _, row in feed.numbered())
                    assert feed.notes
        format, size = (
            rng.choice([None, None, "asterix", "nmea", "sbs", "gpx"]),
            rng.choice([9, 500]),
        )
        pieces = (data[at : at + size] for at in range(0, len(data), size))
        live = made.read_in_pieces(pieces, format, arrived=NOON)
        rows += live if name != "rows" else [{"time": row["time"]} for row in live]
    assert len(rows) > ROUNDS / 2
    for row in rows:
        assert orjson.loads(orjson.dumps(row)) == row
        valid_measurement({field: value for field, value in row.items() if field != "track"})


@pytest.mark.parametrize("format", ["asterix", "nmea", "sbs", "gpx", None])
@pytest.mark.parametrize(
    "pattern", [b"\0", b"\xff", b"0\x1f\xff\x80", b"$A", b"\\", b"1", b"<a>", b"<trk ", b"<!--"]
)
def test_an_endless_message_is_let_go_of(format, pattern):
    decoder = Decoder(FeedOptions(format))
    stream = Stream(decoder)
    for _ in range(3):
        stream.read(pattern * (4000 // len(pattern)), None)
    stream.close(None)
    assert not decoder.harvest.take()


def test_memory_levels_off_however_many_targets_pass(monkeypatch):
    for module in ("harvest", "numbers", "asterix.rows"):
        monkeypatch.setattr(f"service.feeds.{module}.MOST_TARGETS", 40)
    monkeypatch.setattr(harvest, "_REPORTS_REMEMBERED", 40)
    decoder = Decoder(FeedOptions())
    stream, used = Stream(decoder), []
    tracemalloc.start()
    try:
        for turn in range(30):
            targets = range(40 * turn + 1, 40 * turn + 41)
            plots = (
                made.plot(turn, number=n, address=n, more={9: made.six_bit(f"N{n}")})
                for n in targets
            )
            stream.read(made.block(48, *plots), None)
            assert len(decoder.harvest.take()) == 40
            used.append(tracemalloc.get_traced_memory()[0])
    finally:
        tracemalloc.stop()
    assert used[-1] < 1.2 * used[9]
