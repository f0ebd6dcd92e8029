import json
import subprocess
import sys
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest
from playwright.sync_api import expect

from tests.support.processes import ROOT, environment
from tests.support.tools import needs_curl

EXAMPLES = ROOT / "examples"


def run(*command):
    done = subprocess.run(command, env=environment(), capture_output=True, text=True, check=True)
    return done.stdout.strip().splitlines()


@pytest.fixture
def examples_origin():
    handler = partial(SimpleHTTPRequestHandler, directory=EXAMPLES)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as pages:
        threading.Thread(target=pages.serve_forever, args=(0.02,)).start()
        yield f"http://127.0.0.1:{pages.server_port}"
        pages.shutdown()


@needs_curl
def test_curl(service, client):
    _, _, false_plot, forecast = map(json.loads, run("sh", EXAMPLES / "curl.sh", service.url))
    assert false_plot["status"] == "outlier"
    assert forecast["state"][:2] == pytest.approx([8485, 8485], abs=200)
    assert list(client.tracks()) == []


def test_python(service, client):
    lines = run(sys.executable, EXAMPLES / "client.py", service.url)
    assert [line for line in lines if "outlier" in line] == ["24 s  outlier  weight 0.00"]
    assert "'seq': 10" in lines[-1]
    assert list(client.tracks()) == []


def test_a_page_works_only_where_its_origin_is_allowed(
    browser, service, start_server, examples_origin
):
    allowing = start_server("--allow-origin", examples_origin)
    with browser.new_page() as page:
        page.goto(f"{examples_origin}/browser.html?service={allowing.url}")
        expect(page.locator("#log")).to_contain_text("24 s: outlier")
        expect(page.locator("#log")).to_contain_text("36 s: updated")

        page.goto(f"{examples_origin}/browser.html?service={service.url}")
        expect(page.locator("#log")).to_contain_text(f"--allow-origin {examples_origin}")
