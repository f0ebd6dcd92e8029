"""Numbers at the edge of what a float, or a covariance, can be."""

import numpy as np
import pytest

from tests.support.api import refusal

F = np.array([[1.0, 1.0], [0.0, 1.0]])
Q = np.array([[0.25, 0.5], [0.5, 1.0]])  # of rank 1
P0 = np.array([[4.0, 1.5], [1.5, 1.0]])
R = np.array([[2.0, 0.9], [0.9, 1.0]])
IDENTITY = np.eye(2)


def linear(Q=Q, P0=P0, H=IDENTITY, R=R, **rest):
    return {
        "model": {"type": "linear", "F": F, "Q": Q},
        "sensor": {"type": "linear", "H": H, "R": R},
        "initial": {"state": [0, 1], "covariance": P0},
    } | rest


def assert_is_one_kalman_step(estimate, y, Q=Q, P0=P0, H=IDENTITY, R=R):
    x, P = F @ [0, 1], F @ P0 @ F.T + Q
    K = P @ H.T @ np.linalg.inv(H @ P @ H.T + R)
    np.testing.assert_allclose(estimate["state"], x + K @ (y - H @ x), atol=1e-12)
    np.testing.assert_allclose(estimate["covariance"], P - K @ H @ P, atol=1e-12)


def test_a_vague_start_and_a_precise_sensor_keep_a_valid_factor(new_track):
    track = new_track(**linear(Q=0 * Q, P0=1e12 * IDENTITY, H=[[1, 0]], R=[[1e-12]]))
    estimates = track.send([{"values": [5 + 2 * k]} for k in range(1, 1001)])
    factors = np.array([estimate["cholesky"] for estimate in estimates])
    assert (factors[:, 0, 1] == 0).all()
    assert (factors[:, [0, 1], [0, 1]] > 0).all()
    np.testing.assert_allclose(estimates[-1]["state"], [2005, 2], atol=1e-6)
    # The standard error at the end of a line fitted to n points.
    assert estimates[-1]["std"][0] == pytest.approx(1e-6 * np.sqrt(3998 / 1001000), rel=1e-3)


@pytest.mark.parametrize(
    "matrices",
    [{}, {"Q": 0 * Q}, {"P0": 0 * P0}, {"Q": 0 * Q, "P0": 0 * P0}, {"R": Q[::-1, ::-1]}],
    ids=["Q of rank 1", "no Q", "no P0", "neither", "R of rank 1"],
)
def test_singular_and_correlated_matrices_give_the_whole_dense_covariance(new_track, matrices):
    estimate = new_track(**linear(kernel="none", **matrices)).send({"values": [1.5, 0.5]})
    assert_is_one_kalman_step(estimate, [1.5, 0.5], **matrices)


@pytest.mark.parametrize(("name", "field"), [("Q", "Q"), ("R", "R"), ("P0", "covariance")])
@pytest.mark.parametrize(
    "matrix",
    [[[-1, 0], [0, 1]], [[1.797e308, 0], [0, 1]], [[1, 0.5], [0.2, 1]], [[1, 2], [2, 1]]],
    ids=["negative", "huge", "asymmetric", "indefinite"],
)
def test_what_is_not_a_covariance_is_refused_by_name(new_track, name, field, matrix):
    assert f".{field}" in refusal(new_track(**linear(**{name: matrix})).created)


@pytest.mark.parametrize("std", [b"-1", b"1.3e154", b"1.8e308"])
def test_a_noise_whose_variance_is_no_number_is_refused_by_name(server, std):
    config = b'{"sensor":{"type":"position","std":[10,%s]}}' % std
    assert "sensor.std" in refusal(server.http.post("/v1/tracks", content=config))


@pytest.mark.parametrize("process_noise", [None, 0.5])
@pytest.mark.parametrize("outlier", [1e7, 1e300])
def test_an_absurd_outlier_leaves_the_track_unharmed(new_track, process_noise, outlier):
    model = {"type": "constant_velocity", "process_noise": process_noise}
    track = new_track(model=model, sensor={"type": "position", "std": [10, 10]})
    track.send_positions(range(20), np.outer(range(20), [30, 40]))
    answer = track.post({"time": 20, "x": outlier, "y": 800})
    if answer.status_code != 422:
        estimate = track.get()["estimate"]
        assert (answer.status_code, estimate["status"]) == (200, "outlier")
        assert estimate["weight"] < 1e-9
    after = track.send({"time": 21, "x": 630, "y": 840})
    assert after["status"] == "updated"
    np.testing.assert_allclose(after["state"], [630, 840, 30, 40], atol=0.1)
    assert max(after["std"]) < 10


@pytest.mark.parametrize(
    ("kernel", "weight"),
    [("adaptive", 1), ("none", 1), ({"type": "fixed", "size": 2}, 1), ("innovation", np.exp(-0.5))],
)
def test_a_measurement_exactly_on_the_prediction_has_a_weight(new_track, kernel, weight):
    estimate = new_track(**linear(kernel=kernel)).send({"values": [1, 1]})
    assert (estimate["state"], estimate["nis"]) == ([1, 1], 0)
    assert estimate["weight"] == pytest.approx(weight, abs=0.01)


@pytest.mark.parametrize(
    "values",
    [b"[1]", b"[1,2,3]", b"[]", b"1", b"[[1,2]]", b"[[1],[2]]", b"[NaN,1]", b"[true,1]", b"{}"],
)
def test_malformed_values_are_refused_and_change_nothing(new_track, values):
    track = new_track(**linear())
    assert track.post(b'{"values":%s}' % values).status_code == 422
    assert track.get()["estimate"] is None


def test_an_empty_measurement_is_not_taken_as_zero(new_track):
    assert new_track(**linear()).post({}).status_code == 422


@pytest.mark.parametrize("algorithm", ["1", "1a", "1b"])
@pytest.mark.parametrize("kept", [0, 1])
def test_a_missing_component_removes_its_row_of_a_correlated_sensor(new_track, algorithm, kept):
    values = [None, None]
    values[kept] = 1.7
    estimate = new_track(**linear(kernel="none", algorithm=algorithm)).send({"values": values})
    assert_is_one_kalman_step(estimate, [1.7], H=IDENTITY[[kept]], R=R[[kept]][:, [kept]])
