import pytest
from playwright.sync_api import expect
from pyproj import Geod
from pytest import approx

from tests.service.console.traffic import GPS, RADAR, plot


def detection(x, y):
    return {name: value for name, value in plot(0, x, y).items() if name != "time"}


def test_detections_come_first_and_then_their_track(visit, service, client):
    client.put_tracker("ferry", {"sensor": RADAR, "max_speed": 150})
    platform = {"sensor_x": 1000, "sensor_y": 0}
    client.push_scan("ferry", {"time": 0, "detections": [detection(0, 5000)], **platform})
    console = visit(service.url)
    assert console.metres_at(*console.mark("detection")) == approx((1000, 5000), abs=30)
    expect(console.page.locator("#welcome")).to_be_hidden()

    scans = [
        {"time": t, "detections": [detection(100 * t, 5000)], **platform} for t in range(1, 30)
    ]
    scans[-1]["detections"].append(detection(1000, 2000))
    client.push_scans("ferry", scans)
    expect(console.names).to_have_text(["ferry-1"])
    console.select("ferry-1")
    expect(console.figure("Time")).to_have_text("29 s")
    expect(console.page.locator("#setup")).to_contain_text("tracker ferry")
    console.until(
        lambda: console.metres_at(*console.mark("detection")) == approx((2000, 2000), abs=30)
    )

    console.prefer(detections=False)
    assert not console.pixels("detection")


@pytest.mark.parametrize("sensor", ["tower", "camera"])
def test_each_sensors_detections_are_placed_on_the_earth(visit, service, client, sensor):
    tower = RADAR | {"site": {"lat": 40, "lon": -40}}
    client.put_tracker("sea", {"sensors": {"tower": tower, "camera": GPS}, "max_speed": 20})
    lon, lat, _ = Geod(ellps="WGS84").fwd(-40, 40, 70, 6000)
    seen = {"tower": {"range": 6000, "bearing": 70}, "camera": {"lat": lat, "lon": lon}}
    client.push_scan("sea", {"time": 0, "sensor": sensor, "detections": [seen[sensor]]})
    console = visit(service.url)
    assert console.place_at(*console.mark("detection")) == approx((lat, lon), abs=3e-4)
