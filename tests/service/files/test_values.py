"""What a column's values say against its header."""

from datetime import datetime, timedelta

import pytest

from service.files import BadRow, FileError
from tests.service.files.journey import START, journey, written
from tests.service.files.reading import column_of, rows, table


def logged(header, template, steps=30, **options):
    return rows(written(header, template, journey(steps=steps)), default_track="solo", **options)


@pytest.mark.parametrize(
    "spelling", ["111", "111.0", "111.00", "111.000000", "1.11E+02", "1.110e+02"]
)
def test_a_whole_number_is_one_track_however_a_float_is_written(spelling):
    assert column_of("track", f"mmsi,time,x\n{spelling},0,1") == ["111"]


def test_other_ids_stay_as_they_are_and_a_rounded_one_is_refused():
    first, second, bad = rows("mmsi,time,x\n1.10,0,1\n007.0,0,1\n2.35E+08,0,1")
    assert (first["track"], second["track"]) == ("1.10", "007.0")
    assert "rounded" in bad.reason


def test_three_zeros_that_may_be_a_thousand_stay():
    assert column_of("track", "mmsi,time,x\n1.000,0,1\n1,0,1\na,0,1") == ["1.000", "1", "a"]


def test_a_snapshot_with_one_row_for_each_id_is_many_tracks():
    content = "id,time,x,y\n" + "".join(f"{n},{n},{n * 37 % 11},{n * 53 % 17}\n" for n in range(20))
    assert column_of("track", content) == [str(n) for n in range(20)]


def test_an_id_that_counts_one_targets_rows_is_named_in_the_refusal():
    with pytest.raises(FileError, match="Column id counts the rows"):
        table(written("id,time,lat,lon", "{n},{time},{lat},{lon}", journey()))


def test_totals_and_a_repeated_header_are_no_evidence():
    header = "callsign,time,lat,lon,track"
    content = written(header, "AB1,{time},{lat},{lon},{course}", journey(steps=4))
    assert column_of("track", f"{content}{header}\nTotal,,,,9000\n") == ["AB1"] * 4


def test_an_empty_track_column_gives_way():
    assert {row["track"] for row in logged("callsign,time,x", ",{time},1")} == {"solo"}


@pytest.mark.parametrize(
    ("header", "good", "bad"),
    [
        ("valid", "true", "False"),
        ("Fix Quality", "1", "0"),
        ("status", "A", "V"),
        ("status", "3D", "No Fix"),
        ("GPSfix", "3DDiff", "NoSoln"),
    ],
)
def test_a_row_that_the_receiver_disowns_is_set_aside(header, good, bad):
    content = f"track,time,lat,lon,{header}\na,0,1,2,{good}\na,1,1,2,{bad}\n"
    kept, disowned = rows(content)
    assert (kept["lat"], disowned.no_fix) == (1, True)
    assert not isinstance(rows(content, column=["fix="])[1], BadRow)


@pytest.mark.parametrize("header", ["fix", "status"])
def test_zeros_beside_a_moving_target_mean_something_else(header):
    assert all(
        isinstance(row, dict) for row in logged(f"time,lat,lon,{header}", "{time},{lat},{lon},0")
    )


def test_the_position_that_ais_gives_for_none_is_no_fix():
    assert rows("mmsi,time,lat,lon\n7,0,91.0,181.0")[0].no_fix


def test_unknown_or_unreadable_aids_cost_only_themselves():
    content = (
        "track,time,lat,lon,sog,cog,accuracy,hdop\na,0,1,2,102.3,360,high,0\na,1,1,2,1,-90,4,2"
    )
    first, second = rows(content)
    assert first.keys() == {"track", "time", "lat", "lon"}
    assert (second["speed"], second["course"]) == (pytest.approx(0.51444, rel=1e-4), 270)


def test_a_dilution_in_hundredths_is_not_believed():
    read = table("track,time,lat,lon,HDop\na,0,1,2,121")
    assert "hdop" not in next(iter(read))
    assert "hdop=0.01" in read.notes[0]


