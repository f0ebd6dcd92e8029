"""The feed's clock, silent tracks, and playback."""

import re
import time

from playwright.sync_api import expect
from pytest import approx

from tests.service.console.traffic import GPS, add_track, eastbound, moored, plot

NOON = 1_452_600_000  # 2016-01-12 12:00 UTC


def slide_to(console, seconds):
    slider = console.page.locator("#slider")
    slider.focus()
    console.until(lambda: float(slider.get_attribute("min")) <= seconds)
    slider.fill(str(seconds))


def test_silence_is_judged_by_the_feeds_clock_and_the_tracks_own_pace(visit, service, client):
    for name, last, interval in [
        ("current", 0, 2),
        ("fading", -40, 2),
        ("gone", -600, 2),
        ("slow", -300, 180),
    ]:
        times = [NOON + last - interval * step for step in range(4, -1, -1)]
        add_track(client, name, moored(0, 1e-4 * last - 30, times), sensor=GPS)
    console = visit(service.url)
    page = console.page
    expect(page.locator("#clock")).to_contain_text("2016-01-1212:00:00 UTC")
    expect(console.names).to_have_text(["current", "fading", "slow"])
    expect(console.column("age")).to_have_text(["0 s", "40 s", "5 min"])
    expect(page.locator("#list-note")).to_have_text("3 tracks · 1 silent and hidden")
    page.select_option("#filter", "silent")
    expect(console.names).to_have_text(["fading", "gone"])

    page.select_option("#filter", "current")
    page.get_by_role("button", name="Show", exact=True).click()
    expect(console.names).to_have_count(4)
    console.prefer(grid=False, names=False, plots=False)
    current, fading, gone = (console.pixel_of_place(0, 1e-4 * at - 30) for at in (0, -40, -600))
    console.point_at(5, 5)
    console.painted()
    greens = [console.colour_at(*pixel)[3:5] for pixel in (current, fading, gone)]
    assert greens[0] > greens[1] > greens[2] > console.style("scope")[3:5]
    page.press("#scope", "ArrowUp")
    page.press("#scope", "ArrowDown")
    console.prefer(silence="auto")
    assert console.colour_at(*gone) == console.style("scope")


def test_a_present_feed_ages_in_silence_and_a_fast_clock_ages_nobody(visit, service, client):
    now = time.time()
    add_track(client, "ahead", moored(0, -30, [now + 3000]), sensor=GPS)
    add_track(client, "quiet", moored(0, -30.1, [now - 20]), sensor=GPS)
    console = visit(f"{service.url}/#track=quiet")
    age = console.figure("Age")
    expect(age).to_have_text(re.compile(r"^\d+ s$|^1 min$"))
    expect(age).not_to_have_text(age.inner_text(), timeout=90_000)


def test_the_slider_reaches_back_past_what_the_console_holds(visit, service, client):
    add_track(client, "long", eastbound(range(900)), history=1000)
    add_track(client, "early", eastbound(range(150), y=2000))
    add_track(client, "late", eastbound(range(800, 900), y=-2000))
    console = visit(f"{service.url}/#track=long")
    page = console.page
    expect(console.names).to_have_text(["late", "long"])

    slide_to(console, 100.5)
    expect(console.figure("Time")).to_have_text("100 s")
    expect(page.locator("#clock-time")).to_have_text("00:01:40")
    expect(console.names).to_have_text(["early", "long"])
    page.click("#follow")
    box = page.locator("#scope").bounding_box()
    assert console.metres_at(box["width"] / 2, box["height"] / 2) == approx((10_000, 5000), abs=30)

    client.push_many("long", eastbound([900]))
    expect(page.locator("#clock-note")).to_have_text("13 min back")
    expect(console.figure("Time")).to_have_text("100 s")
    page.click("#live")
    expect(console.figure("Time")).to_have_text("900 s")


def test_playback_goes_on_through_more_history_than_one_request_brings(visit, service, client):
    add_track(client, "a", eastbound(range(14_000)), history=14_000)
    console = visit(f"{service.url}/#track=a")
    page = console.page
    expect(console.figure("Time")).to_have_text("13,999 s")
    page.select_option("#pace", "3600")
    slide_to(console, 0)
    expect(console.figure("Time")).to_have_text("0 s")
    page.click("#play")
    ages = set()

    def has_ended():
        ages.add(console.figure("Age").inner_text())
        return page.get_attribute("#live", "aria-pressed") == "true"

    console.until(has_ended, seconds=120)
    assert ages == {"0 s"}


def test_playback_starts_at_the_first_kept_estimate_and_skips_silence(visit, service, client):
    add_track(client, "a", eastbound(range(600)), history=500)
    add_track(client, "a year on", [plot(3e7, 0, 5000)])
    console = visit(f"{service.url}/#track=a")
    page = console.page
    expect(console.figure("Status")).to_have_text("silent")
    page.select_option("#pace", "1")
    page.get_by_role("button", name="Play", exact=True).click()
    expect(console.figure("Time")).to_have_text(re.compile(r"^1[0-4]\d s$"))
    page.select_option("#pace", "600")
    expect(page.locator("#live")).to_have_attribute("aria-pressed", "true")
    expect(page.get_by_role("button", name="Play", exact=True)).to_be_visible()
    expect(console.figure("Time")).to_have_text("599 s")
