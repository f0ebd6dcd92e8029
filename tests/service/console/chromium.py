"""Real Chromium, and the console as a user sees it: text, pixels and the pointer's readout."""

import math
import os
import re
import shutil
import time
from contextlib import contextmanager
from statistics import median

from playwright.sync_api import expect, sync_playwright

_NAMES = ("chromium", "chromium-browser", "google-chrome")
_OFFLINE = (
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-gpu",
    "--disable-quic",
    "--disable-sync",
    "--no-first-run",
)

_PIXELS_OF = """([canvasId, colourName, slack]) => {
  const canvas = document.getElementById(canvasId);
  const copy = new OffscreenCanvas(canvas.width, canvas.height).getContext("2d");
  copy.drawImage(canvas, 0, 0);
  const { data } = copy.getImageData(0, 0, canvas.width, canvas.height);
  const hex = getComputedStyle(canvas).getPropertyValue(`--${colourName}`).trim();
  const colour = [1, 3, 5].map((at) => parseInt(hex.slice(at, at + 2), 16));
  const found = [];
  for (let at = 0; at < data.length; at += 4) {
    if (colour.every((value, channel) => Math.abs(data[at + channel] - value) < slack)) {
      found.push([(at / 4) % canvas.width, Math.floor(at / 4 / canvas.width)]);
    }
  }
  return found;
}"""

expect.set_options(timeout=20_000)


def find_chromium():
    return os.environ.get("STEADYTRACK_BROWSER") or next(
        filter(None, map(shutil.which, _NAMES)), None
    )


@contextmanager
def launch(path):
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=_OFFLINE)
        yield browser
        browser.close()


class Console:
    def __init__(self, page):
        self.page = page
        self.connection = page.locator("#connection")
        self.names = page.locator(".row .name")

    def select(self, track_id):
        self.page.fill("#search", track_id)
        expect(self.names.first).to_have_text(track_id)
        self.page.locator(".row").first.click()
        expect(self.page.locator("#selected-name")).to_have_text(track_id)
        self.page.fill("#search", "")

    def prefer(self, **choices):
        """Sets menus and boxes of the Display panel, by their ids."""
        self.page.click("#show-display")
        for control, choice in choices.items():
            if isinstance(choice, bool):
                self.page.set_checked(f"#{control}", choice)
            else:
                self.page.select_option(f"#{control}", choice)
        self.page.click("#show-display")
        self.painted()

    def column(self, name):
        return self.page.locator(f".row .{name}")

    def figure(self, name):
        term = self.page.get_by_text(name, exact=True)
        return self.page.locator("dl div").filter(has=term).locator("dd")

    def until(self, condition, seconds=20):
        deadline = time.monotonic() + seconds
        while not (result := condition()):
            assert time.monotonic() < deadline, f"still false after {seconds} s"
            self.page.wait_for_timeout(50)
        return result

    def painted(self):
        self.page.evaluate(
            "new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))"
        )

    def pixels(self, colour, canvas="scope", slack=45):
        """Where one of the style sheet's colours appears."""
        return self.page.evaluate(_PIXELS_OF, [canvas, colour, slack])

    def point_at(self, left, top):
        box = self.page.locator("#scope").bounding_box()
        self.page.mouse.move(box["x"] + left, box["y"] + top)

    def click_at(self, left, top):
        self.point_at(left, top)
        self.page.mouse.down()
        self.page.mouse.up()

    def colour_at(self, left, top):
        red, green, blue, _ = self.page.evaluate(
            "([x, y]) => [...scope.getContext('2d').getImageData(x, y, 1, 1).data]", [left, top]
        )
        return f"#{red:02x}{green:02x}{blue:02x}"

    def style(self, colour):
        return self.page.evaluate(
            "name => getComputedStyle(scope).getPropertyValue(`--${name}`).trim()", colour
        )

    def readout(self, left, top):
        self.painted()
        self.point_at(left, top)
        self.painted()
        return self.page.inner_text("#cursor").replace("−", "-").replace(",", "")

    def metres_at(self, left, top):
        lengths = re.findall(r"[xy] (\S+) (k?)m", self.readout(left, top))
        return tuple(float(value) * (1000 if kilo else 1) for value, kilo in lengths)

    def place_at(self, left, top):
        angles = re.findall(r"([\d.]+)°([NSEW])", self.readout(left, top))
        return tuple(float(value) * (-1 if side in "SW" else 1) for value, side in angles)

    def pixel_of(self, x, y):
        """Where a local position is drawn."""
        (x0, y0), (x1, y1) = self.metres_at(100, 100), self.metres_at(400, 400)
        return 100 + 300 * (x - x0) / (x1 - x0), 100 + 300 * (y - y0) / (y1 - y0)

    def pixel_of_place(self, lat, lon):
        """Where a place is drawn, if the map is Mercator's."""

        def mercator(lat, lon):
            return lon, math.asinh(math.tan(math.radians(lat)))

        (x0, y0), (x1, y1) = (mercator(*self.place_at(at, at)) for at in (100, 400))
        x, y = mercator(lat, lon)
        return 100 + 300 * (x - x0) / (x1 - x0), 100 + 300 * (y - y0) / (y1 - y0)

    def mark(self, colour):
        """The middle of the one symbol that has this colour."""
        found = self.until(lambda: self.pixels(colour))
        # The smoothed edge of another symbol can pass for it in a pixel or two.
        middle = [median(axis) for axis in zip(*found, strict=True)]
        pixels = [pixel for pixel in found if math.dist(pixel, middle) < 15]
        return tuple(sum(axis) / len(pixels) + 0.5 for axis in zip(*pixels, strict=True))
