import math

import pytest
from playwright.sync_api import expect

from tests.service.console.traffic import GPS, add_track, moored


@pytest.fixture
def console(visit, service, client):
    def northbound(knots, **more):
        degrees_a_second = knots * 1852 / 3600 / 111_229
        return [{"time": t, "lat": 50 + degrees_a_second * t, "lon": 0, **more} for t in range(30)]

    add_track(client, "ferry 10", northbound(20), sensor=GPS)
    add_track(client, "ferry 9", northbound(30), sensor=GPS)
    add_track(client, "buoy", moored(50.1, 0.1, range(30)), sensor=GPS)
    add_track(client, "plane", northbound(200, alt=3048), sensor=GPS | {"std": [5, 5, 5]})
    opened = visit(service.url)
    expect(opened.names).to_have_text(["buoy", "ferry 9", "ferry 10", "plane"])
    return opened


def test_it_sorts_both_ways_and_filters(console):
    page = console.page
    page.click("#headings .speed")
    expect(console.names).to_have_text(["buoy", "ferry 10", "ferry 9", "plane"])
    page.click("#headings .speed")
    expect(console.names).to_have_text(["plane", "ferry 9", "ferry 10", "buoy"])
    page.click("#headings .altitude")
    expect(console.names).to_have_text(["plane", "buoy", "ferry 9", "ferry 10"])

    page.select_option("#filter", "moving")
    expect(console.names).to_have_text(["plane", "ferry 9", "ferry 10"])
    expect(console.column("course")).to_have_text(["000°"] * 3)
    console.select("plane")
    page.click("#follow")
    page.click("#zoom-in", click_count=3)
    page.select_option("#filter", "visible")
    expect(console.names).to_have_text(["plane"])


def test_a_ship_that_swings_at_anchor_is_not_moving(console, client):
    drift = [{"time": 180 * n, "lat": 50.2 + 1e-4 * n, "lon": 0} for n in range(-20, 1)]
    latest = add_track(client, "anchored", drift, sensor=GPS)[-1]
    assert math.hypot(*latest["std"][2:]) < latest["geo"]["speed"] < 0.1
    console.select("anchored")
    expect(console.figure("Course")).to_have_text("–")


def test_the_scale_is_round_where_metres_give_way_to_miles(console):
    console.prefer(units="nautical")
    scales = []
    for _ in range(20):
        console.page.click("#zoom-in")
        console.painted()
        scales.append(console.page.inner_text("#scale"))
    assert {"0.2 NM", "0.1 NM", "100 m"} < set(scales)
    assert {scale.split()[0].strip("0.") for scale in scales} == {"1", "2", "5"}


def test_units_change_everywhere_and_are_remembered(console):
    console.select("plane")
    for units, speed, altitude, length in [
        ("metric", "370 km/h", "3,050 m", "km"),
        ("si", "103 m/s", "3,050 m", "km"),
        ("nautical", "200 kn", "3,050 m", "NM"),
        ("aviation", "200 kt", "10,000 ft", "NM"),
    ]:
        console.prefer(units=units)
        expect(console.figure("Speed")).to_have_text(speed)
        expect(console.figure("Altitude")).to_have_text(altitude)
        expect(console.column("speed").last).to_have_text(speed.split()[0])
        expect(console.page.locator("#component")).to_have_value(f"speed, {speed.split()[1]}")
        expect(console.page.locator("#scale")).to_contain_text(length)
    console.page.reload()
    expect(console.figure("Altitude")).to_have_text("10,000 ft")