def test_the_time_of_logging_stands_in_for_a_missing_time_of_fix():
    content = "track,time,pos_time,x\na,10,9,1\na,20,,1\na,30,28,1\n"
    assert column_of("time", content) == [9, 20, 28]
    assert column_of("time", content, column=["time=time"]) == [10, 20, 30]


def test_seconds_with_a_gap_are_no_clock():
    times = [*range(1000, 1010), *range(1150, 1159)]
    assert column_of("time", "track,time,x\n" + "".join(f"a,{t},1\n" for t in times)) == times


def test_a_clock_that_has_lost_its_leading_zero():
    read = logged("date,time,x", "{at:%y%m%d}.0,{at.hour}{at:%M%S},1", steps=3)
    assert [row["time"] for row in read] == [START, START + 2, START + 4]


@pytest.mark.parametrize("date", ["%y%m%d", "%Y-%m-%d"])
@pytest.mark.parametrize("first", ["2024-03-14 23:59:30", "2024-03-14 00:00:30"])
def test_a_clock_that_has_lost_its_zeros_around_midnight(date, first):
    moments = [datetime.fromisoformat(f"{first}Z") + timedelta(seconds=5 * n) for n in range(14)]
    lines = [f"a,{at:{date}},{int(f'{at:%H%M%S}')},1\n" for at in moments]
    content = "track,date,time,x\n" + "".join(lines)
    assert column_of("time", content) == [at.timestamp() for at in moments]


def test_seconds_from_a_start_beside_a_date_are_no_clock():
    content = "track,date,time,x\n" + "".join(f"a,240314,{t},1\n" for t in range(40))
    assert column_of("time", content) == list(range(40))


def test_six_digits_are_read_in_the_order_that_keeps_days_together():
    content = "track,date,time,x\na,140324,235959,1\na,150324,000001,1\n"
    before, after = column_of("time", content)
    assert after - before == 2


def test_seconds_that_start_again_with_the_date_are_of_the_day():
    before, after = column_of("time", "track,date,time,x\na,2024-03-14,86399,1\na,2024-03-15,1,1\n")
    assert after - before == 2


def test_a_number_inside_text_does_not_follow_the_other_columns_mark():
    with pytest.raises(FileError, match="--decimal"):
        table("track;time;lat;lon;height\na;0;46,5;6,3;431.200 m")
    with pytest.raises(FileError, match="--decimal"):
        table("track;time;position;alt\na;0;47.312,9.104;4.200")
    content = "track;time;position;alt\na;0,5;47.312,9.104;4.200"
    assert [(row["lat"], row["alt"]) for row in rows(content)] == [(47.312, 4200)]


def test_ndjson_is_judged_as_csv_is():
    line = '{{"hex": "ab", "time": {time}, "lat": {lat}, "lon": {lon}, "track": {course}}}'
    assert [(row["track"], row["course"]) for row in logged("", line)[:2]] == [
        ("ab", 50),
        ("ab", 50.5),
    ]


@pytest.mark.parametrize(
    ("id", "x"), [("1,923", "1.5"), ("1.923", "1,5"), ("1\xa0923", "1,5"), ("\uff11923", "1.5")]
)
def test_an_id_that_is_a_number_is_the_same_however_it_is_spelled(id, x):
    lines = "".join(f"{each};{at};{x}\n" for at, each in enumerate([id, "77", id, id, "NaN"]))
    *good, bad = rows("track;time;x\n" + lines, default_track="solo")
    assert [row["track"] for row in good] == ["1923", "77", "1923", "1923"]
    assert "expected the id of a track" in bad.reason


def test_the_places_where_one_target_stops_are_not_its_tracks():
    moves = [(at, 500 * (at // 20 * 8 + min(at % 20, 8)) + at % 3) for at in range(200)]
    content = "time,x,y,zone_id\n" + "".join(f"{at},{x},5,z{x // 500}\n" for at, x in moves)
    assert set(column_of("track", content, default_track="solo")) == {"solo"}


def test_long_steps_since_a_start_are_pointed_out():
    content = "track,time,x\n" + "".join(f"a,{at}00000,{at}\n" for at in range(1, 9))
    assert any("--unit time=us" in note for note in table(content).notes)
