"""Automatic process noise."""

import numpy as np
import pytest

from filters import ConstantAcceleration, ConstantVelocity, Position, Radar, TrackFilter, track
from tests.filters.driving import advance, misses, noisy, rows_for, straight

FIXES = Position([10, 10])


def circling(times, speed, rate, begins):
    """East at first, and from `begins` on in a steady turn of `rate` radians a second."""
    angle = rate * np.maximum(0, times - begins)
    east = speed * (np.minimum(times, begins) + np.sin(angle) / rate)
    return np.c_[east, speed / rate * (1 - np.cos(angle))]


def chosen_noise(model, times, fixes):
    tf = TrackFilter(model, [FIXES])
    return advance(tf, rows_for(tf, times, fixes))[:, tf.layout.process_noise]


@pytest.mark.parametrize("model", [ConstantVelocity(), ConstantAcceleration()], ids=repr)
@pytest.mark.parametrize(
    ("speed", "rate", "interval", "std"),
    [(1.4, 0.6, 0.1, 0.2), (8, 0.01, 3, 15), (100, 0.2, 1, 10), (230, 0.03, 5, 50)],
    ids=["walker", "ship", "aerobat", "airliner"],
)
def test_one_default_follows_every_target_through_a_turn(model, speed, rate, interval, std):
    times = np.arange(200) * interval
    positions = circling(times, speed, rate, times[100])
    found = track(times, noisy(positions, std), Position([std, std]), model)
    assert set(found.status[1:]) == {"updated"}
    assert np.sqrt(np.mean(misses(found, positions)[10:] ** 2)) < np.sqrt(2) * std


def test_the_noise_rises_in_a_turn_and_max_acceleration_bounds_it():
    times = np.arange(130.0)
    fixes = noisy(circling(times, 100, 0.2, 100))
    free = chosen_noise(ConstantVelocity(), times, fixes)
    assert np.median(free[105:]) > 30 * np.median(free[50:100])
    gentle = noisy(circling(times, 100, 0.02, 100))
    assert chosen_noise(ConstantVelocity(max_acceleration=3), times, gentle).max() <= 1.1 * 3**2


@pytest.mark.parametrize("model", [ConstantVelocity(None, 0.01), ConstantVelocity(1e-4)], ids=repr)
@pytest.mark.parametrize("interval", [1, 30])
def test_a_wrong_hint_costs_accuracy_and_never_the_track(model, interval):
    times = np.arange(200.0) * interval
    positions = circling(times, 100 / interval, 0.2 / interval, times[100])
    off = misses(track(times, noisy(positions), FIXES, model), positions)
    assert off.max() < 300
    assert np.median(off[110:]) < 20


@pytest.mark.parametrize("model", [ConstantVelocity(), ConstantVelocity(0.5)], ids=repr)
@pytest.mark.parametrize("interval", [0.1, 1, 10])
def test_clean_measurements_are_almost_never_called_outliers(model, interval):
    times = np.arange(5000) * interval
    found = track(times, noisy(straight(times)), FIXES, model)
    assert np.count_nonzero(found.status[1:] != "updated") <= 3


def test_an_understated_noise_is_learnt():
    times = np.arange(600)
    found = track(times, noisy(straight(times), 40), FIXES)
    assert np.mean(found.status[100:] == "outlier") < 0.01
    assert np.median(found.std[100:, 0]) > 10


def test_spikes_are_not_mistaken_for_noise():
    times = np.arange(600)
    fixes = noisy(circling(times, 60, 0.01, 0))
    gappy, spiky = fixes.copy(), fixes.copy()
    gappy[20::3] = np.nan
    spiky[20::3] = noisy(spiky[20::3], 50_000, seed=1)
    with_gaps, with_spikes = (track(times, each, FIXES).std[100:, 0] for each in (gappy, spiky))
    assert np.median(with_spikes) < 1.2 * np.median(with_gaps)


@pytest.mark.parametrize("off_course", [7000, 30_000])
def test_after_a_long_gap_a_reliable_sensor_is_believed(off_course):
    times = np.r_[0:600:10, 2200]
    positions = straight(times, (5.0, 0.0))
    positions[-1, 1] += off_course
    found = track(times, noisy(positions), FIXES)
    assert misses(found, positions)[-1] < 40
    np.testing.assert_allclose(found.std[-1, :2], 10, rtol=0.2)


@pytest.mark.parametrize("algorithm", ["1", "1a"])
def test_another_algorithm_gives_the_same_track(algorithm):
    times = np.arange(80.0)
    fixes = noisy(circling(times, 100, 0.1, 40))
    fixes[25::10] += 900
    stable, other = (track(times, fixes, FIXES, algorithm=each) for each in ("1b", algorithm))
    np.testing.assert_allclose(other.state, stable.state, atol=1e-5)


def test_tracks_in_one_batch_are_those_filtered_alone_and_in_pieces():
    tf, rng = TrackFilter(ConstantVelocity(), [Radar(10, 0.1)]), np.random.default_rng(0)
    owners, times = rng.integers(3, size=300), np.arange(300.0)
    plots = rng.normal(np.c_[5000 + 20 * times, 100 * owners], [10, 0.1])
    plots[rng.random(300) < 0.1, 0] += 3000
    rows = rows_for(tf, times, plots)
    together, _ = tf.advance(np.tile(tf.blank_memory(), (3, 1)), owners, rows)
    for owner in range(3):
        memory = tf.blank_memory()
        alone = [advance(tf, row[None], memory=memory)[0] for row in rows[owners == owner]]
        np.testing.assert_array_equal(together[owners == owner], alone)
