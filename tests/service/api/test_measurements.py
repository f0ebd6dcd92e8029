import time

import numpy as np
import pytest

from tests.support.api import (
    POSITION,
    RADAR,
    create,
    fix,
    fixes,
    post,
    present,
    push,
    refusal,
    statuses,
)

BRIEF = {"track", "seq", "time", "status", "weight", "nis", "state", "std"}
FULL = BRIEF | {"labels", "cholesky", "covariance", "innovation"}
GIVEN = {"type": "constant_velocity", "process_noise": 0.5}


def test_a_radar_plot_starts_a_track_where_it_points(server):
    estimate = push(server, create(server, sensor=RADAR), {"time": 0, "range": 9000, "bearing": 90})
    assert set(estimate) == FULL | {"polar"}
    assert (estimate["seq"], estimate["status"]) == (1, "started")
    assert estimate["labels"] == ["x", "y", "vx", "vy"]
    assert estimate["state"][:2] == pytest.approx([9000, 0], abs=1)
    assert estimate["polar"] == pytest.approx({"range": 9000, "bearing": 90}, rel=1e-4)
    factor = np.array(estimate["cholesky"])
    assert np.allclose(factor @ factor.T, estimate["covariance"])
    assert np.allclose(np.square(estimate["std"]), np.diag(estimate["covariance"]))


def test_an_array_gives_what_single_posts_give(server):
    one, other = create(server), create(server)
    singles = [push(server, one, each) | {"track": other} for each in fixes(range(70))]
    assert push(server, other, fixes(range(70))) == singles
    assert set(push(server, one, fix(99), detail="brief")) == BRIEF
    assert push(server, one, []) == []


def test_a_long_array_gives_what_short_ones_give(server):
    one, other = create(server), create(server)
    whole = push(server, one, fixes(range(4500)), detail="brief")
    pieces = [
        push(server, other, fixes(range(s, s + 1500)), detail="brief") for s in (0, 1500, 3000)
    ]
    assert [each | {"track": one} for piece in pieces for each in piece] == whole


@pytest.mark.parametrize(
    ("body", "named"),
    [
        ({}, "time: required"),
        ({"time": 9, "x": 1}, "y: required"),
        (fix(9, x=True), "x: got true"),
        (fix(9, x="1"), 'x: got "1"'),
        (fix(9, z=1), "third std"),
        (fix(9, range=5), "range: got 5"),
        (fix(9, tmie=5), "tmie: unknown field"),
        (fix(9, sensor="a"), "sensor: "),
        (fix(9, std=[1]), "std: got [1.0]"),
        (fix(9, F=[[1]]), "F: "),
        (fix(9) | {"time": "yesterday"}, "ISO 8601"),
        (fix(9) | {"time": "20240101"}, "ISO 8601"),
        (fix(9) | {"time": -1e300}, "time: got -1e+300"),
        (5, "expected a JSON object"),
        ([fix(9), fix(10, x=[1])], "[1].x"),
        ([fix(9), fix(10), {"time": 11}], "[2].x"),
    ],
)
def test_a_bad_measurement_is_refused_by_name_and_changes_nothing(server, body, named):
    track = create(server)
    before = push(server, track, fix(0))
    assert named in refusal(post(server, track, body))
    assert present(server, track) == before


@pytest.mark.parametrize(
    ("text", "named"),
    [
        ('{"time": 0, "x": NaN, "y": 0}', "x: got nan"),
        ('{"time": 0, "x": 1e999, "y": 0}', "x: got inf"),
        ('{"time": 0,', "not JSON"),
        ("", "nothing"),
        (b"\xff\xfe", "not JSON"),
    ],
)
def test_text_that_is_no_measurement_is_refused(server, text, named):
    path = f"/v1/tracks/{create(server)}/measurements"
    assert named in refusal(server.http.post(path, content=text))


def test_null_components_are_skipped_and_all_null_coasts(server):
    track = create(server)
    assert "too few components" in refusal(post(server, track, fix(0, x=None, y=None)))
    push(server, track, fixes(range(5)))
    partial, coasted = push(server, track, [fix(5, y=None), fix(6, x=None, y=None)])
    assert (partial["status"], partial["innovation"][1]) == ("updated", None)
    assert (coasted["status"], coasted["seq"], coasted["nis"]) == ("coasted", 7, None)


def test_a_measurements_own_noise_is_used(server):
    assert push(server, create(server), fix(0, std=[2, 3]))["std"][:2] == pytest.approx([2, 3])


def test_two_coasts_of_one_second_equal_one_of_two(server):
    def coasted(times):
        rows = fixes([0, 0.1, 5, 5.05]) + [fix(each, x=None, y=None) for each in times]
        return push(server, create(server, model=GIVEN), rows)[-1]["covariance"]

    assert np.allclose(coasted([6.05, 7.05]), coasted([7.05]), rtol=1e-12)


def test_two_sensors_at_one_time_are_both_used(server):
    track = create(server, model=GIVEN, sensors={"radar": RADAR, "camera": POSITION})
    plot = {"time": 0, "sensor": "radar", "range": 5000, "bearing": 90}
    first = push(server, track, plot)
    second = push(server, track, {"time": 0, "sensor": "camera", "x": 5010, "y": 0})
    assert (second["status"], second["seq"]) == ("updated", 2)
    assert second["std"][0] == pytest.approx((50**-2 + 10**-2) ** -0.5, rel=0.01)
    assert ("polar" in first, "polar" in second) == (True, False)
    assert '["radar","camera"]' in refusal(post(server, track, plot | {"sensor": "sonar"}))
    assert "sensor: got null" in refusal(post(server, track, fix(1)))


def test_after_a_long_silence_the_track_is_at_the_fix(server):
    track = create(server)
    push(server, track, fixes(range(20)))
    estimate = push(server, track, {"time": 1e6, "x": 4000, "y": -3000})
    assert estimate["state"][:2] == pytest.approx([4000, -3000], abs=30)


@pytest.mark.parametrize(
    ("wrong", "cause"),
    [(lambda now: now + 3.2e8, "clock"), (lambda now: now * 1e3, "milliseconds")],
)
def test_a_time_far_ahead_is_refused_with_its_likely_cause(server, wrong, cause):
    track, now = create(server), time.time()
    push(server, track, {"time": now - 1, "x": 0, "y": 0})
    assert cause in refusal(post(server, track, {"time": wrong(now), "x": 0, "y": 0}))
    assert push(server, track, {"time": now, "x": 0, "y": 0})["status"] == "updated"
    push(server, create(server, max_future=1e9), {"time": now + 3.2e8, "x": 0, "y": 0})


def test_a_time_is_one_instant_wherever_the_server_is(start_server):
    server = start_server(env={"TZ": "America/New_York"})
    spellings = ["2026-01-31T12:00Z", "2026-01-31T14:00+02:00", "2026-01-31 12:00:00", 1769860800]
    answers = push(server, create(server), [{"time": t, "x": 0, "y": 0} for t in spellings])
    assert [each["time"] for each in answers] == [1769860800] * 4
    assert statuses(answers) == ["started"] + ["duplicate"] * 3
