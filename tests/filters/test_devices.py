"""What real devices do to their measurements."""

import numpy as np
import pytest

from filters import (
    ConstantVelocity,
    Geodetic,
    NoKernel,
    Position,
    Radar,
    Reason,
    Site,
    TrackFilter,
    track,
)
from tests.filters.driving import advance, either_model, misses, noisy, rows_for, straight

DEGREE = 111_000.0  # metres, near enough at these latitudes
GPS = Geodetic([4, 4])


def on_earth(positions):
    return np.c_[1 + positions[:, 1] / DEGREE, 30 + positions[:, 0] / DEGREE, positions[:, 2:]]


def earth_misses(geo, positions):
    return DEGREE * np.hypot(*(geo[:, :2] - on_earth(positions)[:, :2]).T)


def rms(values):
    return np.sqrt(np.mean(np.square(values)))


def reasons(sensor, times, values):
    tf = TrackFilter(ConstantVelocity(), [sensor])
    rows = rows_for(tf, times, values)
    return tf.set_aside(rows, advance(tf, rows))


@either_model
def test_null_island_never_pulls_a_track(model):
    times = np.arange(200.0)
    fixes = on_earth(noisy(straight(times), 4))
    fixes[40:180] = 0
    found = track(times, fixes, GPS, model)
    assert set(found.status[40:180]) == {"coasted"}
    assert earth_misses(found.geo, straight(times))[180:].max() < 20
    assert set(reasons(GPS, times, fixes)[40:180]) == {Reason.NO_FIX}


@either_model
def test_a_track_leaves_null_island_at_its_first_fix(model):
    times = np.arange(40.0)
    fixes = on_earth(noisy(straight(times), 4))
    fixes[:12] = 0
    found = track(times, fixes, GPS, model)
    assert earth_misses(found.geo, straight(times))[12:].max() < 20
    assert found.geo[13:, 3].max() < 90


def test_the_papers_kernels_take_rows_as_they_are():
    fixes = on_earth(straight(np.arange(10.0)))
    fixes[5], fixes[8] = 0, fixes[7]
    found = track(np.arange(10), fixes, GPS, ConstantVelocity(1), kernel=NoKernel())
    assert set(found.status[1:]) == {"updated"}


@either_model
@pytest.mark.parametrize(("speed", "interval"), [(30, 1), (230, 1), (230, 10), (25, 0.1)])
def test_stale_repeats_are_coasted_through(model, speed, interval):
    times = np.arange(90.0) * interval
    positions = straight(times, (speed, 0))
    fixes = on_earth(noisy(positions, 4))
    fixes[50:70] = fixes[49]
    found = track(times, fixes, GPS, model)
    assert found.geo[50:, 3].min() > 0.8 * speed
    assert np.flatnonzero(reasons(GPS, times, fixes)).tolist() == list(range(50, 70))


@pytest.mark.parametrize(("speed", "interval"), [(14, 30), (1.5, 1), (30, 10)])
def test_a_target_that_could_have_stopped_has(speed, interval):
    times = np.arange(60.0) * interval
    positions = straight(np.minimum(times, times[39]), (speed, 0))
    fixes = on_earth(noisy(positions, 4))
    fixes[40:] = fixes[39]
    found = track(times, fixes, GPS)
    assert earth_misses(found.geo, positions)[40:].max() < 20
    assert found.geo[-1, 3] < 0.3


def test_a_pointer_that_stops_dead_on_a_pixel_is_not_stale():
    times = np.arange(120) / 30
    positions = straight(np.minimum(times, 2), (600, 100))
    fixes = noisy(positions, 2).round()
    fixes[61:] = fixes[60]
    assert misses(track(times, fixes, Position([2, 2])), positions)[65:].max() < 10


@pytest.mark.parametrize(
    ("decimals", "speed"), [(3, 3), (3, 14), (3, 60), (4, 1.5), (4, 14), (2, 200)]
)
def test_coarse_rounding_is_smoothed_and_not_taken_for_faults(decimals, speed):
    times = np.arange(400.0)
    positions = straight(times, (0.8 * speed, 0.6 * speed))
    fixes = on_earth(noisy(positions, 1)).round(decimals)
    found = track(times, fixes, Geodetic([1, 1]))
    assert set(found.status[150:]) == {"updated"}
    raw = rms(earth_misses(fixes, positions)[150:])
    steps = len(np.unique(fixes[150:], axis=0))  # between few, there is little to go by
    assert rms(earth_misses(found.geo, positions)[150:]) < (0.9 if steps > 20 else 1) * raw


@pytest.mark.parametrize(("rate", "stamp"), [(5, 1), (10, 1), (1, 10), (2.5, 1), (0.2, 30)])
@pytest.mark.parametrize("speed", [2, 30])
def test_fixes_that_share_a_stamp_follow_each_other(rate, stamp, speed):
    times = np.arange(400) / rate
    positions = straight(times, (speed, 0))
    found = track(stamp * (times // stamp), noisy(positions, 2), Position([2, 2]))
    assert rms(misses(found, positions)[60:]) < 2 * np.sqrt(2)
    assert np.median(found.state[60:, 2]) == pytest.approx(speed, rel=0.1)


def test_in_a_sparse_feed_a_second_fix_with_the_same_minute_was_taken_later():
    times = np.sort(np.r_[np.arange(0, 30_000, 600), np.arange(3040, 30_000, 3000)])
    positions = straight(times, (5.0, 1.0))
    found = track(60 * (times // 60), noisy(positions, 5), Position([5, 5]))
    assert misses(found, positions).max() < 30


def test_fixes_that_truly_share_a_time_are_averaged():
    times = np.arange(100.0).repeat(3)
    found = track(times, noisy(straight(times), 2), Position([2, 2]))
    assert rms(misses(found, straight(times))[30:]) < 1.2


@either_model
def test_an_altitude_of_zero_stands_for_none_where_the_track_is_high(model):
    times = np.arange(120.0)
    positions = straight(times, (60.0, 25.0, 0.0)) + np.array([0, 0, 900])
    fixes, sensor = on_earth(noisy(positions, 4)), Geodetic([4, 4, 8])
    fixes[:10, 2] = fixes[50:100, 2] = 0
    found = track(times, fixes, sensor, model)
    assert np.abs(found.geo[10:, 2] - 900).max() < 100
    assert earth_misses(found.geo, positions).max() < 20
    assert set(reasons(sensor, times, fixes)[50:100]) == {Reason.NO_ALTITUDE}


def test_a_ship_may_be_at_zero():
    fixes = on_earth(straight(np.arange(50.0), (5.0, 2.0, 0.0)))
    assert track(np.arange(50), fixes, Geodetic([4, 4, 8])).std[-1, 2] < 8


@pytest.mark.parametrize("site", [None, Site(41, 2, 30)], ids=["local", "on the Earth"])
def test_an_altitude_turns_slant_range_into_ground_range(site):
    times, height = np.arange(0, 200, 4.0), 10_000
    positions = straight(times, (200, 0)) + np.array([-20_000, 1500])
    plots = np.c_[np.hypot(np.hypot(*positions.T), height), np.degrees(np.arctan2(*positions.T))]
    tf = TrackFilter(ConstantVelocity(), [Radar(10, 0.05, site=site, alt_std=15)])
    rows = rows_for(tf, times, noisy(plots, [10, 0.05]))
    rows[:, tf.extra_columns.start + 1] = height + (site.alt if site else 0)
    rows[[20, 21], tf.extra_columns.start + 1] = np.nan, 0
    found = advance(tf, rows)[:, tf.layout.state][:, :2]
    assert np.hypot(*(found - positions).T).max() < 200
