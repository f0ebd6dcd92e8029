import re
from datetime import UTC, datetime

import pytest

from service.files import BadRow, FileError
from tests.service.files.reading import column_of, rows, table

MOMENT = datetime(2024, 3, 14, 15, 4, 5, tzinfo=UTC).timestamp()


def timed(*times):
    return "track;time;x\n" + "".join(f"a;{time};1\n" for time in times)


@pytest.mark.parametrize(
    "spelling",
    [
        "2024-03-14T15:04:05Z",
        "2024-03-14 17:04:05+02:00",
        "2024-03-14 15:04:05 UTC",
        "20240314T150405",
        "2024/03/14 15:04:05",
        "14/03/2024 15:04:05",
        "3/14/2024 3:04:05 PM",
        "14.03.24 15:04:05,0",
        "14-Mar-2024 15:04:05",
        "March 14th, 2024 at 3:04:05 p.m.",
        "Thu, 14 Mar 2024 10:04:05 -0500",
        "Thu Mar 14 15:04:05 2024",
        "14/Mar/2024:15:04:05 +0000",
        "2024年3月14日 15:04:05",
        "1710428645",
        "1710428645000",
        "1710428645000000000",
        "20240314150405",
        "2024-03-14 15:04:05Z.000",
        "2024-03-14 16:04:05 CET",
        "Thu Mar 14 08:04:05 PDT 2024",
        "Thu Mar 14 2024 20:34:05 GMT+0530 (India Standard Time)",
        "2024-03-14T17:04:05+02:00[Europe/Athens]",
        "2024-03-14 23:04:05.000 +0800 CST",
        "2024:03:14 15:04:05Z",
        "14-MAR-24 03.04.05.000000 PM",
        "2024-03-14_15-04-05",
    ],
)
def test_usual_spellings_of_one_moment(spelling):
    assert column_of("time", timed(spelling)) == [MOMENT]


@pytest.mark.parametrize(
    "spelling",
    ["2024-02-30 10:00", "25:00:00", "2024-03-14 10:00 IST", "02:11.2", "soon", "24-03-14 10:00"],
)
def test_a_time_is_never_guessed(spelling):
    (bad,) = rows(timed(spelling))
    assert spelling in bad.reason


def test_date_and_time_in_two_columns():
    assert column_of("time", "track,Time,Date,x\na,15:04:05,14/03/2024,1") == [MOMENT]
    assert column_of("time", "track,date,time,x\na,45365,15:04:05,1") == [MOMENT]
    seconds = "track,date,tod,x\na,2024-03-14,54245,1"
    assert column_of("time", seconds) == [MOMENT]


def test_day_or_month_first_is_asked_when_nothing_tells():
    content = timed("01/02/2024 00:00")
    with pytest.raises(FileError, match=r"line 2.*01/02/2024.*--day-first.*day_first=true"):
        table(content)
    (february,) = column_of("time", content, day_first=True)
    (january,) = column_of("time", content, day_first=False)
    assert february - january == 30 * 86400


def test_one_late_date_settles_the_whole_file():
    read = table(timed(*["12/03/2024 00:00"] * 500, "13/03/2024 00:00"))
    *_, before, last = read
    assert last["time"] - before["time"] == 86400
    assert read.columns["time"] == "time (day first)"


def test_times_of_day_go_through_midnight_in_both_directions():
    forwards = timed("23:59:58", "00:00:01", "23:59:59", "00:00:02.5")
    assert column_of("time", forwards) == [86398, 86401, 86399, 86402.5]
    assert column_of("time", timed("00:00:01", "23:59:58")) == [1, -2]
    assert column_of("time", timed(86399, 1), unit=["time=tod"]) == [86399, 86401]


@pytest.mark.parametrize(
    ("times", "unit", "first"),
    [
        ((200_000_000_000, 200_000_001_000), "ms", 2e8),
        ((45365.6278356481, 45365.6278472222), "excel", MOMENT),
        ((95956, 95957, 95958, 95959, 100000, 100001, 100059, 100100), "hhmmss", 35996),
    ],
)
def test_numbers_that_are_hardly_seconds_need_a_unit(times, unit, first):
    with pytest.raises(FileError, match=f"--unit time={unit}"):
        table(timed(*times))
    assert column_of("time", timed(*times), unit=[f"time={unit}"])[:2] == [first, first + 1]


@pytest.mark.parametrize(
    "spelling",
    [
        *("-33.51", "−33.51", "33.51S", "s 33.51", "33.51° S", "33.51-", "(33.51)", "-33,51"),
        *("33°30'36\"S", "33 30.6 S", "-33:30:36", "33° 30′ 36″ S", "-３３.５１"),
    ],
)
def test_usual_spellings_of_one_latitude(spelling):
    assert column_of("lat", f"track;time;lat;lon\na;0;{spelling};1") == [pytest.approx(-33.51)]


@pytest.mark.parametrize("spelling", ["33.5E", "33.5W", "-33.5S", "33°75'", "3_3", "1.2.3", "N"])
def test_a_latitude_is_never_guessed(spelling):
    assert isinstance(rows(f"track;time;lat;lon\na;0;{spelling};1")[0], BadRow)


def test_hemispheres_in_columns_of_their_own():
    (row,) = rows("track,time,lat,NS,lon,EW\na,0,33.5,S,70.25,W")
    assert (row["lat"], row["lon"]) == (-33.5, -70.25)


def test_a_sign_beside_a_column_of_hemispheres_must_agree():
    row, bad = rows("track,time,lat,NS,lon,EW\na,0,-33.5,S,-70.25,W\na,1,-33.5,N,70.25,W")
    assert (row["lat"], row["lon"]) == (-33.5, -70.25)
    assert isinstance(bad, BadRow)


@pytest.mark.parametrize("missing", ["", "N/A", "NaN", "null", "-", "#N/A"])
def test_a_missing_component_is_null(missing):
    assert column_of("y", f"track,time,x,y\na,0,1,{missing}") == [None]


@pytest.mark.parametrize(
    ("x", "y", "expected"),
    [
        ("1.234,5", "1.200", (1234.5, 1200)),
        ("1,234.5", "1,200", (1234.5, 1200)),
        ("1\xa0234,5", "1,200", (1234.5, 1.2)),
        ("1'234.5", "1.200", (1234.5, 1.2)),
        ("1.234", "1.200", (1.234, 1.2)),
        ("1,234", "1,200", (1.234, 1.2)),
        ("2 km", "3m", (2000, 3)),
    ],
)
def test_one_number_shows_how_the_others_are_written(x, y, expected):
    (row,) = rows(f"track;time;x;y\na;0;{x};{y}")
    assert (row["x"], row["y"]) == expected


@pytest.mark.parametrize(
    ("content", "decimal"),
    [('track,time,x,y\na,0,"1,200",950', "point"), ("track;time;x;y\na;0;1.200;950", "comma")],
)
def test_a_mark_that_could_be_either_is_asked_about(content, decimal):
    with pytest.raises(FileError, match=re.escape("--decimal")):
        table(content)
    assert column_of("x", content, decimal=decimal) == [1200]
