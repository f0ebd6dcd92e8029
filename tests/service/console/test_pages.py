import json

import pytest
from playwright.sync_api import Error, expect

from tests.service.console.traffic import add_track, eastbound

HOSTILE_IDS = [
    "<img src=x onerror=alert(1)>",
    "\"'><svg onload=alert(1)>",
    "__proto__",
    "a b?c=d#e&f%2F+",
    "{{*}},\\",
    "航跡 ✈ " + "w" * 120,
]


@pytest.mark.parametrize("path", ["/", "/docs"])
def test_pages_allow_only_their_own_origin(service, path):
    policy = service.http.get(path).headers["content-security-policy"]
    sources = {word for directive in policy.split(";") for word in directive.split()[1:]}
    assert policy.startswith("default-src 'none'")
    assert sources <= {"'none'", "'self'", "'script'", "data:"}


def test_assets_are_revalidated_and_nothing_beside_them_is_served(service):
    asset = service.http.get("/assets/main.js")
    assert asset.headers["content-type"].startswith("text/javascript")
    assert asset.headers["cache-control"] == "no-cache"
    assert service.http.get("/assets/%2e%2e/routes.py").status_code == 404


def test_docs_list_the_routes_and_can_call_them(visit, service):
    page = visit(f"{service.url}/docs").page
    expect(page.locator(".opblock-post [data-path='/v1/tracks']")).to_be_visible()
    health = page.locator(".opblock", has=page.locator("[data-path='/healthz']"))
    health.locator(".opblock-summary-control").click()
    health.get_by_role("button", name="Try it out").click()
    health.get_by_role("button", name="Execute").click()
    expect(health.locator(".live-responses-table tbody .response-col_status")).to_have_text("200")


def test_ids_stay_text(visit, service, client):
    for track_id in HOSTILE_IDS:
        add_track(client, track_id, eastbound(range(3)))
    console = visit(service.url)
    for track_id in HOSTILE_IDS:
        console.select(track_id)
        # Three samples show that the history's address was built correctly.
        expect(console.page.locator("#outlier-share")).to_have_text("0 of 3 ignored")
    assert sorted(console.names.all_text_contents()) == sorted(HOSTILE_IDS)
    assert console.page.locator("main img, main svg").count() == 0


def test_names_and_notes_stay_text(visit, service, client):
    name, note = HOSTILE_IDS[:2]
    add_track(client, "235", eastbound(range(3)), meta={"name": name, note: {"a": note}})
    add_track(client, "236", eastbound(range(3)), meta={"name": {"not": "text"}})
    console = visit(service.url)
    console.select(name)
    expect(console.names).to_have_text([name, "236"])
    expect(console.page.locator("#setup")).to_contain_text("235")
    assert json.loads(console.figure(note).inner_text()) == {"a": note}
    assert console.page.locator("main img, main svg").count() == 0

    client.patch("235", {"meta": {"name": "Red Falcon"}})
    expect(console.page.locator("#selected-name")).to_have_text("Red Falcon")
    console.page.fill("#search", "235")
    expect(console.names).to_have_text(["Red Falcon"])


def test_the_browser_would_refuse_markup(browser, service):
    with browser.new_page() as page:
        page.goto(service.url)
        with pytest.raises(Error, match="TrustedHTML"):
            page.evaluate("document.body.innerHTML = '<b>text</b>'")


def test_a_narrow_screen_does_not_scroll_sideways(visit, service, client):
    add_track(client, "w" * 128, eastbound(range(3)))
    console = visit(service.url, viewport={"width": 340, "height": 700})
    console.select("w" * 128)
    assert console.page.evaluate("document.documentElement.scrollWidth") == 340
