"""A measured speed, course or range rate."""

import numpy as np
import pytest

from benchmarks.accuracy import ordinary
from filters import (
    ConfigError,
    ConstantVelocity,
    Initial,
    NoKernel,
    Position,
    Radar,
    Status,
    TrackFilter,
)
from tests.filters import oracle
from tests.filters.driving import advance, noisy, rows_for, straight


def run(tf, times, values, extras):
    rows = rows_for(tf, times, values)
    rows[:, tf.extra_columns] = extras
    return advance(tf, rows)


def speed_and_course(velocity):
    return np.c_[np.hypot(*velocity.T), np.degrees(np.arctan2(*velocity.T))]


def town_error(spoil):
    """The RMS error in units of the noise, with each feed's speeds and courses spoilt."""
    squares = []
    for seed in range(10):
        feed, rng = ordinary.simulate("town_1s", seed), np.random.default_rng(seed)
        tf = TrackFilter(ConstantVelocity(), [Position([feed.std] * 2, velocity_std=0.2)])
        extras = spoil(speed_and_course(rng.normal(feed.velocity, 0.2)), rng)
        found = run(tf, feed.time, feed.measured, extras)[:, tf.layout.state][:, :2]
        squares.append(np.square((found - feed.truth) / feed.std)[5:])
    return np.sqrt(np.mean(squares))


def without():
    return town_error(lambda extras, _: extras * np.nan)


def test_it_is_a_second_kalman_update():
    x, P = np.array([0, 0, 3.0, 4]), np.diag([9, 9, 4, 4.0])
    sensor, initial = Position([2, 2], velocity_std=0.5), Initial(x, P, time=0)
    tf = TrackFilter(ConstantVelocity(0.7), [sensor], kernel=NoKernel(), initial=initial)
    y, velocity = np.array([4.0, 3]), np.array([[2.0, 5]])
    found = run(tf, [1], [y], speed_and_course(velocity))
    x, P = oracle.predict(x, P, *oracle.constant_velocity(1, 0.7))
    x, P = oracle.update(x, P, np.r_[y, velocity[0]], np.eye(4), np.diag([4, 4, 0.25, 0.25]))
    oracle.assert_same_belief(found[0, tf.layout.state], tf.layout.covariances(found)[0], x, P)


@pytest.mark.parametrize(
    ("kept", "share"), [([1, 1], 0.6), ([1, np.nan], 0.98), ([np.nan, 1], 1.02)], ids=str
)
def test_speed_and_course_help_and_either_may_be_missing(kept, share):
    assert town_error(lambda extras, _: extras * kept) < share * without()


@pytest.mark.parametrize(
    "spoil",
    [
        lambda extras, _: extras * [3.6, 1],
        lambda extras, _: extras * [1.2, 1],
        lambda extras, _: extras * [0, 0],
        lambda extras, _: extras + np.array([0, 180]),
        lambda extras, rng: extras + [80, 0] * (rng.random((len(extras), 1)) < 0.1),
    ],
    ids=["km/h", "a fifth off", "stuck at zero", "backwards", "spikes"],
)
def test_a_wrong_velocity_does_not_cost_the_position(spoil):
    assert town_error(spoil) < 1.15 * without()


def test_it_has_a_weight_of_its_own():
    times = np.arange(40.0)
    tf = TrackFilter(ConstantVelocity(), [Position([4, 4], velocity_std=0.2)])
    extras = speed_and_course(noisy(np.tile([60.0, 25.0], (40, 1)), 0.2))
    extras[30, 0] = 400
    found = run(tf, times, noisy(straight(times), 4, seed=1), extras)
    assert found[[0, 29, 30, 35], tf.layout.velocity_weight.start].tolist() == [1, 1, 0, 1]
    assert (found[30, tf.layout.status], found[30, tf.layout.weight]) == (Status.UPDATED, 1)


def test_a_range_rate_sharpens_the_speed():
    times = np.arange(0, 200, 4.0)
    positions = straight(times, (120, 90)) + np.array([20_000, 5000])
    distance = np.hypot(*positions.T)
    plots = noisy(np.c_[distance, np.degrees(np.arctan2(*positions.T))], [50, 0.02])
    rates = noisy(positions @ [120, 90] / distance, 0.5, seed=1)
    tf = TrackFilter(ConstantVelocity(), [Radar(50, 0.02, range_rate_std=0.5)])
    heard, unheard = (
        np.std(run(tf, times, plots, np.c_[each, np.nan * rates])[2:, tf.layout.state][:, 2] - 120)
        for each in (rates, np.nan * rates)
    )
    assert heard < unheard / 2


def test_one_axis_has_no_course():
    with pytest.raises(ConfigError, match="velocity_std"):
        TrackFilter(ConstantVelocity(), [Position([4], velocity_std=0.2)])
