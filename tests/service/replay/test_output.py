"""What replay writes beside the state, and what it makes of velocities and altitudes."""

import json
import math
import random
import statistics
from uuid import uuid4

import pytest

from tests.service.files.journey import journey, written


def test_speed_course_and_uncertainty_follow_the_state(replay):
    moments = journey()
    rows = replay(written("time,lat,lon", "{time},{lat},{lon}", moments), "--smooth").rows
    assert list(rows[0])[-6:] == ["lat", "lon", "speed", "course", "position_std", "reason"]
    assert float(rows[15]["speed"]) == pytest.approx(20, abs=1)
    assert float(rows[15]["course"]) == pytest.approx(moments[15].course, abs=3)
    assert 1 < float(rows[15]["position_std"]) < 10


def test_a_local_course_runs_clockwise_from_north(replay):
    last = replay("time,x,y\n" + "".join(f"{t},{-3 * t},{3 * t}\n" for t in range(40))).rows[-1]
    assert float(last["course"]) == pytest.approx(315, abs=1)
    assert float(last["speed"]) == pytest.approx(math.hypot(3, 3), rel=0.02)


def test_keep_carries_other_columns_as_text(replay):
    content = "time,x,note,status,depth\n1,5,=1+1,ok,-4.5\n0,far,b,bad,2\n"
    first, second = replay(content, "--keep").rows
    assert list(first.items())[-3:] == [
        ("note", "'=1+1"),
        ("input_status", "ok"),
        ("depth", "-4.5"),
    ]
    assert (second["status"], second["note"]) == ("invalid", "b")


def test_the_summary_counts_what_was_set_aside_or_too_late(replay):
    lines = written("time,lat,lon,valid", "{time},{lat},{lon},1", journey()).splitlines(True)
    time = lines[20].split(",")[0]
    lines[20:22] = [f"{time},0,0,1\n", lines[21].replace(",1\n", ",0\n")]
    prefix, config = uuid4().hex, '{"history": 0}'
    done = replay("".join(lines), "--prefix", prefix, "--config", config)
    assert [row["reason"] for row in done.rows[18:22]] == ["", "no_fix", "no_fix", ""]
    assert "Set aside: 2 no_fix" in done.stderr

    def rows(times):
        return "time,lat,lon\n" + "".join(f"{float(time) + t},47.3,-8.2\n" for t in times)

    replay(rows(range(100, 400)), "--prefix", prefix, "--append")
    assert "too_late" in replay(rows([0.5]), "--prefix", prefix, "--append").stderr


def test_names_label_the_tracks(replay, server):
    prefix = uuid4().hex
    replay("mmsi,time,lat,lon,VesselName\n7,0,50,1,\n7,9,50,1,SEA STAR\n", "--prefix", prefix)
    assert server.http.get(f"/v1/tracks/{prefix}7").json()["meta"] == {"name": "SEA STAR"}


def overflight(alt_factor, rate_factor):
    """Straight flights past a radar at 6 km, with each one's true ground position."""
    noise, lines, truth = random.Random(2), ["track,time,range,bearing,alt,doppler\n"], []
    for track, y in enumerate((2000, -4000, 7000)):
        for time in range(0, 240, 4):
            x = 200 * time - 24_000
            slant = math.hypot(x, y, 6000)
            bearing = math.degrees(math.atan2(x, y)) % 360 + noise.gauss(0, 0.02)
            cells = (
                slant + noise.gauss(0, 5),
                bearing,
                6000 * alt_factor,
                200 * x / slant * rate_factor,
            )
            lines.append(f"f{track},{time},{','.join(f'{cell:.3f}' for cell in cells)}\n")
            truth.append((x, y))
    return "".join(lines), truth


@pytest.mark.parametrize(("alt", "rate"), [(1, 1), (1 / 0.3048, -1 / 0.514444)])
def test_a_radars_altitude_and_range_rate_are_used_in_the_unit_that_agrees(replay, alt, rate):
    content, truth = overflight(alt, rate)
    done = replay(content)
    assert '"alt_std"' in done.stderr
    assert '"range_rate_std"' in done.stderr
    places = [(float(row["x"]), float(row["y"])) for row in done.rows]
    assert statistics.fmean(map(math.dist, places, truth)) < 60


def test_a_column_that_is_no_altitude_is_left_out(replay):
    assert '"alt_std"' not in replay(overflight(50, 1)[0]).stderr


def test_date_and_site_place_a_table(replay):
    flags = ["--date", "2024-03-14", "--site", "41,2"]
    (row,) = replay("time,range,bearing\n10:00:00,11106,0\n", *flags).rows
    assert float(row["time"]) == 1710410400
    assert float(row["lat"]) == pytest.approx(41.1, abs=1e-3)


def test_http_asks_for_a_speeds_unit_where_it_is_not_metres_a_second(server):
    name = uuid4().hex
    sensor = {"type": "geodetic", "std": [2, 2], "velocity_std": 0.3}
    server.http.put(f"/v1/profiles/{name}", json={"sensor": sensor})
    content = written(
        "track,time,lat,lon,speed,accuracy", name + ",{time},{lat},{lon},{kn},good", journey()
    )
    refusal = server.http.post(f"/v1/measurements?profile={name}", content=content)
    assert "unit=speed=kn" in refusal.json()["detail"]
    response = server.http.post(f"/v1/measurements?profile={name}&unit=speed=kn", content=content)
    assert json.loads(response.headers["Steadytrack-Columns"])["speed"] == "speed (kn)"
    assert response.json()[-1]["geo"]["speed"] == pytest.approx(20, abs=0.5)
