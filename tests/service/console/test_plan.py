import math

import pytest
from playwright.sync_api import expect
from pytest import approx

from tests.service.console.traffic import add_track, eastbound, plot


@pytest.fixture
def console(visit, service, client):
    add_track(client, "north", eastbound(range(40)))
    add_track(client, "south", eastbound(range(40), y=-3000))
    opened = visit(service.url, has_touch=True)
    opened.until(lambda: len(opened.pixels("track")) > 100)
    return opened


def metres_across(console):
    return console.metres_at(400, 300)[0] - console.metres_at(200, 300)[0]


def test_the_mouse_picks_pans_and_zooms(console):
    page = console.page
    held, across = console.metres_at(300, 200), metres_across(console)
    console.point_at(300, 200)
    page.mouse.down()
    console.point_at(380, 250)
    page.mouse.up()
    page.mouse.wheel(0, -400)
    console.until(lambda: metres_across(console) < 0.5 * across)
    assert console.metres_at(380, 250) == approx(held, rel=0.01)

    page.click("#fit")
    console.click_at(*console.pixel_of(3900, -3000))
    expect(page.locator("#selected-name")).to_have_text("south")
    assert page.url.endswith("#track=south")


def test_on_a_phone_no_track_or_name_lies_under_the_buttons(visit, service, client):
    add_track(client, "west", [plot(t, -9000, 1000 + 10 * t) for t in range(9)])
    add_track(client, "a long name", [plot(t, 9000, 6000 - 10 * t) for t in range(9)])
    console = visit(service.url, viewport={"width": 390, "height": 844})
    expect(console.names).to_have_count(2)
    rightmost, _ = max(console.until(lambda: console.pixels("track")))
    assert 300 < rightmost < console.page.locator("#tools").bounding_box()["x"]
    expect(console.page.locator("#legend .ellipse")).to_be_in_viewport(ratio=1)


def test_two_fingers_zoom(console):
    across = metres_across(console)
    session = console.page.context.new_cdp_session(console.page)
    for kind, half_gap in ("touchStart", 50), ("touchMove", 75), ("touchMove", 100):
        fingers = [{"x": 700 + side * half_gap, "y": 300} for side in (-1, 1)]
        session.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": fingers})
    session.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
    assert metres_across(console) == approx(across / 2, rel=0.01)


def test_the_keyboard_does_everything(console):
    page = console.page
    x, across = console.metres_at(300, 300)[0], metres_across(console)
    page.press("#scope", "ArrowRight")
    assert console.metres_at(300, 300)[0] > x
    page.press("#scope", "+")
    assert metres_across(console) == approx(across / 1.5, rel=0.01)

    page.keyboard.press("/")
    page.keyboard.type("OUT")
    expect(console.names).to_have_text(["south"])
    page.keyboard.press("ArrowDown")
    expect(page.locator("#selected-name")).to_have_text("south")

    console.painted()
    page.press("#scope", "f")
    box = page.locator("#scope").bounding_box()
    assert console.metres_at(box["width"] / 2, box["height"] / 2) == approx((3900, -3000), abs=20)
    page.keyboard.press("Escape")
    expect(page.locator("#details")).to_be_hidden()


def test_outliers_and_recoveries_are_marked_where_they_happened(visit, service, client):
    add_track(client, "a", [*eastbound(range(30)), plot(30, -1000, 2000)])
    console = visit(f"{service.url}/#track=a")
    expect(console.page.locator("#outlier-share")).to_have_text("1 of 31 ignored")
    assert console.metres_at(*console.mark("outlier")) == approx((-1000, 2000), abs=25)
    assert console.pixels("outlier", canvas="weight-chart")
    assert console.pixels("outlier", canvas="innovation-chart")

    for measurement in eastbound(range(31, 50), y=3000):
        if (estimate := client.push("a", measurement))["status"] == "recovered":
            break
    expect(console.figure("Status")).to_have_text("recovered")
    assert console.metres_at(*console.mark("recovered")) == approx(estimate["state"][:2], abs=50)


def test_a_plain_kalman_track_has_its_own_colour(console, client):
    assert not console.pixels("plain")
    model = {"type": "constant_velocity", "process_noise": 1}
    add_track(client, "plain", eastbound(range(40), y=0), kernel="none", model=model)
    expect(console.page.get_by_text("Plain Kalman filter")).to_be_visible()
    assert console.pixels("plain")


def test_the_ellipse_is_the_95_percent_region(visit, service, client):
    # Long along the beam, which points to the north-east.
    radar = {"type": "radar", "range_std": 1000, "bearing_std": 1}
    add_track(client, "a", [{"time": 0, "range": 9000, "bearing": 45}], sensor=radar)
    console = visit(service.url)
    console.until(lambda: console.pixels("track"))

    def is_shaded(beyond, aside):
        x, y = ((9000 + beyond + side * aside) / math.sqrt(2) for side in (1, -1))
        _, green, blue = bytes.fromhex(console.colour_at(*console.pixel_of(x, y))[1:])
        return green > 0.8 * blue

    assert is_shaded(2300, 0) and not is_shaded(2600, 0)
    assert is_shaded(-1000, 300) and not is_shaded(-1000, 450)


def test_a_speed_vector_ends_where_the_target_will_be(console):
    console.prefer(vectors="10", names=False, rings=False, grid=False)
    console.page.click("#zoom-out")
    expect(console.page.locator("#legend-vector")).to_have_text("10 s ahead")
    tip = max(console.pixels("track", slack=130))
    assert console.metres_at(*tip)[0] == approx(3900 + 10 * 100, abs=60)

    console.prefer(vectors="0")
    assert console.metres_at(*max(console.pixels("track", slack=130)))[0] < 4200


def test_a_ruler_on_two_tracks_moves_with_them(console, client):
    ends = [console.pixel_of(3900, y) for y in (5000, -3000)]
    console.page.keyboard.press("m")
    for left, top in ends:
        console.click_at(left + 4, top - 4)
    reading = console.page.locator("#reading")
    expect(reading).to_have_text("north to south: 8 km at 180.0°")
    expect(console.page.locator("#details")).to_be_hidden()

    client.push_many("south", eastbound(range(40, 100), y=-3000))
    expect(reading).to_have_text("north to south: 10 km at 143.1°")
    console.page.keyboard.press("Escape")
    expect(reading).to_be_hidden()
