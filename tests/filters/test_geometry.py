"""The Earth and the radar's beam, against PROJ and plain trigonometry."""

import numpy as np
import pytest
from pyproj import Geod, Proj, Transformer

from filters import ConstantVelocity, Geodetic, Position, Radar, Site, TrackFilter, track
from tests.filters.driving import advance, misses, noisy, rows_for, straight

WGS84 = Geod(ellps="WGS84")
SITES = [Site(41.3, 2.1, 27), Site(-17, 179.9, 800), Site(89.5, -60)]


def plots_of(offsets):
    """The range, bearing and elevation of points east, north and up from a radar."""
    east, north, up = np.transpose(offsets)
    bearing, elevation = np.arctan2(east, north), np.arctan2(up, np.hypot(east, north))
    return np.c_[np.linalg.norm(offsets, axis=1), np.degrees(bearing) % 360, np.degrees(elevation)]


def seen_from(site, lat, lon, alt):
    origin = f"+lat_0={site.lat} +lon_0={site.lon} +h_0={site.alt}"
    steps = f"+step +proj=cart +ellps=WGS84 +step +proj=topocentric +ellps=WGS84 {origin}"
    local = Transformer.from_pipeline(f"+proj=pipeline {steps}")
    return plots_of(np.transpose(local.transform(*np.broadcast_arrays(lon, lat, alt))))


def flight(lat, lon, course, distances):
    lons, lats, _ = WGS84.fwd(*np.broadcast_arrays(lon, lat, course, distances))
    return lats, lons


def test_a_plots_uncertainty_lies_along_and_across_the_beam():
    found = track([0], [[10_000, 30]], Radar(20, 0.5, position=[100, -200]))
    along, across = np.array([[0.5, np.sqrt(0.75)], [np.sqrt(0.75), -0.5]])
    np.testing.assert_allclose(found.state[0, :2], [100, -200] + 10_000 * along)
    spreads = [np.sqrt(unit @ found.covariance[0, :2, :2] @ unit) for unit in (along, across)]
    np.testing.assert_allclose(spreads, [20, 10_000 * np.radians(0.5)], rtol=1e-3)


def test_a_moving_radar_gives_positions_in_the_fixed_frame():
    times = np.arange(30.0)
    target = straight(times, (-40, 10, 2)) + np.array([3000, 500, 900])
    platform = straight(times, (10, 80, 1))
    tf = TrackFilter(ConstantVelocity(), [Radar(5, 0.1, 0.1)])
    rows = rows_for(tf, times, plots_of(target - platform), platforms=platform)
    estimates = advance(tf, rows)
    np.testing.assert_allclose(estimates[-1, tf.layout.state], [*target[-1], -40, 10, 2], atol=0.01)
    np.testing.assert_allclose(tf.polar(estimates, rows), rows[:, 2:4], atol=0.1)


def test_a_target_passes_through_the_zenith():
    times = np.arange(61.0)
    target = straight(times, (100, 0, 0)) + np.array([-3000, 0, 2000])
    found = track(times, noisy(plots_of(target), [10, 0.2, 0.2]), Radar(10, 0.2, 0.2))
    assert set(found.status[1:]) == {"updated"}
    assert misses(found, target)[5:].max() < 30


@pytest.mark.parametrize("missing", [0, 1], ids=["range", "bearing"])
def test_half_a_plot_is_used(missing):
    times = np.arange(40.0)
    target = straight(times, (60, 25, 0)) + np.array([8000, 3000, 0])
    plots = plots_of(target)[:, :2]
    plots[20:, missing] = np.nan
    halves = track(times, plots, Radar(10, 0.1), ConstantVelocity(1))
    plots[20:] = np.nan
    coasted = track(times, plots, Radar(10, 0.1), ConstantVelocity(1))
    assert misses(halves, target[:, :2])[-1] < 1
    assert np.hypot(*halves.std[-1, :2]) < 0.8 * np.hypot(*coasted.std[-1, :2])


