import io

import gpxpy
import pytest

from service.feeds import FeedOptions, open_feed
from service.files import FileError
from tests.service.feeds.made import (
    FOOT,
    KNOT,
    NOON,
    column,
    gpx,
    gpx_point,
    read,
    read_in_pieces,
    sbs,
)

HERE = {"lat": 53.4, "lon": -6.2}


def test_sbs_joins_position_velocity_and_call_sign():
    lines = [
        sbs(4, NOON, speed=250, course=90),
        sbs(3, NOON + 0.5, alt=10_000, **HERE),
        sbs(3, NOON + 1, **HERE),
        sbs(1, NOON + 2, call_sign="EIN12A  "),
        sbs(3, NOON + 3, **HERE).partition("-6.2")[0] + "-6\n",
    ]
    feed = read("".join(lines).encode())
    moving = {"alt": 10_000 * FOOT, "speed": 250 * KNOT, "course": 90}
    assert feed.rows == [
        {"track": "4CA123", "time": NOON + 0.5, **HERE, **moving},
        {"track": "4CA123", "time": NOON + 1, **HERE},
    ]
    assert feed.names == {"4CA123": "EIN12A"}
    assert feed.skipped == {"damaged lines": 1}


def test_sbs_local_times_are_corrected_by_a_clock_beside_them_through_summer_time():
    zones = {0: 5.75, 1: 5.75, 2: 6.75}
    lines = [
        f"{NOON + at + 0.4},{sbs(3, NOON + at + 3600 * zone, **HERE)}" for at, zone in zones.items()
    ]
    assert column(read("".join(lines).encode()), "time") == [NOON, NOON + 1, NOON + 2]


def test_live_sbs_with_no_time_takes_its_arrival():
    [row] = read_in_pieces([sbs(3, None, **HERE).encode()], arrived=NOON)
    assert row["time"] == NOON
    with pytest.raises(FileError, match="1 with no time"):
        read(sbs(3, None, **HERE).encode())


def walk(start, count=4):
    return "".join(gpx_point(start + at, 45 + at / 1e4, 14 - at / 1e4) for at in range(count))


@pytest.mark.parametrize("version", ["1.0", "1.1"])
def test_gpx_reads_as_gpxpy_has_it(version):
    data = gpx(
        ("Out", walk(NOON), walk(NOON + 60)),
        ("Empty", ""),
        ("Åre", walk(NOON + 99)),
        version=version,
    )
    assert read(data).rows == [
        {
            "track": track.name,
            "time": at.time.timestamp(),
            "lat": at.latitude,
            "lon": at.longitude,
            "alt": at.elevation,
        }
        for track in gpxpy.parse(data.decode()).tracks
        for segment in track.segments
        for at in segment.points
    ]


def test_gpx_names_become_distinct_ids():
    names = ["a/b", "a/b", "a-b-2", ""]
    feed = read(gpx(*((name, gpx_point(NOON)) for name in names)))
    assert column(feed, "track") == ["a-b", "a-b-2", "a-b-2-2", "track"]
    assert feed.names["a-b-2"] == "a/b"


def test_gpx_gives_quality_and_velocity_from_extensions_too():
    more = "<hdop>2.5</hdop><extensions><x:speed>3</x:speed><x:course>40</x:course></extensions>"
    [row] = read(gpx(("Run", gpx_point(NOON, more=more)))).rows
    assert (row["hdop"], row["speed"], row["course"]) == (2.5, 3, 40)


def test_a_planned_route_is_refused_as_such():
    with pytest.raises(FileError, match="2 points of a planned route"):
        read(b'<gpx><rte><rtept lat="1" lon="2"/><rtept lat="1" lon="3"/></rte></gpx>')
    with pytest.raises(FileError, match="1 with no time"):
        read(gpx(("Plan", gpx_point(None))))


@pytest.mark.parametrize("damage", ["<trkpt lat='1' lon='2'><ele>", "<trkpt la", "\0\1&", "</ele>"])
def test_damaged_gpx_goes_on_at_the_next_point(damage):
    data = gpx(("One", walk(NOON) + damage + walk(NOON + 9), walk(NOON + 19)), ("Two", walk(NOON)))
    feed = read(data)
    assert column(feed, "track") == ["One"] * 12 + ["Two"] * 4
    assert feed.skipped.total() == 1
    assert read_in_pieces((data[at : at + 7] for at in range(0, len(data), 7)), "gpx") == feed.rows


def test_gpx_entities_are_never_expanded():
    declared = b'<!DOCTYPE gpx [<!ENTITY a "expanded"><!ENTITY b SYSTEM "file:///nowhere">]>\n<gpx'
    feed = read(gpx(("&a;&b;", walk(NOON))).replace(b"<gpx", declared))
    assert column(feed, "track") == ["track"] * 4


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "iso-8859-1"])
def test_gpx_may_be_in_other_encodings(encoding):
    text = gpx(("Åre", walk(NOON))).decode().replace("UTF-8", encoding.removesuffix("-sig"))
    assert column(read(text.encode(encoding)), "track") == ["Åre"] * 4


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "utf-16-be", "utf-32"])
def test_a_table_is_not_taken_for_a_feed(encoding):
    rows = "".join(f'"0",{time},48.0,11.5,$5\n' for time in range(500))
    stream = io.BytesIO(f"track,time,lat,lon,note\n{rows}0,0,0,0,{sbs(3, NOON)}".encode(encoding))
    assert open_feed(stream, FeedOptions()) is None
    assert stream.tell() == 0


def test_gpx_may_have_a_long_preamble_and_decimal_commas():
    data = gpx(("Ride", gpx_point(NOON, "45,25", "194,5")))
    [row] = read(data.replace(b"<gpx ", b"<!--" + b" " * 9000 + b"--><gpx ")).rows
    assert (row["lat"], row["lon"]) == (45.25, 194.5)
