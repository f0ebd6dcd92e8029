"""The accuracy table is only worth reading if the rivals and the scenarios are what they claim."""

import numpy as np
import pytest

from benchmarks.accuracy import rivals
from benchmarks.accuracy.scenarios import SCENARIOS
from benchmarks.accuracy.simulation import RadarSensor, Target
from benchmarks.accuracy.trials import RECORDINGS, as_fixes, recorded
from tests.filters import oracle

H, R = np.eye(2, 4), np.array([[30.0, 10.0], [10.0, 20.0]])
WEIGHTS = {
    rivals.KALMAN: lambda d2, e2: 1,
    rivals.GATE: lambda d2, e2: float(d2 <= 9),
    rivals.HUBER: lambda d2, e2: min(1, 9 / np.sqrt(d2)),
    rivals.WEIGHTED_LIKELIHOOD: lambda d2, e2: 1 / (1 + e2 / 81),
    rivals.FIXED_KERNEL: lambda d2, e2: np.exp(-e2 / 162),
}


@pytest.mark.parametrize("rule", WEIGHTS)
def test_each_rival_is_the_filter_that_it_is_named_after(rule):
    time, _, fixes = SCENARIOS["spikes"].simulate(0)
    found = rivals.track(rivals.Setting(rule, 9.0), 0.2, time, fixes, np.tile(R, (len(time), 1, 1)))
    x, P = np.r_[fixes[0], 0, 0], np.eye(4) * rivals.FIRST_SPEED_STD**2
    P[:2, :2] = R
    for k, y in enumerate(fixes[1:], start=1):
        x, P = oracle.predict(x, P, *oracle.constant_velocity(1, 0.2))
        misfits = oracle.nis(x, P, y, H, R), oracle.nis(x, 0 * P, y, H, R)
        weight = 1 if k < rivals.BELIEVED else WEIGHTS[rule](*misfits)
        if rule == rivals.FIXED_KERNEL:
            x, P = oracle.update(x, P, y, H, R, weight)
        elif weight > 0:
            x, P = oracle.update(x, P, y, H, R / weight)
        np.testing.assert_allclose(found[k], x[:2], atol=1e-6)


def test_rivals_are_told_the_true_covariance_of_a_radar_plot():
    radar, truth = RadarSensor(range_std=40, bearing_std=0.3), np.tile([9e3, -15e3], (20_000, 1))
    plots = radar.measure(truth, np.random.default_rng(0).standard_normal(truth.shape))
    fixes, covariances = as_fixes(radar, plots)
    np.testing.assert_allclose(fixes.mean(axis=0), truth[0], atol=3)
    np.testing.assert_allclose(covariances.mean(axis=0), np.cov(fixes.T), rtol=0.05)


def test_a_recording_is_scored_from_each_tracks_second_row(tmp_path):
    file, _ = next(iter(RECORDINGS.values()))
    rows = ["a,1,3,4,0,0", "b,0,70,0,0,0", "a,0,90,0,0,0", "b,1,1,6,1,1"]
    (tmp_path / file).write_text("\n".join(["track,time,x,y,true_x,true_y", *rows]))
    (trial,) = recorded(tmp_path)
    assert trial.unfiltered_error() == pytest.approx(5)


def test_a_target_has_the_process_noise_that_it_states():
    path = Target(speed=60, process_noise=0.2).path(np.arange(20_000.0), np.random.default_rng(0))
    assert np.diff(path, 2, axis=0).var() == pytest.approx(2 / 3 * 0.2, rel=0.03)


def test_a_target_turns_as_hard_as_it_states():
    target = Target(speed=280, process_noise=0, turn_acceleration=50)
    path = target.path(np.arange(500.0), np.random.default_rng(0))
    assert np.hypot(*np.diff(path, 2, axis=0).T).max() == pytest.approx(50, rel=0.01)
