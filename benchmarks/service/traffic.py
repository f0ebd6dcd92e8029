"""Radar plots of aircraft that circle near the antenna, one scan after another."""

from collections.abc import Iterator
from itertools import islice

import numpy as np

RANGE_STD, BEARING_STD = 50.0, 0.15
CONFIG = {"sensor": {"type": "radar", "range_std": RANGE_STD, "bearing_std": BEARING_STD}}
_SCAN_SECONDS = 4.0

Row = dict[str, str | float]


class Traffic:
    def __init__(self, tracks: int, prefix: str = "t") -> None:
        self.ids = [f"{prefix}{number}" for number in range(tracks)]
        self._rows = self._scans()

    def take(self, count: int) -> list[Row]:
        return list(islice(self._rows, count))

    def _scans(self) -> Iterator[Row]:
        count = len(self.ids)
        rng = np.random.default_rng(count)
        centres = rng.uniform(-60e3, 60e3, count) + 1j * rng.uniform(-60e3, 60e3, count)
        arms = rng.uniform(20e3, 40e3, count) * np.exp(2j * np.pi * rng.random(count))
        turn_rates = rng.uniform(100, 250, count) / abs(arms)
        time = 0.0
        while True:
            places = centres + arms * np.exp(1j * turn_rates * time)
            ranges = abs(abs(places) + rng.normal(0, RANGE_STD, count)).round(1)
            bearings = (np.angle(places, deg=True) + rng.normal(0, BEARING_STD, count)) % 360
            plots = zip(self.ids, ranges.tolist(), bearings.round(4).tolist(), strict=True)
            for track_id, distance, bearing in plots:
                yield {"track": track_id, "time": time, "range": distance, "bearing": bearing}
            time += _SCAN_SECONDS
