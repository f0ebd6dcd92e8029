"""Detections that carry a speed and course, or a range rate."""

import numpy as np
import pytest

from benchmarks.association.running import rows_of
from filters import Geodetic, Position, Radar
from tests.filters.association.scanning import Feed


def moving(feed, time, values, extras):
    rows = rows_of(feed.tracker, values)
    rows[:, feed.tracker.track_filter.extra_columns] = extras
    return feed.step(time, rows)


def boat(feed, speeds):
    for time, speed in enumerate(speeds):
        outcome = moving(feed, time, feed.rng.normal([[10 * time, 0]], 2), [[speed, 90]])
    return outcome.estimates[0, feed.layout.velocity_weight][0]


def test_a_velocity_is_known_from_the_start():
    feed = Feed([Position([2, 2], velocity_std=0.1)])
    assert boat(feed, [10, 10]) > 0.99
    np.testing.assert_allclose(feed.states[0, 2:], [10, 0], atol=0.2)


def test_on_the_earth_too():
    feed = Feed([Geodetic([20, 20], velocity_std=0.1)])
    for time in range(4):
        outcome = moving(feed, time, [[60 + 9e-5 * time, 5]], [[10, 0]])
    assert outcome.estimates[0, feed.layout.geo][3] == pytest.approx(10, abs=0.1)


@pytest.mark.parametrize(
    ("speeds", "trusted"),
    [([10] * 20 + [300], False), ([100] * 30, False), ([10] * 20 + [np.nan], True)],
    ids=["once", "always", "course alone"],
)
def test_a_false_or_missing_speed_costs_no_position(speeds, trusted):
    feed = Feed([Position([2, 2], velocity_std=0.1)])
    assert (boat(feed, speeds) > 0.5) == trusted
    assert feed.last.assignments.tolist() == [1]
    np.testing.assert_allclose(feed.states, [[10 * len(speeds) - 10, 0, 10, 0]], atol=4)


def test_range_rates_tell_apart_targets_that_meet():
    feed = Feed([Radar(20, 0.5, range_rate_std=0.2)])
    for time in range(80):
        ranges = 3000 + np.array([2, -2]) * (time - 40)
        values = feed.rng.normal(np.c_[ranges, [45, 45]], [20, 0.5])
        outcome = moving(feed, time, values, [[2, np.nan], [-2, np.nan]])
        if time == 10:
            first = outcome.assignments.tolist()
        assert time < 10 or outcome.assignments.tolist() == first
    assert sorted(first) == [1, 2]


def test_clutter_at_rest_makes_no_tracks_for_agreeing_on_it():
    feed, counts = Feed([Radar(10, 0.5, range_rate_std=0.1)]), []
    for time in range(100):
        values = feed.rng.uniform([500, 0], [1500, 360], (40, 2))
        counts.append(len(moving(feed, time, values, feed.rng.normal(0, 0.1, (40, 2))).numbers))
    assert np.mean(counts) < 0.1
