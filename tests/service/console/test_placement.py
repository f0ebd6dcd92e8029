"""Every kind of track is drawn where it belongs. An outlier's cross shows where a plot went."""

import math

import numpy as np
import pytest
from playwright.sync_api import expect
from pyproj import Geod
from pytest import approx

from tests.service.console.traffic import GPS, RADAR, add_track, eastbound, plot
from tests.support.api import POSITION

WGS84 = Geod(ellps="WGS84")
TIMES = range(30)
LINEAR = {
    "model": {
        "type": "linear",
        "F": [[1, 0], [0, 1]],
        "Q": [[1e4, 0], [0, 1e4]],
        "labels": ["y", "x"],
    },
    "sensor": {"type": "linear", "H": [[0, 1], [1, 0]], "R": [[100, 0], [0, 100]]},
    "initial": {"state": [0, 0], "covariance": [[100, 0], [0, 100]]},
}
SLANT = {"time": 30, "range": 2000, "bearing": 90, "elevation": 60}

# name: (configuration, measurements, the outlier that follows, where that lies)
LOCAL = {
    "radar off the origin": (
        {"sensor": RADAR | {"position": [-2000, 300]}},
        eastbound(TIMES),
        plot(30, 1000, 2000),
        (-1000, 2300),
    ),
    "moving radar": (
        {"sensor": RADAR},
        [plot(t, 0, 5000) | {"sensor_x": 100 * t, "sensor_y": 0} for t in TIMES],
        plot(30, -1000, 2000) | {"sensor_x": 3000, "sensor_y": 0},
        (2000, 2000),
    ),
    "3-D radar": (
        {"sensor": RADAR | {"elevation_std": 0.1}},
        [row | {"elevation": 0} for row in eastbound(TIMES)],
        SLANT,
        (1000, 0),
    ),
    "named sensors": (
        {"sensor": None, "sensors": {"radar": RADAR, "beacon": POSITION}},
        [row | {"sensor": "radar"} for row in eastbound(TIMES)],
        {"time": 30, "sensor": "beacon", "x": 500, "y": 2000},
        (500, 2000),
    ),
    "one dimension": (
        {"sensor": {"type": "position", "std": [1]}},
        [{"time": t, "x": 100 * t} for t in TIMES],
        {"time": 30, "x": -150},
        (-150, 0),
    ),
    "linear with x and y": (
        LINEAR,
        [{"values": [100 * t, 100 * t]} for t in TIMES],
        {"values": [2500, 300]},
        (2500, 300),
    ),
}


@pytest.mark.parametrize("name", LOCAL)
def test_local_plots(visit, service, client, name):
    config, measurements, outlier, expected = LOCAL[name]
    add_track(client, "a", [*measurements, outlier], **config)
    console = visit(f"{service.url}/#track=a")
    expect(console.page.locator("#outlier-share")).to_have_text("1 of 31 ignored")
    assert console.metres_at(*console.mark("outlier")) == approx(expected, abs=25)


def test_the_papers_radar_is_polar_in_radians(visit, service, client):
    initial = {
        "state": [5e4, 0, 0, 1, 0, 0],
        "covariance": np.diag([1e6, 1, 1, 1e-4, 0, 0]).tolist(),
    }
    measurements = [{"values": [5e4, 1]}] * 20 + [{"values": [2e4, 0.5]}]
    add_track(client, "a", measurements, sensor=None, model="paper_radar", initial=initial)
    console = visit(f"{service.url}/#track=a")
    expect(console.page.locator("#outlier-share")).to_have_text("1 of 21 ignored")
    expected = 2e4 * math.sin(0.5), 2e4 * math.cos(0.5)
    assert console.metres_at(*console.mark("outlier")) == approx(expected, abs=300)


def test_a_state_without_a_position_is_charted_but_not_placed(visit, service, client):
    model = LINEAR["model"] | {"labels": ["heat", "<b>flow</b>"]}
    add_track(client, "a", [{"values": [t, 7]} for t in TIMES], **LINEAR | {"model": model})
    console = visit(f"{service.url}/#track=a")
    expect(console.figure("<b>flow</b>")).to_have_text("29 ± 10")
    expect(console.page.locator("#follow")).to_be_disabled()
    assert console.pixels("track", canvas="state-chart")


def test_earth_tracks_share_one_map_across_the_antimeridian(visit, service, client):
    def sail(lat, lon):
        return [{"time": t, "lat": lat, "lon": lon + 1e-4 * t} for t in TIMES]

    add_track(client, "a local", eastbound(TIMES))
    add_track(client, "b west", sail(-17.02, 179.97), sensor=GPS)
    outlier = {"time": 30, "lat": -17.01, "lon": -179.99}
    add_track(client, "c east", [*sail(-17.0, -179.98), outlier], sensor=GPS)
    console = visit(service.url)
    console.select("b west")
    expect(console.page.get_by_role("button", name="Earth")).to_have_attribute(
        "aria-pressed", "true"
    )
    assert console.place_at(*console.mark("outlier")) == approx((-17.01, -179.99), abs=3e-4)

    console.page.get_by_role("button", name="Local").click()
    console.until(lambda: not console.pixels("outlier"))
    assert len(console.metres_at(100, 100)) == 2


def test_a_radar_site_is_the_centre_of_the_rings(visit, service, client):
    radar = RADAR | {"site": {"lat": 60, "lon": 5}}
    add_track(client, "a", [*eastbound(TIMES), plot(30, 2000, 2000)], sensor=radar)
    console = visit(f"{service.url}/#track=a")
    expect(console.page.locator("#outlier-share")).to_have_text("1 of 31 ignored")
    lon, lat, _ = WGS84.fwd(5, 60, 45, math.hypot(2000, 2000))
    mark = console.mark("outlier")
    assert console.place_at(*mark) == approx((lat, lon), abs=4e-4)
    assert float(console.readout(*mark).rpartition(" at ")[2].rstrip("°")) == approx(45, abs=0.5)


def test_ranges_and_bearings_are_geodesic(visit, service):
    page = visit(service.url).page
    rng = np.random.default_rng(0)
    for lat, lon in (0, 0), (89.9, 40), (-45, 179.9):
        for distance in 1, 1e3, 1e5, 5e5:
            bearing = rng.uniform(0, 360)
            to_lon, to_lat, _ = WGS84.fwd(lon, lat, bearing, distance)
            point, place = page.evaluate(
                """async ([centre, place]) => {
                  const map = new (await import("./assets/geometry/earth.js")).EarthMap(centre);
                  return [map.project(place), map.unproject(map.project(place))];
                }""",
                [[lat, lon], [to_lat, to_lon]],
            )
            expected = [distance * f(math.radians(bearing)) for f in (math.sin, math.cos)]
            assert point == approx(expected, abs=1e-4 * distance)
            assert WGS84.inv(to_lon, to_lat, place[1], place[0])[2] < 1e-4 * distance
