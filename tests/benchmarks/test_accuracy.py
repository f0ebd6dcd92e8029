"""The default filter's error on simulated flights: what a change of its constants must keep."""

import numpy as np
import pytest

from benchmarks.accuracy import rivals
from benchmarks.accuracy.scenarios import CRUISER, SCENARIOS
from benchmarks.accuracy.trials import simulated
from filters import ConstantVelocity, Position, track
from tests.filters import oracle

SEEDS = range(20)
GIVEN = CRUISER.process_noise
SETTLED = slice(12, None)

# RMS position errors in metres, about a fifth above what they are.
AUTOMATIC_CEILINGS = {
    "Gaussian noise": 5.1,
    "spikes": 5.8,
    "near spikes": 7.5,
    "heavy tails": 7.4,
    "bursts": 6.8,
    "ghosts": 5.5,
    "understated noise": 11,
    "false start": 5.1,
    "gaps, spikes": 9.4,
    "turns": 6,
    "turns, spikes": 13,
    "walker, 0.1 s radar, spikes": 0.3,
    "drone over a 0.5 s radar, spikes": 4.2,
    "ship, 2.5 s radar, bursts": 20,
    "airliner, 4.8 s radar": 83,
    "airliner, 12 s radar, spikes": 1080,
    "jet, 1 s radar, spikes": 66,
    "jet, 4 s radar": 130,
    "jet, 4 s radar, spikes": 430,
}
GIVEN_CEILINGS = {
    "Gaussian noise": 5,
    "spikes": 5.7,
    "near spikes": 7.4,
    "heavy tails": 6.9,
    "bursts": 5.7,
    "ghosts": 5.3,
    "understated noise": 11,
    "false start": 5,
    "gaps, spikes": 15,
    "turns": 24,
    "turns, spikes": 56,
}


@pytest.mark.parametrize("name", SCENARIOS)
def test_an_automatic_track_keeps_its_accuracy(name):
    assert simulated(name, SEEDS).our_error() < AUTOMATIC_CEILINGS[name]


@pytest.mark.parametrize("name", GIVEN_CEILINGS)
def test_a_track_with_a_given_process_noise_keeps_its_accuracy(name):
    assert simulated(name, SEEDS).our_error(GIVEN) < GIVEN_CEILINGS[name]


@pytest.mark.parametrize(("process_noise", "allowed"), [(GIVEN, 1.02), (None, 1.06)])
def test_little_is_lost_where_the_kalman_filter_is_optimal(process_noise, allowed):
    trial = simulated("Gaussian noise", SEEDS)
    optimal = trial.rival_error(rivals.Setting(rivals.KALMAN), GIVEN)
    assert optimal < trial.our_error(process_noise) < allowed * optimal


@pytest.mark.parametrize("process_noise", [GIVEN, None])
@pytest.mark.parametrize("name", ["Gaussian noise", "spikes"])
def test_smoothing_takes_a_third_off_the_error(name, process_noise):
    trial = simulated(name, SEEDS)
    assert trial.our_error(process_noise, smoothed=True) < 2 / 3 * trial.our_error(process_noise)


@pytest.mark.parametrize("name", ["turns, spikes", "jet, 4 s radar", "false start"])
def test_smoothing_helps_in_turns_and_across_recoveries(name):
    trial = simulated(name, SEEDS)
    assert trial.our_error(smoothed=True) < 0.8 * trial.our_error()


@pytest.mark.parametrize("scale", [0.01, 100])
@pytest.mark.parametrize("name", ["turns, spikes", "gaps, spikes", "false start"])
def test_the_unit_of_length_does_not_matter(name, scale):
    time, _, fixes = SCENARIOS[name].simulate(0)
    usual, scaled = (
        track(time, unit * fixes, Position([5 * unit] * 2), ConstantVelocity(GIVEN * unit**2))
        for unit in (1, scale)
    )
    np.testing.assert_allclose(scaled.state / scale, usual.state, atol=1e-6)


def gaussian_flight(seed):
    """Times, true states and fixes, in three dimensions, of exactly the filter's model."""
    rng, (F, Q) = np.random.default_rng(seed), oracle.constant_velocity(1, GIVEN, axes=3)
    states = [np.array([0, 0, 0, 60.0, 0, 0])]
    for push in rng.multivariate_normal(np.zeros(6), Q, 399):
        states.append(F @ states[-1] + push)
    return np.arange(400), np.array(states), rng.normal(np.array(states)[:, :3], 5)


@pytest.mark.parametrize("process_noise", [GIVEN, None])
def test_spikes_in_one_component_cost_the_others_nothing(process_noise):
    def error(spike_share):
        misses, sensor, model = [], Position([5] * 3), ConstantVelocity(process_noise)
        for time, truth, fixes in map(gaussian_flight, SEEDS):
            rng = np.random.default_rng(len(misses))
            false = (rng.random(len(time)) < spike_share) & (time >= SETTLED.start)
            fixes[false, 0] += rng.choice([-1, 1], false.sum()) * rng.uniform(100, 999, false.sum())
            state = track(time, fixes, sensor, model, per_component=True).state
            misses.append((state - truth)[SETTLED, 1:3])
        return np.sqrt(np.square(misses).mean())

    assert error(0.2) < 1.03 * error(0)


def normalised_errors(process_noise, states):
    for time, truth, fixes in map(gaussian_flight, SEEDS):
        estimates = track(time, fixes, Position([5] * 3), ConstantVelocity(process_noise))
        misses = (estimates.state - truth)[SETTLED, :states, None]
        yield misses.mT @ np.linalg.solve(estimates.covariance[SETTLED, :states, :states], misses)


def test_with_the_right_process_noise_the_covariance_is_honest():
    assert np.mean(list(normalised_errors(GIVEN, 6))) == pytest.approx(6, rel=0.15)


def test_an_automatic_tracks_ellipsoid_is_honest():
    assert 0.9 < np.mean(np.less(list(normalised_errors(None, 3)), 7.815)) < 0.99  # χ² at 95%
