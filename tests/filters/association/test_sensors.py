"""Every kind of sensor, alone and together."""

import numpy as np
import pytest
from pyproj import Geod

from benchmarks.association.running import rows_of
from filters import Geodetic, Position, Radar, Site, Status
from tests.filters.association.scanning import Feed

EARTH = Geod(ellps="WGS84")


def polar(places, station=(0, 0, 0)):
    places = np.asarray(places, float)
    apart = places - station[: places.shape[1]]
    distance = np.linalg.norm(apart, axis=1)
    columns = [distance, np.degrees(np.arctan2(apart[:, 0], apart[:, 1])) % 360]
    return np.column_stack([*columns, *np.degrees(np.arcsin(apart[:, 2:].T / distance))])


@pytest.mark.parametrize("axes", [1, 2, 3])
def test_position(axes):
    feed = Feed([Position([2] * axes)])
    start, velocity = np.array([[-400, 0, 50], [300, 90, 900]])[:, :axes], np.full(axes, 5)
    for time in range(40):
        clutter = feed.rng.uniform(-2000, 2000, (3, axes))
        feed.see(time, np.r_[start + velocity * time, clutter])
    assert len(feed.numbers) == 2
    np.testing.assert_allclose(feed.states[:, :axes], start + velocity * 39, atol=4)


def test_height_tells_apart_targets_on_one_ground_track():
    feed = Feed([Position([2, 2, 2])])
    for time in range(30):
        outcome = feed.see(
            time, [[9 * time, 0, 100], [9 * time, 0, 200 if time % 7 < 6 else np.nan]]
        )
    assert feed.numbers == {1, 2}
    heights = outcome.estimates[np.argsort(outcome.detections), feed.layout.state.start + 2]
    np.testing.assert_allclose(heights, [100, 200], atol=4)


@pytest.mark.parametrize("start", [(50, -1), (-20, 179.99), (89.995, 10), (0, 0)])
def test_geodetic_targets_anywhere_and_far_apart(start):
    feed = Feed([Geodetic([2, 2])])
    lats, lons = np.array([start, (-start[0] / 2 - 30, start[1] - 120)]).T
    courses = [0 if start[0] > 89 else 80, 200]
    for time in range(0, 200, 2):
        lon, lat, back = EARTH.fwd(lons, lats, np.array(courses), np.full(2, 15.0 * time))
        noisy = EARTH.fwd(lon, lat, feed.rng.uniform(0, 360, 2), feed.rng.rayleigh(2, 2))
        outcome = feed.scan(time, np.c_[noisy[1], noisy[0]])
    assert feed.numbers == {1, 2}
    order = np.argsort(outcome.detections)
    geo, origins = outcome.estimates[order, feed.layout.geo], outcome.origins[order]
    assert EARTH.inv(lon, lat, geo[:, 1], geo[:, 0])[2].max() < 5
    np.testing.assert_allclose(geo[:, 3], 15, atol=0.5)
    np.testing.assert_allclose((geo[:, 4] - back) % 360, 180, atol=3)
    assert EARTH.inv(lons, lats, origins[:, 1], origins[:, 0])[2].max() < 10
    np.testing.assert_allclose(np.hypot(*feed.states.T[:2]), 15 * 198, atol=15)


def test_a_radar_with_a_site_and_a_geodetic_sensor_share_a_track():
    feed = Feed([Radar(5, 0.05, site=Site(41, 2)), Geodetic([5, 5])], max_speed=100)
    for time in range(60):
        lon, lat, _ = EARTH.fwd(1.98, 41.1, 90, 70 * time)
        bearing, _, distance = EARTH.inv(2, 41, lon, lat)
        if time % 3:
            outcome = feed.see(time, [[lat, lon]], 1, std=4e-5)
        else:
            outcome = feed.see(time, [[distance, bearing % 360]], 0, std=[5, 0.05])
    assert feed.numbers == {1}
    np.testing.assert_allclose(outcome.origins, [[41, 2]])
    np.testing.assert_allclose(outcome.estimates[0, feed.layout.geo][:2], [lat, lon], atol=1e-4)


def test_a_flat_radar_adds_to_the_tracks_of_one_with_elevation():
    station = (3000, 0, 20)
    feed = Feed([Radar(5, 0.05, 0.05), Radar(5, 0.05, position=station)], max_speed=150)
    for time in range(60):
        place = [[-2000 + 100 * time, 5000, 4000]]
        if time % 2 == 0 or time < 8:
            feed.see(time, polar(place), 0, std=[5, 0.05, 0.05])
        else:
            assert feed.see(time, polar(place, station)[:, :2], 1, std=[5, 0.05]).assignments == 1
    assert feed.numbers == {1}
    np.testing.assert_allclose(feed.states[:, :3], place, atol=15)


