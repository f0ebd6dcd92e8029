import random

import pynmea2
import pytest
from pyproj import Geod

from service.files import FileError
from tests.service.feeds import made
from tests.service.feeds.made import KNOT, NM, NOON, ais, checked, clock, column, gga, rmc, sentence

MIDNIGHT = NOON + 43200


def read(*lines, **options):
    return made.read("".join(lines).encode(), **options)


def targets(feed):
    return [row for row in feed.rows if row["track"] != "gps"]


def ttm(time, distance=2.0, bearing="30.0,T", unit="N", status="T", number="07"):
    stamp = clock(time) if time else ""
    return sentence(
        f"RATTM,{number},{distance},{bearing},6.0,120.0,T,,,{unit},PILOT,{status},,{stamp},A"
    )


def test_fixes_read_as_pynmea2_has_them():
    rng = random.Random(3)
    places = [(rng.uniform(-90, 90), rng.uniform(-180, 180)) for _ in range(50)]
    pairs = [(gga(NOON + at, *each), rmc(NOON + at, *each)) for at, each in enumerate(places)]
    for row, pair in zip(read(*map("".join, pairs)).rows, pairs, strict=True):
        fix, motion = map(pynmea2.parse, pair)
        assert row == pytest.approx(
            {
                "track": "gps",
                "time": motion.datetime.timestamp(),
                "lat": fix.latitude,
                "lon": fix.longitude,
                "alt": fix.altitude,
                "hdop": float(fix.horizontal_dil),
                "speed": motion.spd_over_grnd * KNOT,
                "course": motion.true_course,
            },
            abs=1e-6,
        )


def test_the_sentences_of_one_fix_make_one_row_however_they_round_its_time():
    gll = sentence(f"GLGLL,{made.place(50, -1)},120000,A,A")
    feed = read(gga(NOON + 0.4), gll, rmc(NOON + 0.4), gga(NOON + 0.6), rmc(NOON + 0.6))
    assert column(feed, "time") == pytest.approx([NOON + 0.4, NOON + 0.6], abs=1e-3)


def test_fixes_that_share_a_whole_second_are_all_kept():
    assert column(read(*(rmc(NOON, lat) for lat in (50, 51, 52))), "lat") == [50, 51, 52]


def test_vtg_gives_its_fix_a_velocity():
    [row] = read(gga(NOON), sentence("GPVTG,54.7,T,34.4,M,5.5,N,10.2,K,A")).rows
    assert (row["speed"], row["course"]) == (5.5 * KNOT, 54.7)


def test_a_date_reaches_the_fixes_before_it_and_after_midnight():
    feed = read(gga(MIDNIGHT - 2), gga(MIDNIGHT - 1), rmc(MIDNIGHT), gga(MIDNIGHT + 1))
    assert column(feed, "time") == [MIDNIGHT + offset for offset in (-2, -1, 0, 1)]


def test_joined_logs_and_a_factory_date_leave_no_fix_on_the_wrong_day():
    factory, later = sentence("GPZDA,000012,06,01,1980,,"), NOON + 9 * 86400 + 5
    feed = read(factory, gga(NOON), rmc(NOON), factory, gga(NOON + 1), gga(later), rmc(later))
    assert column(feed, "time") == [NOON, NOON + 1, later]


def test_with_no_date_times_count_from_midnight_or_the_date_given():
    lines = gga(MIDNIGHT - 1), gga(MIDNIGHT + 1)
    assert column(read(*lines), "time") == [86399, 86401]
    assert column(read(*lines, date="2024-03-09"), "time") == [MIDNIGHT - 1, MIDNIGHT + 1]


def test_no_fix_and_bad_checksums_are_counted():
    none = gga(NOON, quality=0), rmc(NOON, status="V"), sentence("GPGGA,,,,,,1,,,,M,,M,,")
    damaged = gga(NOON + 1).replace("5000", "5100"), gga(NOON + 2)[:30]
    feed = read(*none, *damaged, gga(NOON + 3))
    assert len(feed.rows) == 1
    assert feed.skipped == {"sentences with no fix": 3, "lines with a bad checksum": 2}
    with pytest.raises(FileError, match="3 sentences with no fix"):
        read(*none)


