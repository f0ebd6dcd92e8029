import math

import pytest

from tests.support.api import (
    POSITION,
    RADAR,
    belief,
    create,
    fix,
    fixes,
    history,
    ok,
    post,
    push,
    refusal,
)

GPS = {"type": "geodetic", "std": [4, 4, 8]}
PLACE = {"time": 0, "lat": 50.8, "lon": -1.3, "alt": 20}
MOVING = POSITION | {"velocity_std": 0.2}
RADIUS_68 = 1.5096  # of a round normal error, in standard deviations


@pytest.mark.parametrize(
    ("fields", "std"),
    [
        ({"std": 2}, [2, 2, 2]),
        ({"accuracy": 100}, [100 / RADIUS_68, 100 / RADIUS_68, 8]),
        ({"vertical_accuracy": 30}, [4, 4, 30]),
        ({"accuracy": 1, "vertical_accuracy": 1}, [4, 4, 8]),
        ({"accuracy": 0, "vertical_accuracy": -1, "hdop": -1}, [4, 4, 8]),
        ({"hdop": 2.5}, [10, 10, 8]),
        ({"hdop": 0.6}, [4, 4, 8]),
        ({"hdop": 5, "accuracy": 10}, [20, 20, 8]),
        ({"std": [1, 50, None], "accuracy": 30}, [30 / RADIUS_68, 50, 8]),
    ],
)
def test_quality_only_widens_the_noise_and_shows_as_it_was_sent(server, fields, std):
    track = create(server, sensor=GPS)
    estimate = push(server, track, PLACE | fields, measurement=True)
    assert estimate["std"][:3] == pytest.approx(std, rel=1e-3)
    assert estimate["measurement"] == PLACE | fields


def test_a_row_keeps_its_quality_when_a_late_one_moves_it(server):
    rows = [fix(time, accuracy=20 * time, id=str(time)) for time in range(6)]
    track = create(server)
    last = push(server, track, [*rows[:2], *rows[3:], rows[2]])[-1]
    assert belief(last) == belief(push(server, create(server), rows)[-1])
    shown = [each["measurement"] for each in history(server, track, smooth=True)]
    assert sorted(shown, key=lambda row: row["time"]) == rows


@pytest.mark.parametrize(
    ("sensor", "row", "words"),
    [
        (POSITION, fix(0, speed=3), "velocity_std"),
        (GPS, PLACE | {"course": 3}, "velocity_std"),
        (RADAR, {"time": 0, "range": 900, "bearing": 4, "range_rate": 3}, "range_rate_std"),
        (RADAR, {"time": 0, "range": 900, "bearing": 4, "alt": 300}, "alt_std"),
        (RADAR, {"time": 0, "range": 900, "bearing": 4, "std": 3}, "2 numbers"),
        (RADAR, {"time": 0, "range": 900, "bearing": 4, "accuracy": 3}, "radar sensor"),
        (POSITION, fix(0, hdop=3), "position sensor"),
        (POSITION, fix(0, std=-1), "none negative"),
    ],
)
def test_a_field_that_the_sensor_cannot_use_is_refused_with_the_cause(server, sensor, row, words):
    assert words in refusal(post(server, create(server, sensor=sensor), row))


def test_a_tables_velocity_is_ignored_without_the_setting(server):
    track = create(server)
    text = f"track,time,x,y,speed,course\n{track},0,1,2,30,90\n"
    response = server.http.post(
        "/v1/measurements?measurement=true", content=text, headers={"content-type": "text/csv"}
    )
    assert ok(response)[0]["measurement"] == {"time": 0, "x": 1, "y": 2}


def test_a_velocity_is_used_and_has_its_own_weight(server):
    track = create(server, sensor=MOVING)
    rows = [fix(time, speed=100, course=90) for time in range(12)]
    answers = push(server, track, rows, measurement=True)
    assert answers[1]["state"][2:] == pytest.approx([100, 0], abs=1)
    assert answers[-1]["velocity_weight"] > 0.5
    assert [each["measurement"] for each in answers] == rows
    wrong = push(server, track, fix(12, speed=900, course=10))
    assert wrong["velocity_weight"] < 0.1 < wrong["weight"]
    assert math.dist(wrong["state"][:2], (1200, 5)) < 20
    assert push(server, track, fix(13))["velocity_weight"] == 0
    assert "velocity_weight" not in push(server, create(server), fix(0))


@pytest.mark.parametrize("more", [{}, {"id": None}])
@pytest.mark.parametrize("unknown", [{"speed": -1, "course": -1}, {"speed": None, "course": None}])
def test_a_velocity_that_a_phone_does_not_know_is_left_out(server, unknown, more):
    rows = [row | unknown | more for row in fixes(range(3))]
    answers = push(server, create(server, sensor=MOVING), rows, measurement=True)
    expected = push(server, create(server, sensor=MOVING), fixes(range(3)), measurement=True)
    assert [a | {"track": 0} for a in answers] == [e | {"track": 0} for e in expected]


def test_a_radar_takes_a_range_rate_and_an_altitude(server):
    sensor = RADAR | {"range_std": 5, "range_rate_std": 0.5, "alt_std": 10}
    rows = []
    for time in range(3):
        ground = 3000 + 200 * time
        slant = math.hypot(ground, 4000)
        plot = {"range": slant, "bearing": 0, "range_rate": 200 * ground / slant, "alt": 4000}
        rows.append({"time": time} | plot)
    last = push(server, create(server, sensor=sensor), rows, measurement=True)[-1]
    assert last["state"][1] == pytest.approx(3400, abs=5)
    assert last["state"][3] == pytest.approx(200, abs=2)
    assert last["measurement"] == rows[-1]


def test_longitudes_from_180_to_360_are_west(server):
    rows = [PLACE | {"time": n, "lon": (359.9998 + n * 1e-4) % 360} for n in range(5)]
    answers = push(server, create(server, sensor=GPS), rows)
    expected = [-2e-4 + n * 1e-4 for n in range(5)]
    assert [each["geo"]["lon"] for each in answers] == pytest.approx(expected, abs=3e-5)


def test_the_reason_for_setting_a_row_aside_is_in_every_answer_for_it(server):
    track = create(server, sensor=GPS, history=0)
    push(server, track, [PLACE | {"time": n, "lat": 50.8 + n * 1e-5} for n in range(70)])
    lost = {"time": 71, "lat": 0, "lon": 0}
    for row, status in ((lost, "coasted"), (lost, "duplicate"), (lost | {"time": 68.5}, "late")):
        answer = push(server, track, row, detail="brief")
        assert (answer["status"], answer["reason"]) == (status, "no_fix")
    assert "reason" not in push(server, track, PLACE | {"time": 0.5})
