"""Sends the same plots to two tracks for each aircraft, and scores both against the truth."""

import math
import random
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from service.demo.craft import SCAN_SECONDS, Craft
from service.demo.flights import RADAR, ROUTES, detect
from steadytrack import Client

# The plain filter's best single setting on this traffic, false plots included. A test holds it so.
KALMAN_PROCESS_NOISE = 0.5
# No filter can tell a false plot from a true one until it has seen a few.
UNSCORED_SCANS = 10


@dataclass
class Error:
    """A running root mean square of distances from the truth."""

    count: int = 0
    sum_of_squares: float = 0.0

    def add(self, distance: float) -> None:
        self.count += 1
        self.sum_of_squares += distance**2

    @property
    def rms(self) -> float:
        return math.sqrt(self.sum_of_squares / self.count)


@dataclass
class Score:
    plots: Error = field(default_factory=Error)
    kalman: Error = field(default_factory=Error)
    steadytrack: Error = field(default_factory=Error)


class _Sighting(NamedTuple):
    row: dict[str, Any]
    truth: tuple[float, float]


class Contest:
    def __init__(
        self, client: Client, seed: int, kalman_process_noise: float = KALMAN_PROCESS_NOISE
    ) -> None:
        self.scans = 0
        self.scores = {route.callsign: Score() for route in ROUTES}
        self.total = Score()
        self._client = client
        self._rng = random.Random(seed)
        self._fleet = [Craft.starting(route) for route in ROUTES]
        model = {"type": "constant_velocity", "process_noise": kalman_process_noise}
        client.put_profile("steadytrack", {"sensor": RADAR.config()})
        client.put_profile("kalman", {"sensor": RADAR.config(), "model": model, "kernel": "none"})

    def fly(self, scans: int) -> None:
        sightings = [sighting for _ in range(scans) for sighting in self._scan()]
        rows = [sighting.row for sighting in sightings]
        twin_rows = [row | {"track": f"{row['track']} kalman"} for row in rows]
        steady = self._positions(rows, "steadytrack")
        plain = self._positions(twin_rows, "kalman")
        for (row, truth), ours, theirs in zip(sightings, steady, plain, strict=True):
            if row["time"] <= UNSCORED_SCANS * SCAN_SECONDS:
                continue
            bearing = math.radians(row["bearing"])
            plot = row["range"] * math.sin(bearing), row["range"] * math.cos(bearing)
            for score in self.scores[row["track"]], self.total:
                score.plots.add(math.dist(plot, truth))
                score.kalman.add(math.dist(theirs, truth))
                score.steadytrack.add(math.dist(ours, truth))

    def _scan(self) -> list[_Sighting]:
        self.scans += 1
        sightings = []
        for aircraft in self._fleet:
            aircraft.move_one_scan()
            row = {"track": aircraft.route.callsign, "time": self.scans * SCAN_SECONDS}
            plot = detect(aircraft, self._rng)
            sightings.append(_Sighting(row | plot, (aircraft.x, aircraft.y)))
        return sightings

    def _positions(self, rows: list[dict[str, Any]], profile: str) -> list[list[float]]:
        positions = []
        for answer in self._client.bulk(rows, profile=profile):
            if answer["status"] == "invalid":
                raise PlotRefused(answer["error"]["detail"])
            positions.append(answer["state"][:2])
        return positions


class PlotRefused(Exception):
    """The service would not take a simulated plot."""
