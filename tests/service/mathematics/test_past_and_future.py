"""`history?smooth=true` and `forecast`."""

import numpy as np
import pytest

from tests.filters import oracle
from tests.filters.smoothing_oracle import condition_on_everything, rauch_tung_striebel

GIVEN = {"type": "constant_velocity", "process_noise": 0.4}
POSITION = {"type": "position", "std": [5, 5]}


def column(estimates, name):
    return np.array([estimate[name] for estimate in estimates])


def smoothed(track, **query):
    return track.get("/history", smooth=True, detail="full", **query)["estimates"]


def assert_matches(estimates, expected):
    found = zip(column(estimates, "state"), column(estimates, "covariance"), expected, strict=True)
    for x, P, belief in found:
        oracle.assert_same_belief(x, P, *belief)


@pytest.fixture
def flight(rng):
    times = np.cumsum(rng.uniform(0.5, 1.5, 50))
    fixes = np.outer(times, [30, 10]) + rng.normal(0, 5, (50, 2))
    fixes[[20, 33]] += 700
    return times, fixes


def test_smoothed_history_matches_the_dense_smoother_and_changes_nothing(new_track, flight):
    track = new_track(model=GIVEN, sensor=POSITION)
    filtered = track.send_positions(*flight)
    before = track.get("/history")
    steps = [(*oracle.constant_velocity(dt, 0.4), 0) for dt in np.diff(flight[0], prepend=0)]
    expected = rauch_tung_striebel(column(filtered, "state"), column(filtered, "covariance"), steps)
    assert_matches(smoothed(track)[2:], expected[2:])  # before that, the oracle loses digits
    assert list(column(smoothed(track), "weight")) == list(column(filtered, "weight"))
    assert track.get("/history") == before


def test_smoothing_uses_each_steps_own_matrices_and_control(new_track, rng):
    F, Q = oracle.constant_velocity(1, 0.4, axes=1)
    B, H, R, P = np.array([[0.5], [1]]), np.eye(1, 2), np.eye(1), np.array([[4, 1.5], [1.5, 1]])
    track = new_track(
        model={"type": "linear", "F": F, "Q": Q, "B": B},
        sensor={"type": "linear", "H": H, "R": R},
        initial={"state": [0, 0], "covariance": P},
        kernel="none",
    )
    values, steps = rng.normal(size=(10, 1)), [(F, Q, 0)] * 10
    rows = [{"values": y} for y in values]
    for k in (2, 3, 7):
        (own_F, own_Q), control = oracle.constant_velocity(k, 1, axes=1), rng.normal(size=1)
        rows[k] |= {"F": own_F, "Q": own_Q, "control": control}
        steps[k] = own_F, own_Q, B @ control
    track.send(rows)
    assert_matches(smoothed(track), condition_on_everything(np.zeros(2), P, steps, H, R, values))


def test_a_page_of_smoothed_history_knows_the_later_pages(new_track, flight):
    track = new_track(sensor=POSITION)
    track.send_positions(*flight)
    assert smoothed(track, after=10, limit=5) == smoothed(track)[10:15]


def test_a_late_measurement_is_smoothed_where_it_belongs(new_track, flight):
    (times, fixes), order = flight, np.r_[:25, 26:31, 25, 31:50]
    in_order, shuffled = new_track(sensor=POSITION), new_track(sensor=POSITION)
    in_order.send_positions(times, fixes)
    for k in order:
        shuffled.send_positions(times[[k]], fixes[[k]])
    found = sorted(smoothed(shuffled), key=lambda estimate: estimate["time"])
    np.testing.assert_array_equal(column(found, "state"), column(smoothed(in_order), "state"))
    # A page that begins with it lacks the estimates that follow it in time.
    assert smoothed(shuffled, after=30) == smoothed(shuffled)[30:]


def test_an_earth_track_keeps_its_origin_when_its_first_fix_has_left_the_history(new_track):
    track = new_track(sensor={"type": "geodetic", "std": [5, 5]}, history=10)
    filtered = track.send([{"time": t, "lat": 60 + t / 1e3, "lon": 5} for t in range(100)])
    expected = column(filtered[-10:], "state")
    np.testing.assert_allclose(column(smoothed(track), "state"), expected, atol=0.1)


def test_a_forecast_is_the_dense_prediction(new_track, flight):
    track = new_track(model=GIVEN, sensor=POSITION)
    last = track.send_positions(*flight)[-1]
    x, P = np.array(last["state"]), np.array(last["covariance"])
    predicted = track.get("/forecast", time=last["time"] + 30)
    assert_matches([predicted], [oracle.predict(x, P, *oracle.constant_velocity(30, 0.4))])


@pytest.mark.parametrize("model", [GIVEN, "constant_velocity", "constant_acceleration"])
def test_a_forecast_changes_nothing_and_equals_a_coast(new_track, flight, model):
    track = new_track(model=model, sensor=POSITION)
    track.send_positions(*flight)
    before = track.get()
    predicted = track.get("/forecast", time=90)
    assert track.get() == before
    coasted = track.send({"time": 90, "x": None, "y": None})
    for name in ("time", "status", "state", "covariance"):
        assert predicted[name] == coasted[name]