def test_an_old_device_needs_no_checksums_and_a_log_may_be_utf16():
    text = "".join(gga(NOON + second).partition("*")[0] + "\r\n" for second in range(3))
    assert len(made.read(text.encode("utf-16")).rows) == 3


@pytest.mark.parametrize(
    ("before", "target", "metres", "azimuth"),
    [
        ("", {}, 2 * NM, 30),
        ("", {"unit": "K"}, 2000, 30),
        ("", {"unit": "S"}, 3218.7, 30),
        (sentence("HEHDT,350.0,T"), {"bearing": "30.0,R"}, 2 * NM, 20),
        (sentence("HCHDG,100.0,1.0,E,3.0,W"), {"bearing": "30.0,R"}, 2 * NM, 128),
    ],
)
def test_ttm_is_placed_from_the_ship(before, target, metres, azimuth):
    feed = read(rmc(NOON), before, ttm(NOON, **target))
    [row] = targets(feed)
    seen, _, distance = Geod(ellps="WGS84").inv(-1, 50, row["lon"], row["lat"])
    assert (seen % 360, distance) == pytest.approx((azimuth, metres), abs=0.1)
    assert (row["speed"], row["course"]) == pytest.approx((6 * metres / 2 / 3600, 120), rel=1e-4)
    assert feed.names == {"07": "PILOT"}


def test_ttm_that_cannot_be_placed_says_why():
    feed = read(rmc(NOON), ttm(NOON, bearing="30.0,R"), ttm(NOON + 100))
    assert not targets(feed)
    assert sorted(reason.split()[-1] for reason in feed.skipped) == ["fix", "ship"]


def test_ttm_alone_is_a_radar_and_a_site_puts_it_on_the_earth():
    lines = ttm(NOON), ttm(NOON + 3)
    assert column(read(*lines), "range") == [2 * NM] * 2
    assert column(read(*lines, site=["50,-1"]), "lat") == pytest.approx([50.0288] * 2, abs=1e-4)


@pytest.mark.parametrize("order", [1, -1])
def test_tll_and_ttm_of_one_plot_make_one_row_at_tlls_position(order):
    tll = sentence(f"RATLL,07,{made.place(50.03, -0.97)},PILOT,{clock(NOON)},T,")
    [row] = targets(read(rmc(NOON), *[tll, ttm(None)][::order]))
    assert (row["lat"], row["lon"], row["course"]) == pytest.approx((50.03, -0.97, 120))


def test_a_lost_targets_number_is_free_for_another():
    statuses = enumerate("TLQ")
    feed = read(rmc(NOON), *(ttm(NOON + second, status=status) for second, status in statuses))
    assert [(row["track"], "speed" in row) for row in targets(feed)] == [
        ("07", True),
        ("07-2", False),
    ]


@pytest.mark.parametrize("kind", [1, 2, 3, 9, 18, 19, 27])
def test_each_kind_of_ais_report_is_read(kind):
    tag = "\\" + checked(f"c:{NOON:.0f}") + "\\"
    [row] = read(tag, ais(2570001, type=kind)).rows
    wanted = {"track": "002570001", "time": NOON, "lat": 50.5, "lon": -1.25, "course": 80}
    assert {name: row[name] for name in wanted} == pytest.approx(wanted, abs=1e-5)
    assert row["speed"] == pytest.approx(12 * KNOT)


def test_what_ais_calls_unknown_is_left_out():
    feed = read(ais(lat=91, lon=181), ais(second=1, speed=102.3), ais(second=2, course=360))
    assert [("speed" in row, "course" in row) for row in feed.rows] == [
        (False, False),
        (True, False),
    ]
    assert feed.skipped == {"with no position": 1}


