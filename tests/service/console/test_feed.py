import subprocess

from playwright.sync_api import expect

from steadytrack import Client
from tests.service.console.traffic import add_track, eastbound
from tests.support.api import POSITION
from tests.support.tools import needs_curl


@needs_curl
def test_the_advice_for_an_empty_service_works_as_shown(visit, service, client):
    console = visit(service.url)
    advice = console.page.locator("#first-track")
    expect(advice).to_contain_text("curl")
    subprocess.run(["sh", "-ec", advice.inner_text()], check=True, capture_output=True)
    expect(advice).to_be_hidden()
    console.select("a1")
    expect(console.figure("Position")).to_have_text("50.78000°N 1.25000°W")


def test_tracks_appear_advance_and_go(visit, service, client):
    console = visit(service.url)
    expect(console.connection).to_have_text("Connected")
    client.create({"sensor": POSITION}, id="idle")
    add_track(client, "a", eastbound(range(5)))
    expect(console.names).to_have_text(["a", "idle"])
    console.select("a")
    expect(console.figure("Measurements")).to_have_text("5")

    client.push_many("a", eastbound(range(5, 30)))
    expect(console.figure("Speed")).to_have_text("360 km/h")
    expect(console.figure("Course")).to_have_text("090.0°")
    expect(console.page.locator("#outlier-share")).to_have_text("0 of 30 ignored")

    client.delete("a")
    expect(console.names).to_have_text(["idle"])
    expect(console.page.locator("#details")).to_be_hidden()


def test_a_reused_id_inherits_no_trail(visit, service, client):
    add_track(client, "a", eastbound(range(20)))
    console = visit(f"{service.url}/#track=a")
    expect(console.page.locator("#outlier-share")).to_have_text("0 of 20 ignored")
    client.delete("a")
    add_track(client, "a", eastbound(range(3), y=-900))
    expect(console.page.locator("#outlier-share")).to_have_text("0 of 3 ignored")


def test_a_long_track_is_kept_to_a_bounded_length(visit, service, client):
    add_track(client, "a", eastbound(range(2)))
    console = visit(f"{service.url}/#track=a")
    expect(console.figure("Measurements")).to_have_text("2")
    client.push_many("a", eastbound(range(2, 600)))
    expect(console.figure("Measurements")).to_have_text("600")
    expect(console.page.locator("#outlier-share")).to_have_text("0 of 256 ignored")


def test_past_the_limit_a_track_is_found_by_its_whole_id(visit, start_server):
    server = start_server()
    with Client(server.url) as client:
        client.put_profile("p", {"sensor": POSITION, "history": 0})
        rows = [{"track": f"t{n:04}", "time": 0, "x": n, "y": 0} for n in range(5100)]
        client.bulk(rows, profile="p")
        *_, unlisted = client.tracks()
    page = visit(server.url).page
    expect(page.locator("#totals")).to_have_text("5,000+ tracks")
    assert page.locator(".row").count() < 30
    page.fill("#search", unlisted["id"])
    expect(page.locator(".row")).to_have_count(0)
    page.press("#search", "Enter")
    expect(page.locator("#selected-name")).to_have_text(unlisted["id"])


def test_a_read_key_is_asked_for_once_and_outlasts_a_restart(visit, start_server):
    read_key = "reader/0123+(%41)=="  # No WebSocket subprotocol can hold this as it is.
    server = start_server("--api-key", "writer-0123456789", "--read-key", read_key)
    with Client(server.url, api_key="writer-0123456789") as client:
        add_track(client, "a", eastbound(range(5)))
        console = visit(f"{server.url}/#track=a")
        page, share = console.page, console.page.locator("#outlier-share")

        expect(page.get_by_role("dialog")).to_be_visible()
        expect(page.get_by_text("That key was refused")).to_be_hidden()
        page.fill("#key", "wrong")
        page.press("#key", "Enter")
        expect(page.get_by_text("That key was refused")).to_be_visible()
        page.fill("#key", read_key)
        page.press("#key", "Enter")
        expect(share).to_have_text("0 of 5 ignored")
        page.reload()
        expect(share).to_have_text("0 of 5 ignored")

        server.stop()
        expect(console.connection).to_have_text("Reconnecting")
        # Offline, the page is sure to miss what is sent next.
        page.context.set_offline(True)
        server.start()
        client.push_many("a", eastbound(range(5, 9)))
        page.context.set_offline(False)
        expect(console.connection).to_have_text("Connected")
        expect(share).to_have_text("0 of 9 ignored")

        # Only the socket's estimates count towards the rate.
        client.push_many("a", eastbound(range(9, 50)))
        expect(page.locator("#totals")).to_contain_text("estimates/s")
    assert read_key not in server.log
