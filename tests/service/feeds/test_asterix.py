import gzip
import random
import struct

import pytest
from pyproj import Geod

from service.feeds.asterix.framing import STRAY
from service.files import FileError
from tests.service.feeds.made import (
    FOOT,
    NOON,
    block,
    column,
    fixed,
    north_marker,
    plot,
    radar_turns,
    read,
    read_in_pieces,
    record,
    system_track,
)

BLOCKS = list(radar_turns(6))
CLEAN = read(b"".join(BLOCKS)).rows


def plots(*records):
    return b"".join(block(48, each) for each in records)


def test_a_radar_gives_its_site_its_turn_its_rows_and_their_names():
    feed = read(b"".join(BLOCKS))
    assert feed.config["sensor"]["site"] == pytest.approx(
        {"lat": 48, "lon": 11, "alt": 500}, abs=1e-4
    )
    assert feed.scan_period == 4
    assert feed.names["A00003"] == "TEST3"
    assert len(feed.rows) == 30
    first = {"track": "A00000", "time": 43200.4, "range": 60_000, "bearing": 36, "alt": 6096}
    assert feed.rows[0] == pytest.approx(first, abs=4)


def test_the_turn_is_told_from_north_markers_or_else_from_the_plots():
    blocks = list(radar_turns(8, labelled=False, period=10))
    only_plots = b"".join(each for each in blocks if each[0] == 48)
    assert read(only_plots).scan_period == pytest.approx(10, rel=0.01)
    feed = read(north_marker(86397) + north_marker(4.5) + plots(plot(5)))
    assert (feed.scan_period, column(feed, "track")) == (7.5, [None])


def test_times_go_on_past_midnight_from_the_date_given():
    times = [86399, 86401, 86399.5, 86402]
    data = plots(*(plot(time, number=1) for time in times))
    assert column(read(data), "time") == times
    assert column(read(data, date="2024-03-09"), "time") == [NOON - 43200 + time for time in times]


def test_a_damaged_time_does_not_move_the_date_and_a_long_pause_does():
    times = [100, 65_000, 101, 50_000, 50_001, 86_500]
    assert column(read(plots(*map(plot, times))), "time")[2:] == times[2:]


def test_a_flight_level_is_signed_and_left_out_if_garbled():
    levels = [fixed(-6 % 2**14, 2), b"\x40\x50"]
    feed = read(plots(*(plot(time, more={6: level}) for time, level in enumerate(levels))))
    assert column(feed, "alt") == [pytest.approx(-150 * FOOT), None]


def test_a_track_keeps_to_pressure_altitude_once_it_has_had_one():
    height, level = {19: fixed(40, 2)}, {6: fixed(36, 2)}
    parts = [height, height | level, height]
    feed = read(plots(*(plot(time, number=1, more=more) for time, more in enumerate(parts))))
    assert column(feed, "alt") == [pytest.approx(1000 * FOOT), pytest.approx(900 * FOOT), None]


def test_a_number_that_is_used_again_is_another_track():
    ending, beginning = b"\x01\x40", b"\x01\x20"
    statuses = {0: b"\0", 5: ending, 10: b"\0", 15: beginning, 20: b"\0", 500: b"\0"}
    feed = read(block(62, *(system_track(time, 7, status=each) for time, each in statuses.items())))
    assert column(feed, "track") == ["7", "7", "7-2", "7-3", "7-3", "7-4"]


def test_an_address_goes_before_the_number_and_outlasts_a_report_without_it():
    feed = read(
        plots(plot(0, number=5, address=0xABCDEF), plot(4, number=5), plot(5, number=6, address=0))
    )
    assert column(feed, "track") == ["ABCDEF", "ABCDEF", "6"]


def test_each_source_has_tracks_and_a_site_of_its_own():
    data = plots(plot(0, number=5), plot(1, number=5, sic=3))
    feed = read(data, site=["10,20", "048-1-3=11,21,5"])
    assert column(feed, "track") == ["5", "5@048-1-3"]
    assert column(feed, "sensor") == ["048-1-2", "048-1-3"]
    assert [each["site"]["lat"] for each in feed.config["sensors"].values()] == [10, 11]
    assert column(read(data, select=["048-1-3"]), "track") == ["5"]
    with pytest.raises(FileError, match="no sensor is called '010'; the feed has 048-1-2"):
        read(data, site=["010=1,2"])