@pytest.mark.parametrize("site", SITES, ids=repr)
def test_a_sited_radar_allows_for_slant_range_and_the_earths_curve(site):
    times = np.arange(40) * 4.0
    lats, lons = flight(site.lat, site.lon, 70, 250_000 + 230 * times)
    found = track(times, seen_from(site, lats, lons, 11_000), Radar(10, 0.05, 0.1, site=site))
    lat, lon, alt, speed, _ = found.geo[5:].T
    assert WGS84.inv(lon, lat, lons[5:], lats[5:])[2].max() < 1
    np.testing.assert_allclose(alt, 11_000, atol=1)
    np.testing.assert_allclose(speed, 230, atol=0.2)


@pytest.mark.parametrize("site", SITES, ids=repr)
def test_two_radars_and_a_receiver_agree_on_one_target(site):
    (other_lat,), (other_lon,) = flight(site.lat, site.lon, 120, [90_000])
    other, times = Site(other_lat, other_lon, 300), np.arange(60.0)
    lats, lons = flight(site.lat, site.lon, 70, 60_000 + 200 * times)
    radars = [Radar(10, 0.05, 0.1, site=each) for each in (site, other)]
    tf = TrackFilter(ConstantVelocity(), [*radars, Geodetic([5, 5, 10])])
    views = [seen_from(each, lats, lons, 9000) for each in (site, other)]
    views.append(np.c_[lats, lons, np.full(60, 9000)])
    sensors = np.arange(60) % 3
    estimates = advance(
        tf, rows_for(tf, times, np.choose(sensors[:, None], views), sensors=sensors)
    )
    assert estimates[1:, tf.layout.nis].max() < 0.1
    lat, lon = estimates[5:, tf.layout.geo].T[:2]
    assert WGS84.inv(lon, lat, lons[5:], lats[5:])[2].max() < 1


@pytest.mark.parametrize("site", SITES, ids=repr)
def test_x_and_y_are_on_the_equidistant_map_of_the_first_fix(site):
    times = np.arange(0, 20_000, 20.0)
    lats, lons = flight(site.lat, site.lon, 40, 250 * times)
    found = track(times, np.c_[lats, lons], Geodetic([5, 5]))
    on_map = Proj(proj="aeqd", lat_0=site.lat, lon_0=site.lon, ellps="WGS84")
    expected = np.transpose(on_map(found.geo[:, 1], found.geo[:, 0]))
    np.testing.assert_allclose(found.state[:, :2], expected, atol=1e-3)


def test_a_short_trip_on_the_earth_is_the_same_trip_on_a_flat_map():
    times, model = np.arange(60.0), ConstantVelocity(0.5)
    fixes = noisy(straight(times, (6, 2)), [3, 12])
    fixes -= fixes[0]
    lons, lats = Proj(proj="aeqd", lat_0=50, lon_0=-1, ellps="WGS84")(*fixes.T, inverse=True)
    curved = track(times, np.c_[lats, lons], Geodetic([3, 12]), model)
    flat = track(times, fixes, Position([3, 12]), model)
    np.testing.assert_allclose(curved.state, flat.state, atol=0.01)
    np.testing.assert_allclose(curved.std, flat.std, rtol=1e-3)


@pytest.mark.parametrize("model", [ConstantVelocity(), ConstantVelocity(0.1)], ids=repr)
@pytest.mark.parametrize("false_fix", [(50.8, 54.8), (0, 0.001), (90, 0), (-50.8, 178.9)])
def test_a_fix_anywhere_else_on_the_earth_does_not_move_a_ship(model, false_fix):
    times = np.arange(60) * 10.0
    lats, lons = flight(50.8, -1.1, 100, 6 * times)
    fixes = np.c_[lats, lons]
    fixes[40] = false_fix
    found = track(times, fixes, Geodetic([10, 10]), model)
    assert found.status[40] == "outlier"
    assert WGS84.inv(found.geo[:, 1], found.geo[:, 0], lons, lats)[2].max() < 1


def test_the_first_altitude_may_come_late():
    times = np.arange(40.0)
    fixes = np.c_[*flight(48, 8, 10, 200 * times), np.where(times < 20, np.nan, 11_000)]
    found = track(times, fixes, Geodetic([10, 10, 15]))
    assert set(found.status[1:]) == {"updated"}
    np.testing.assert_allclose(found.geo[20:, 2], 11_000, atol=15)
