"""One weight for each component. test_algorithms.py compares whole runs with the dense filter."""

import numpy as np
import pytest

from filters import (
    Fixed,
    Geodetic,
    Initial,
    Innovation,
    LinearModel,
    LinearSensor,
    Position,
    Radar,
    track,
)
from tests.filters import oracle
from tests.filters.driving import either_model, noisy, straight

TIMES = np.arange(60)
P = np.array([[4, 1.5, 0.2], [1.5, 1, 0.1], [0.2, 0.1, 2]])
H = np.array([[1, 0.5, 0], [0, 1, -1], [2, 0, 1]])
R = np.array([[1, 0.4, -0.2], [0.4, 2, 0.3], [-0.2, 0.3, 0.5]])


def one_update(y, kernel, R=R, **options):
    still, initial = LinearModel(np.eye(3), np.zeros((3, 3))), Initial(np.zeros(3), P)
    return track(None, [y], LinearSensor(H, R), still, kernel=kernel, initial=initial, **options)


def test_the_gain_is_the_information_forms():
    y = np.array([0.5, 4, -1.5])
    found = one_update(y, Fixed(2), per_component=True)
    weights = np.exp(-(y**2) / np.diag(R) / (2 * 2**2))
    np.testing.assert_allclose(found.weights[0], weights)
    precision = np.sqrt(np.outer(weights, weights)) * np.linalg.inv(R)
    K = np.linalg.solve(np.linalg.inv(P) + H.T @ precision @ H, H.T @ precision)
    kept = np.eye(3) - K @ H
    expected = K @ y, kept @ P @ kept.T + K @ R @ K.T
    oracle.assert_same_belief(found.state[0], found.covariance[0], *expected, tolerance=1e-13)


def test_equal_weights_give_algorithm_1b():
    each, one = (one_update([0.5, 4, -1.5], Innovation(), per_component=p) for p in (True, False))
    oracle.assert_same_belief(
        each.state[0], each.covariance[0], one.state[0], one.covariance[0], tolerance=1e-14
    )


def test_a_weight_of_zero_is_a_missing_component_when_noises_are_independent():
    spiked, missing = (
        one_update([0.5, value, -1.5], Fixed(2), np.diag(np.diag(R)), per_component=True)
        for value in (1e9, np.nan)
    )
    assert spiked.weights[0, 1] == 0
    np.testing.assert_allclose(spiked.state, missing.state, atol=1e-14)
    np.testing.assert_allclose(spiked.covariance, missing.covariance, atol=1e-14)


@either_model
@pytest.mark.parametrize(
    ("sensor", "start", "rate", "std", "component", "spike"),
    [
        (Position([10] * 3), [0, 0, 0], [60, 25, 1], 10, 0, 900),
        (Radar(10, 0.1), [20_000, 30], [60, 0], [10, 0.1], 1, 25),
        (Radar(10, 0.1), [20_000, 30], [60, 0], [10, 0.1], 0, 3000),
        (Geodetic([10] * 3), [48, 8, 4000], [1e-3, 0, -5], [5e-5, 5e-5, 10], 2, 11_000),
    ],
    ids=["x", "bearing", "range", "altitude"],
)
def test_a_spike_costs_only_its_own_component(model, sensor, start, rate, std, component, spike):
    values = noisy(start + straight(TIMES, rate), np.divide(std, 2))
    values[40, component] += spike
    found = track(TIMES, values, sensor, model, per_component=True)
    assert found.status[40] == "outlier"
    assert found.weight[40] == found.weights[40, component] < 1e-3
    assert np.delete(found.weights[40], component).min() > 0.9
    assert set(found.status[41:]) == {"updated"}