def test_a_moving_platform():
    feed, places = Feed([Radar(2, 0.2)]), [[-200, 300], [500, -400]]
    for time in range(60):
        station = (15 * time - 400, 0)
        noise = feed.rng.normal(0, 1, (2, 2)) * [2, 0.2]
        rows = rows_of(feed.tracker, polar(places, station) + noise)
        rows[:, 6:8] = station
        feed.step(time, rows)
    assert feed.numbers == {1, 2}
    np.testing.assert_allclose(feed.states, np.c_[places, np.zeros((2, 2))], atol=3)


@pytest.mark.parametrize("stamp", [0, 4])
@pytest.mark.parametrize("direction", [1, -1])
def test_a_turning_antenna_and_a_target_that_crosses_north(stamp, direction):
    """Going anticlockwise it is seen twice in one turn; clockwise, not at all."""
    feed = Feed([Radar(5, 0.02)], max_speed=300)
    fine = np.arange(0, 160, 0.001)
    path = np.c_[direction * 200 * (fine - 82), np.full(len(fine), 8000)]
    passes = np.flatnonzero(np.diff((polar(path)[:, 1] - 90 * fine) % 360) > 180)
    for turn in range(40):
        seen = passes[fine[passes] // 4 == turn]
        noise = feed.rng.normal(0, 1, (len(seen), 2)) * [5, 0.02]
        rows = rows_of(feed.tracker, polar(path[seen]) + noise)
        rows[:, 0] = fine[seen]
        outcome = feed.step(4 * turn + stamp, rows)
        if turn > 2 and len(seen):
            estimate, taken = outcome.estimates[0], seen[outcome.detections[0]]
            assert estimate[feed.layout.status] == Status.UPDATED
            if estimate[feed.layout.time] == fine[taken]:
                np.testing.assert_allclose(feed.states[0, :2], path[taken], atol=20)
            else:
                assert not len(passes[fine[passes] // 4 == turn - 1])
    assert feed.numbers == {1}


def test_one_false_time_costs_no_track():
    feed = Feed()
    for time in range(30):
        rows = rows_of(feed.tracker, [[10 * time, 0], [10 * time, 300]])
        rows[1, 0] = 1e9 if time == 15 else time
        outcome = feed.step(time, rows)
    assert outcome.assignments.tolist() == [1, 2]
    assert list(feed.times.values()) == [29, 29]


def test_sensors_with_their_own_views_and_rates_hand_a_target_over():
    feed = Feed([Position([2, 2])] * 2)
    for tick in range(1000):
        time = tick / 10
        places = np.array([[10 * time, 0], [0, 900], [500, -50]])[: 3 if time < 70 else 2]
        feed.see(time, places[abs(places[:, 0] - 500) < 200], 1)
        if tick % 20 == 0:
            feed.see(time, places[abs(places[:, 0] - 500) > 150], 0)
    assert len(feed.numbers) == 3
    np.testing.assert_allclose(feed.states[:, :2], [[0, 900], [999, 0]], atol=8)


def test_a_sensor_whose_scans_come_late():
    feed = Feed([Position([2, 2])] * 2)
    for time in range(2, 40):
        feed.see(time, [[15 * time, 0]], 0)
        outcome = feed.see(time - 1.5, [[15 * (time - 1.5), 0]], 1)
    assert feed.numbers == {1}
    assert outcome.assignments.tolist() == [1]
    np.testing.assert_allclose(feed.states, [[15 * 39, 0, 15, 0]], atol=3)


def test_a_detection_with_its_own_large_std_is_taken_and_hardly_moves_the_track():
    feed = Feed()
    for time in range(20):
        feed.see(time, [[10 * time, 0]])
    rows = rows_of(feed.tracker, [[200, 90]])
    rows[0, 4:6] = 60
    assert feed.step(20, rows).assignments.tolist() == [1]
    np.testing.assert_allclose(feed.states[0, :2], [200, 0], atol=4)


def test_an_exact_sensor():
    feed = Feed([Position([0, 0])])
    for time in range(20):
        feed.scan(time, [[10 * time, 0], [900, 900]])
    assert feed.numbers == {1, 2}
    np.testing.assert_allclose(feed.states, [[190, 0, 10, 0], [900, 900, 0, 0]], atol=0.1)
