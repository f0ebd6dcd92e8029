import os
from urllib.parse import urlsplit

import pytest

from steadytrack import Client
from tests.service.console.chromium import Console, find_chromium, launch
from tests.support.processes import Server


# Not for the session: Playwright runs an event loop, which would break other tests' asyncio.run.
@pytest.fixture(scope="module")
def browser():
    path = find_chromium()
    if path is None:
        missing = "Chromium is not on PATH, and STEADYTRACK_BROWSER is not set"
        if os.environ.get("STEADYTRACK_REQUIRE_BROWSER") == "1":
            pytest.fail(missing)
        pytest.skip(f"browser tests skipped: {missing}")
    with launch(path) as launched:
        yield launched


@pytest.fixture(scope="session")
def service(tmp_path_factory):
    """The console shows every track, so it cannot share a service with other tests."""
    own = Server(tmp_path_factory.mktemp("console"))
    yield own
    own.close()


@pytest.fixture
def client(service):
    with Client(service.url) as connected:
        yield connected
        for tracker in list(connected.trackers()):
            connected.delete_tracker(tracker["name"])
        for track in list(connected.tracks()):
            connected.delete(track["id"])


@pytest.fixture
def visit(browser):
    """Opens a page. The test fails if it throws, breaks its policy or asks another origin."""
    contexts, faults = [], []

    def open_page(url, also_asks=None, **options):
        def check_origin(request):
            asked = urlsplit(request.url)
            if asked.scheme != "data" and asked.netloc not in (urlsplit(url).netloc, also_asks):
                faults.append(f"asked for {request.url}")

        options.setdefault("viewport", {"width": 1200, "height": 700})
        contexts.append(browser.new_context(**options))
        page = contexts[-1].new_page()
        page.on("request", check_origin)
        page.on("websocket", check_origin)
        page.on("pageerror", lambda error: faults.append(error.stack))
        page.expose_function("reportViolation", faults.append)
        page.add_init_script(
            "addEventListener('securitypolicyviolation',"
            " (event) => reportViolation(`${event.violatedDirective}: ${event.blockedURI}`))"
        )
        page.goto(url)
        return Console(page)

    yield open_page
    for context in contexts:
        context.close()
    assert faults == []
