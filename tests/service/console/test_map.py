"""The coastline, the grid, a tile server's map and the ruler, on the Earth."""

import io
import re
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from matplotlib.image import imread
from playwright.sync_api import expect
from pyproj import Geod
from pytest import approx

from steadytrack import Client
from tests.service.console.traffic import GPS, add_track, moored

ISLE_OF_WIGHT, SOLENT, HAMPSHIRE = (50.66, -1.31), (50.765, -1.17), (50.9, -1.12)


def add_solent_ships(client):
    add_track(client, "needles", moored(50.6, -1.6), sensor=GPS)
    add_track(client, "chichester", moored(50.95, -0.9), sensor=GPS)


def test_land_and_water_are_where_they_belong(visit, service, client):
    add_solent_ships(client)
    console = visit(service.url)
    expect(console.page.locator("#credit")).to_contain_text("GSHHG")
    console.prefer(grid=False)
    pixels = [console.pixel_of_place(*place) for place in (ISLE_OF_WIGHT, SOLENT, HAMPSHIRE)]
    expected = [console.style(colour) for colour in ("land", "scope", "land")]
    console.until(lambda: [console.colour_at(*pixel) for pixel in pixels] == expected)

    console.prefer(coast=False, grid=True)
    left, top = console.pixel_of_place(50 + 40 / 60, -1 - 20 / 60)
    sea = console.style("scope")
    on_meridian = [console.colour_at(left + aside, top + 25) != sea for aside in range(-5, 6)]
    on_parallel = [console.colour_at(left + 25, top + aside) != sea for aside in range(-5, 6)]
    for line in on_meridian, on_parallel:
        assert sum(line) == sum(line[4:7]) == 1


def test_the_ruler_gives_geodesic_range_and_bearing(visit, service, client):
    add_solent_ships(client)
    console = visit(service.url)
    expect(console.names).to_have_count(2)
    console.prefer(units="nautical")
    pixels = (150, 120), (600, 400)
    (from_lat, from_lon), (to_lat, to_lon) = (console.place_at(*pixel) for pixel in pixels)
    console.page.get_by_role("button", name="Measure").click()
    for pixel in pixels:
        console.click_at(*pixel)
    console.point_at(300, 300)
    console.painted()
    figures = re.fullmatch(r"(.+) NM at (.+)°", console.page.inner_text("#reading")).groups()
    bearing, _, metres = Geod(ellps="WGS84").inv(from_lon, from_lat, to_lon, to_lat)
    assert tuple(map(float, figures)) == approx((metres / 1852, bearing), abs=0.06)


@pytest.fixture
def tile_server():
    """Its map is red west of Greenwich and blue east of it, and only has the north."""

    class Tiles(BaseHTTPRequestHandler):
        def do_GET(self):
            zoom, column, row = map(int, re.findall(r"\d+", self.path))
            if 2 * row >= 2**zoom:
                return self.send_error(404)
            self.send_response(200)
            self.send_header("Content-Type", "image/svg+xml")
            self.end_headers()
            colour = "red" if 2 * column < 2**zoom else "blue"
            svg = "<svg xmlns='http://www.w3.org/2000/svg' width='256' height='256'>"
            body = f"{svg}<rect width='256' height='256' fill='{colour}'/></svg>"
            return self.wfile.write(body.encode())

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Tiles) as server:
        threading.Thread(target=server.serve_forever, args=(0.02,)).start()
        yield f"127.0.0.1:{server.server_port}"
        server.shutdown()


def test_tiles_and_all_else_work_behind_a_prefix(visit, start_server, tile_server):
    server = start_server(
        *("--root-path", "/harbour/tracks", "--tile-credit", "<b>Our</b> charts"),
        *("--tile-url", f"http://{tile_server}/{{z}}/{{x}}/{{y}}.svg"),
    )
    url = f"{server.url}/harbour/tracks"
    console = visit(url, also_asks=tile_server)
    page, asked = console.page, []
    page.on("request", lambda request: asked.append(request.url))
    page.on("websocket", lambda socket: asked.append(socket.url.replace("ws", "http", 1)))
    page.reload()
    expect(page.locator("#first-file")).to_contain_text(f"--url {url}")
    with Client(url) as client:
        add_track(client, "south-west", moored(-0.1, -0.1), sensor=GPS)
        add_track(client, "north-east", moored(0.1, 0.1), sensor=GPS)
    expect(console.names).to_have_count(2)
    expect(page.locator("#credit")).to_contain_text("<b>Our</b> charts")

    places = (0.004, -0.004), (0.004, 0.004), (-0.004, 0.004)
    pixels = [console.pixel_of_place(*place) for place in places]

    def hues():
        # A canvas that holds another origin's images cannot be read by the page.
        image = imread(io.BytesIO(page.locator("#scope").screenshot()))
        excess = [image[round(y), round(x), 0] - image[round(y), round(x), 2] for x, y in pixels]
        return ["red" if each > 0.2 else "blue" if each < -0.3 else None for each in excess]

    console.until(lambda: hues() == ["red", "blue", None])
    assert any("/v1/console/coast/" in each for each in asked)
    assert [each for each in asked if not each.startswith((url, f"http://{tile_server}"))] == []
