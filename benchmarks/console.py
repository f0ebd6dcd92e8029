"""How smoothly the console pans under live traffic, and whether its memory levels off.

python -m benchmarks.console [--tracks 1000] [--seconds 60]
"""

import argparse
import math
import random
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from playwright.sync_api import Page

from service.hosting.temporary import temporary_service
from steadytrack import Client
from tests.service.console.chromium import find_chromium, launch

# Among the Aegean's islands, so that there is much coast to draw.
SITE = {"lat": 37.9, "lon": 24.5}
RADAR = {"type": "radar", "range_std": 50, "bearing_std": 0.15, "site": SITE}
SCAN_SECONDS = 4
SECTORS = 10
HEAD_START_SCANS = 30
PAN_SECONDS = 5

# Pans to and fro at every frame, so that every track is drawn in each, and counts them.
PAN = """async (seconds) => {
  let frames = 0;
  for (const end = performance.now() + 1000 * seconds; performance.now() < end; frames += 1) {
    const key = frames % 2 ? "ArrowLeft" : "ArrowRight";
    document.getElementById("scope").dispatchEvent(new KeyboardEvent("keydown", { key }));
    await new Promise(requestAnimationFrame);
  }
  return frames;
}"""


def plot(track: int, scan: int, noise: random.Random) -> dict[str, Any]:
    """Each target flies a circle of its own at 150 m/s. One plot in twenty is false."""
    own = random.Random(track)
    radius = own.uniform(1e4, 4e4)
    angle = own.uniform(0, math.tau) + 150 * SCAN_SECONDS * scan / radius
    x = own.uniform(-2e5, 2e5) + radius * math.cos(angle)
    y = own.uniform(-2e5, 2e5) + radius * math.sin(angle)
    return {
        "track": f"T{track}",
        "time": SCAN_SECONDS * scan,
        "range": abs(noise.gauss(math.hypot(x, y), 5000 if noise.random() < 0.05 else 50)),
        "bearing": noise.gauss(math.degrees(math.atan2(x, y)), 0.15),
    }


@contextmanager
def traffic(client: Client, tracks: int) -> Iterator[None]:
    """Updates every track once a second, a sector at a time."""
    noise, stop = random.Random(0), threading.Event()

    def send(scan: int, numbers: range) -> None:
        client.bulk([plot(track, scan, noise) for track in numbers], profile="radar")

    def keep_sending() -> None:
        start, sent = time.monotonic(), 0
        while not stop.wait(start + sent / SECTORS - time.monotonic()):
            scan, sector = divmod(sent, SECTORS)
            send(HEAD_START_SCANS + scan, range(sector, tracks, SECTORS))
            sent += 1

    client.put_profile("radar", {"sensor": RADAR})
    for scan in range(HEAD_START_SCANS):
        send(scan, range(tracks))
    sender = threading.Thread(target=keep_sending)
    sender.start()
    try:
        yield
    finally:
        stop.set()
        sender.join()


def pan(page: Page) -> tuple[float, float]:
    """With all tracks in view: frames a second, and the page's processor time for each, in ms."""
    session = page.context.new_cdp_session(page)
    session.send("Performance.enable", {"timeDomain": "threadTicks"})

    def busy_seconds() -> float:
        metrics = session.send("Performance.getMetrics")["metrics"]
        return next(float(m["value"]) for m in metrics if m["name"] == "TaskDuration")

    page.press("#scope", "0")
    page.wait_for_timeout(200)
    before = busy_seconds()
    frames = page.evaluate(PAN, PAN_SECONDS)
    busy = busy_seconds() - before
    session.detach()
    return frames / PAN_SECONDS, 1000 * busy / frames


def heap_megabytes(page: Page) -> float:
    session = page.context.new_cdp_session(page)
    session.send("HeapProfiler.collectGarbage")
    return float(session.send("Runtime.getHeapUsage")["usedSize"]) / 1e6


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tracks", type=int, default=1000)
    parser.add_argument("--seconds", type=float, default=60)
    options = parser.parse_args()
    chromium = find_chromium() or sys.exit("Chromium is not on PATH")

    with temporary_service() as url, Client(url) as client, launch(chromium) as browser:
        page = browser.new_page(viewport={"width": 1440, "height": 900})
        page.goto(url)
        empty, busy = pan(page)
        print(f"empty console: {empty:.0f} frames/s, {busy:.1f} ms of work a frame")
        with traffic(client, options.tracks):
            start = time.monotonic()
            for _ in range(5):
                page.wait_for_timeout(1000 * max(0, options.seconds / 5 - PAN_SECONDS))
                rate, busy = pan(page)
                print(
                    f"{time.monotonic() - start:4.0f} s  {page.inner_text('#totals')}: "
                    f"{rate:.0f} frames/s ({rate / empty:.0%} of empty), "
                    f"{busy:.1f} ms of work a frame, heap {heap_megabytes(page):.0f} MB"
                )


if __name__ == "__main__":
    main()