def test_local_rows_stay_beside_those_on_the_earth_and_are_pointed_out():
    data = plots(plot(0, number=5)) + block(62, system_track(0, 1), system_track(0, 2))
    feed = read(data)
    assert [each["type"] for each in feed.config["sensors"].values()] == ["geodetic", "radar"]
    assert len(feed.rows) == 3
    assert any("own place: 048-1-2. --site" in note for note in feed.notes)
    assert not any("--site" in note for note in read(data, site=["48,11"]).notes)


def test_the_plots_of_radars_that_nobody_has_placed_are_not_mixed():
    data = plots(plot(0), plot(1, sic=3), plot(2, sic=3), plot(3, number=5))
    feed = read(data)
    assert (column(feed, "time"), feed.tracked) == ([1, 2, 3], ["048-1-3"])
    assert any("Plots left out: 1 from 048-1-2" in note for note in feed.notes)
    assert len(read(data, site=["048-1-2=48,11", "048-1-3=49,11"]).rows) == 4


def test_x_and_y_are_put_on_the_earth_by_a_site():
    place = fixed(3000, 3, 0.5) + fixed(-4000, 3, 0.5)
    data = block(20, record({1: b"\0\1", 2: b"\x40", 3: fixed(9, 3), 5: place, 6: b"\0\2"}))
    assert [read(data).rows[0][name] for name in "xy"] == [3000, -4000]
    [row] = read(data, site=["41,2"]).rows
    azimuth, _, distance = Geod(ellps="WGS84").inv(2, 41, row["lon"], row["lat"])
    assert (azimuth, distance) == pytest.approx((143.13, 5000), abs=0.05)


def test_monitors_predictions_and_repeats_are_counted_and_set_aside():
    data = plots(plot(0), plot(0), plot(1, more={3: b"\xa2"}), plot(2, more={3: b"\0"}))
    feed = read(data + block(62, system_track(3, 1, status=b"\1\1\1\x80")))
    assert len(feed.rows) == 1
    assert {reason.split()[0]: count for reason, count in feed.skipped.items()} == {
        "repeated": 1,
        "from": 1,
        "predicted": 2,
    }


def old_adsb(index, size=3):
    unit = 180 / 2 ** (23 if size == 3 else 25)
    place = fixed(41 + index / 1000, size, unit) + fixed(2.5, size, unit)
    items = {1: b"\0\1", 2: b"\0\x28", 3: fixed(100 + index, 3, 1 / 128), 4: place, 5: b"\x4c\1\2"}
    return block(21, record(items | {7: b"\0\7", 10: fixed(index, 2)}))


def new_adsb(index):
    place = fixed(41 + index / 1000, 4, 180 / 2**30) + fixed(2.5, 4, 180 / 2**30)
    items = {1: b"\0\2", 2: b"\0", 5: fixed(100 + index, 3, 1 / 128), 7: place, 11: b"\x4c\1\3"}
    return block(21, record(items | {17: b"\x01\x12"}))


@pytest.mark.parametrize("count", [1, 30])
@pytest.mark.parametrize("write", [old_adsb, lambda index: old_adsb(index, 4), new_adsb])
def test_the_edition_of_adsb_is_told_from_the_blocks(write, count):
    feed = read(b"".join(map(write, range(count))))
    assert column(feed, "lat") == pytest.approx(
        [41 + index / 1000 for index in range(count)], abs=1e-4
    )


def test_a_block_that_fits_both_editions_is_read_in_its_sources():
    # The old table's 2 + 3 + 6 bytes are the new one's 8 + 2 + 1.
    rest = {2: b"\1\x29", 3: b"\1\1\1", 4: b"\1\1\0\1\0\0"}
    ambiguous = block(21, record({1: b"\0\1", **rest}))
    data = ambiguous + b"".join(old_adsb(index) + new_adsb(index) for index in range(20))
    feed = read(data)
    assert len(feed.rows) == 41
    assert feed.rows[0]["lat"] == pytest.approx(0x010100 * 180 / 2**23)


