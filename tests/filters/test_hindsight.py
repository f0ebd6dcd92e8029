"""Smoothing judges each measurement by the later ones."""

import numpy as np
import pytest

from benchmarks.accuracy import ordinary
from filters import ConstantVelocity, Geodetic, Position, Status, TrackFilter
from filters.smoother import smooth
from filters.smoothing import hindsight
from tests.filters.driving import advance, either_model, noisy, rows_for, straight


def both(model, times, fixes, positions, first=0):
    """The filter's statuses, and how far its estimates and the smoothed ones are off."""
    tf = TrackFilter(model, [Position([5, 5])])
    rows = rows_for(tf, times, fixes)
    filtered = advance(tf, rows)[first:]
    off = [
        np.hypot(*(each[:, tf.layout.state][:, :2] - positions[first:]).T)
        for each in (filtered, smooth(tf, rows[first:], filtered))
    ]
    return filtered[:, tf.layout.status], *off


@either_model
@pytest.mark.parametrize("false", [0, 1])
@pytest.mark.parametrize("offset", [200, 5000, 3e6])
def test_a_false_start_is_left_out(model, false, offset):
    times = np.arange(40.0)
    fixes = noisy(straight(times), 5)
    fixes[false, 1] += offset
    _, filtered, smoothed = both(model, times, fixes, straight(times))
    assert filtered[false] > 0.9 * offset
    assert smoothed.max() < 15


def test_a_first_fix_on_another_continent_is_left_out():
    times, tf = np.arange(40.0), TrackFilter(ConstantVelocity(), [Geodetic([5, 5])])
    places = np.c_[48 + 1e-4 * times, np.full(40, 11)]
    rows, memory = rows_for(tf, times, noisy(places, 4e-5)), tf.blank_memory()
    rows[0, 2:4] = 40, -74
    smoothed = smooth(tf, rows, advance(tf, rows, memory=memory), memory=memory)
    np.testing.assert_allclose(smoothed[:, tf.layout.geo][:, :2], places, atol=2e-4)


def test_a_true_first_fix_from_long_before_is_kept():
    times = np.r_[-86_400, np.arange(40.0)]
    positions = np.vstack([[9000, 3000], straight(times[1:], (10, 0))])
    assert both(ConstantVelocity(), times, noisy(positions, 5), positions)[2].max() < 20


@either_model
@pytest.mark.parametrize("first", [0, 30], ids=["whole", "from the middle"])
def test_a_false_fix_after_a_gap_is_left_out(model, first):
    times = np.r_[0:50, 350:400].astype(float)
    fixes = noisy(straight(times), 5)
    fixes[50] += [900, -600]
    _, filtered, smoothed = both(model, times, fixes, straight(times), first)
    assert filtered[50 - first] > 900
    assert smoothed.max() < 15


@either_model
@pytest.mark.parametrize(("speed", "interval"), [(0, 1), (1.4, 1), (12, 5), (25, 1), (200, 4)])
@pytest.mark.parametrize("travelled", [0, 0.3, 1], ids="{} of the way".format)
@pytest.mark.parametrize("false", [1, 2], ids="{} false".format)
def test_false_fixes_after_a_long_sleep_are_left_out(model, speed, interval, travelled, false):
    awake = interval * np.arange(80.0)
    asleep = 30_000 * (np.arange(80) >= 40)
    positions = straight(awake + travelled * asleep, (0.6 * speed, 0.8 * speed))
    fixes = noisy(positions, 5)
    fixes[40 : 40 + false] += np.multiply([30, -14], max(100, speed * interval))
    assert both(model, awake + asleep, fixes, positions)[2].max() < 25


@either_model
def test_doubted_fixes_are_put_back(model):
    times = np.arange(80.0)
    positions = straight(times)
    positions[40:, 0] += 2000
    status, _, smoothed = both(model, times, noisy(positions, 5), positions)
    assert (status[40:42] == Status.OUTLIER).all()
    assert smoothed.max() < 15


@either_model
def test_an_offset_that_outlasted_the_patience_is_left_out_once_it_has_ended(model):
    times = np.arange(100.0)
    fixes = noisy(straight(times), 5)
    fixes[60:70, 0] += 2000
    _, filtered, smoothed = both(model, times, fixes, straight(times))
    assert filtered[69] > 1900
    assert smoothed.max() < 60


def test_a_day_away_from_home_is_kept():
    times, positions = 300 * np.arange(200.0), np.zeros((200, 2))
    positions[120:180] = 40_000
    assert both(ConstantVelocity(), times, noisy(positions, 5), positions)[2].max() < 25


@pytest.mark.parametrize("name", ["town_30s", "town_120s", "long_parking"])
def test_honest_sparse_fixes_are_kept(name):
    for seed in range(40):
        feed = ordinary.simulate(name, seed)
        unit = 5 / feed.std
        off = both(ConstantVelocity(), feed.time, unit * feed.measured, unit * feed.truth)[2]
        assert off.max() < 30


def test_a_long_track_is_traced_in_pieces_to_the_same_result(monkeypatch):
    times = np.arange(300.0)
    fixes = noisy(straight(times), 5)
    fixes[::17] += 400
    whole = both(ConstantVelocity(), times, fixes, straight(times))[2]
    monkeypatch.setattr(hindsight, "NUMBERS_AT_ONCE", 5000)
    np.testing.assert_array_equal(both(ConstantVelocity(), times, fixes, straight(times))[2], whole)