@pytest.mark.parametrize(
    "line",
    [
        "\\" + checked(f"s:shore,c:{NOON:.0f}") + "\\{}",
        "\\" + checked(f"c:{NOON:.0f}000") + "\\{}",
        f"\\c:{NOON:.0f}*00\\{{}}",
        f"{NOON:.3f} {{}}",
        "2024-03-09 12:00:00,{}",
        "[2024-03-09T13:00:00+01:00] {}",
        "09/03/2024 12:00:00;{}",
        "20240309120000 {}",
        f"{{}},d-080,S0383,t115959.00,T10.2,r003669945,{NOON:.0f}",
        "{} 2024-03-09T12:00:00Z",
        "2024-03-09T12:00:00Z\n{}",
        sentence("PGHP,1,2024,3,9,12,0,0,0,219,,,1,") + "{}",
    ],
)
def test_ais_takes_its_time_from_wherever_it_is_written(line):
    assert column(read(line.format(ais(second=57).strip()) + "\n"), "time") == [NOON]


def test_ais_beside_a_gps_takes_the_minute_from_it_and_the_second_from_itself():
    early = [ais(1 + second, second % 60) for second in range(0, 120, 5)]
    feed = read(*early, rmc(NOON), ais(98, 58), ais(99, 30))
    times = [row["time"] - NOON for row in targets(feed)]
    assert times[:-2] == list(range(-120, 0, 5))
    assert times[-2:] == [-2, 0], "a second that is far off is the transponder's fault"


def test_ais_takes_its_time_from_a_base_station():
    at = {"year": 2024, "month": 3, "day": 9, "hour": 12, "minute": 0, "second": 0}
    [station] = made.ais_lines(type=4, mmsi=2320001, **at)
    assert column(read(ais(1, 57), station, ais(2, 3)), "time") == [NOON - 3, NOON + 3]


@pytest.mark.parametrize("ships", [1, 7])
def test_ais_with_no_time_at_all_counts_the_minutes(ships):
    times = list(range(50, 400, 10 if ships == 1 else 3))
    feed = read(*(ais(1 + index % ships, time % 60) for index, time in enumerate(times)))
    assert column(feed, "time") == times
    assert any("no time but their second" in note for note in feed.notes)


def test_a_few_wrong_seconds_in_a_busy_harbour_do_not_cost_a_minute():
    seconds = [index // 5 for index in range(100)]
    sent = [*seconds[:50], 35, 36, *seconds[52:]]
    times = column(read(*(ais(1 + index, second) for index, second in enumerate(sent))), "time")
    assert times == pytest.approx(seconds, abs=2)


def test_live_ais_is_dated_by_its_arrival_and_its_second():
    lines = [ais(1, 58).encode(), ais(2, 30).encode(), ais(3, 60).encode()]
    rows = made.read_in_pieces(lines, arrived=NOON + 0.5)
    assert [row["time"] for row in rows] == [NOON - 2, NOON + 0.5, NOON + 0.5]


def test_names_come_from_messages_whose_parts_interleave():
    one = made.ais_lines(1, type=5, mmsi=235000001, shipname="MORNING STAR")
    two = made.ais_lines(2, type=5, mmsi=235000002, shipname="EVENING STAR")
    cut = made.ais_lines(3, type=5, mmsi=235000003, shipname="LOST")
    small = made.ais_lines(type=24, mmsi=235000004, partno=0, shipname="DINGHY")
    feed = read(one[0], two[0], ais(), cut[1], one[1], two[1], *small)
    assert list(feed.names.values()) == ["MORNING STAR", "EVENING STAR", "DINGHY"]
    assert feed.skipped.total() == 1


def test_a_time_in_thousandths_is_the_fix_of_the_same_time_in_hundredths():
    finer = sentence(f"GPGLL,{made.place(50, -1)},120000.295,A")
    assert len(read(finer, gga(NOON + 0.3), rmc(NOON + 0.3)).rows) == 1


@pytest.mark.parametrize(
    "stamp",
    [
        "3/14/2024 1:02:03 PM",
        "14-Mar-2024 13:02:03",
        "Thu, 14 Mar 2024 14:02:03 +0100",
        "Thu Mar 14 13:02:03 2024",
        "2024-03-14_13-02-03",
    ],
)
def test_a_loggers_time_may_be_spelled_in_other_ways(stamp):
    assert column(read(f"{stamp} {ais()}"), "time") == [NOON + 5 * 86400 + 3723]


def test_sentences_need_no_line_ends():
    fixes = (gga(NOON + at).strip() + rmc(NOON + at).strip() for at in range(600))
    assert column(read(*fixes), "time") == [NOON + at for at in range(600)]