WRAPPERS = {
    "a length": lambda data, index: struct.pack(">H", len(data)) + data,
    "a little-endian length": lambda data, index: struct.pack("<I", len(data)) + data,
    "a length and a time": lambda data, index: (
        struct.pack(">HI", len(data) + 6, index * 797) + data
    ),
    "a header and a trailer": lambda data, index: (
        struct.pack(">HBBI", len(data) + 12, 1, 48, index) + data + b"\xa5" * 4
    ),
    "padding": lambda data, index: data.ljust(64, b"\0"),
    "noise": lambda data, index: random.Random(index).randbytes(index * 7) + data,
}


@pytest.mark.parametrize("wrapper", WRAPPERS)
def test_blocks_are_found_inside_whatever_a_recorder_adds(wrapper):
    data = b"".join(WRAPPERS[wrapper](each, index) for index, each in enumerate(BLOCKS))
    feed = read(data)
    assert feed.rows == CLEAN
    assert feed.skipped[STRAY] > 0
    assert read_in_pieces(data[at : at + 5] for at in range(0, len(data), 5)) == CLEAN


def test_a_header_that_passes_for_a_block_does_not_swallow_the_one_behind_it():
    # With the real block, these bytes are one whole record of source 7/7.
    def header(size):
        return struct.pack(">BH", 48, size + 13) + b"\xc1\1\1\4\7\7\0\0\1" + bytes([size + 1])

    wrapped = [b"\0" + each for each in BLOCKS]
    wrapped[9] = header(len(BLOCKS[9])) + BLOCKS[9]
    assert read(b"".join(wrapped)).rows == CLEAN


def test_unknown_categories_and_items_are_skipped_by_their_length():
    video = block(240, random.Random(1).randbytes(3000))
    special = plot(NOON + 30, number=9, more={27: b"\4abc", 28: b"\2\xff"})
    feed = read(video.join(BLOCKS) + block(48, special, plot(NOON + 31, number=9)))
    assert feed.rows[:-2] == CLEAN
    assert column(feed, "track")[-2:] == ["9", "9"]
    assert feed.skipped == {"CAT240 blocks, a category that is not read": len(BLOCKS) - 1}


def test_a_damaged_block_costs_no_other():
    too_long = BLOCKS[2][:1] + b"\x20" + BLOCKS[2][2:]
    no_such_item = block(48, b"\x01\x01\x01\x01\x80" + bytes(9))
    feed = read(b"".join([*BLOCKS[:2], too_long, *BLOCKS[3:9], no_such_item, *BLOCKS[9:]])[:-2])
    assert feed.rows == CLEAN[:1] + CLEAN[2:-1]
    assert feed.skipped["damaged CAT048 blocks"] == 1


def test_gzip_is_unpacked_as_far_as_it_goes():
    halves = [gzip.compress(b"".join(part)) for part in (BLOCKS[:9], BLOCKS[9:])]
    assert read(b"".join(halves)).rows == CLEAN
    feed = read(b"".join(halves)[:-40])
    assert 7 < len(feed.rows) < len(CLEAN)
    assert any("gzip" in reason for reason in feed.skipped)


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (block(1, b"\xc0\1\2\0") * 5, "5 CAT001 blocks, a category that is not read"),
        (north_marker(0) + north_marker(4), "2 CAT034 service messages"),
    ],
)
def test_a_file_with_nothing_usable_says_what_it_holds(data, words):
    with pytest.raises(FileError, match=words):
        read(data)


def test_the_users_settings_are_laid_over_the_feeds():
    given = {"sensor": {"type": "radar", "range_std": 9, "alt_std": None}, "history": 5}
    feed = read(b"".join(BLOCKS), given)
    sensor = feed.config["sensor"]
    assert (sensor["range_std"], sensor["site"]["alt"], feed.config["history"]) == (9, 500, 5)
    assert feed.fields == ["track", "time", "range", "bearing"]
    assert set(feed.rows[0]) == set(feed.fields)
    with pytest.raises(FileError, match=r"suits none of the feed's sensors: 048-1-2 \(radar\)"):
        read(b"".join(BLOCKS), {"sensor": {"type": "geodetic", "std": [1, 1]}})
