import math
import re

import pytest

from service.files import FileError, ReadOptions
from tests.service.files.reading import column_of, rows, table

RADAR = frozenset({"range", "bearing"})


@pytest.mark.parametrize(
    ("header", "metres"),
    [
        ("Range (km)", 2000),
        ("range_nmi", 3704),
        ("RHO [NM]", 3704),
        ("rangeKm", 2000),
        ("Slant range in feet", 0.6096),
        ("range/m", 2),
    ],
)
def test_a_unit_in_the_header_is_applied(header, metres):
    assert column_of("range", f"track,time,{header},bearing\na,0,2,45") == [metres]


def test_units_come_from_options_or_a_row_and_are_reported():
    read = table("track,time,range,bearing\n,ms,km,rad\na,500,2,1", unit=["range=nmi"])
    assert list(read) == [{"track": "a", "time": 0.5, "range": 3704, "bearing": math.degrees(1)}]
    assert read.columns["range"] == "range (nmi)"


def test_a_factor_stands_for_a_unit():
    assert column_of("x", "track,time,x\na,0,8", unit=["x=0.25"]) == [2]


@pytest.mark.parametrize(
    ("header", "cure"),
    [
        ("track,icao24,time,lat,lon,speed", "column=track=icao24"),
        ("track,time,timestamp,lat,lon,speed", "--column time=timestamp"),
        ("track,time,x,x,y,speed", "--column x=4"),
        ("Ziel,time,range,bearing,a,b", "--column track=HEADER"),
        ("track,when,range,bearing,a,b", "--column time=HEADER"),
        ("track,time,range,baering,a,b", "--column bearing=HEADER"),
        ("track,time,range (furlongs),bearing,a,b", "--unit range=UNIT"),
        ("track,time,value1,value3,a,b", "--column values="),
    ],
)
def test_an_open_question_names_the_option_that_settles_it(header, cure):
    with pytest.raises(FileError, match=re.escape(cure)):
        table(header + "\n1,2,3,4,5,6")


def test_options_choose_and_leave_out_columns():
    content = "TN,time,lat,lon,baroaltitude,geoaltitude\n1,2,3,4,5,6"
    assert column_of("alt", content, column=["track=tn", "alt=geoaltitude"]) == [6]
    assert column_of("alt", content, column=["track=1", "alt=5"]) == [5]
    assert "alt" not in rows(content, column=["track=TN", "alt="])[0]


def test_options_can_name_every_column():
    content = "Bericht\nZiel;Zeit;Abstand (km);Peilung\n7;1;2;3"
    column = ["track=Ziel", "time=Zeit", "range=Abstand (km)", "bearing=Peilung"]
    assert rows(content, column=column) == [{"track": "7", "time": 1, "range": 2000, "bearing": 3}]


def test_columns_that_no_sensor_takes_cannot_be_ambiguous():
    content = "track,time,range,bearing,lat,latitude,lon,range_rate\na,0,1,2,3,4,5,6"
    assert rows(content, fields=RADAR) == [{"track": "a", "time": 0, "range": 1, "bearing": 2}]


def test_a_bare_name_wins_over_the_same_name_with_a_unit():
    read = table("track;TIME;TIME(s);x\na;00:01:03:180;63;1")
    assert [row["time"] for row in read] == [63.18]
    assert "TIME(s)" in read.notes[0]


def test_id_is_the_track_unless_there_is_another():
    assert rows("ID,time,x\n1,0,5") == [{"track": "1", "time": 0, "x": 5}]
    assert rows("ID,mmsi,time,x\n1,2,0,5") == [{"track": "2", "id": "1", "time": 0, "x": 5}]


def test_an_id_that_repeats_is_not_taken_for_a_retry_key():
    with pytest.raises(FileError, match="--column track=id"):
        table("id,mmsi,time,x\n" + "".join(f"{time % 2},2,{time},5\n" for time in range(6)))


def test_a_file_without_a_track_column_can_be_one_track():
    assert column_of("track", "time,x\n0,5", default_track="solo") == ["solo"]


def test_elevation_beside_a_position_is_an_altitude():
    assert column_of("alt", "track,time,lat,lon,elevation\na,0,1,2,300") == [300]


def test_sensors_platforms_and_noise_have_columns():
    content = (
        "track,time,sensor,range,bearing,sensor_x,sensor_y,range_std,bearing_std,x,y,std\n"
        "a,0,radar,100,45,1,2,10,0.5,,,\n"
        "a,1,gps,,,,,,,7,8,3\n"
    )
    radar, gps = rows(content)
    assert (radar["sensor"], radar["sensor_y"], radar["std"]) == ("radar", 2, [10, 0.5])
    assert gps == {
        **{"track": "a", "time": 1, "sensor": "gps", "range": None, "bearing": None},
        **{"x": 7, "y": 8, "std": [3, 3]},
    }


def test_values_are_numbered_or_listed_and_need_no_time():
    assert rows("track,value_2,value_1\na,N/A,1") == [{"track": "a", "values": [1, None]}]
    assert column_of("values", "track,p,q\na,1,2", column=["values=q,p"]) == [[2, 1]]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"column": ["TN"]}, "track=TN"),
        ({"column": ["trak=TN"]}, "'trak'"),
        ({"column": ["track=a", "track=b"]}, "twice"),
        ({"unit": ["range=deg"]}, "not a unit of range"),
        ({"decimal": ";"}, "point or comma"),
    ],
)
def test_a_bad_option_is_explained(options, words):
    with pytest.raises(FileError, match=words):
        ReadOptions.parse(**{"column": [], "unit": [], **options})
