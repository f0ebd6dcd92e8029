"""Aircraft and vessels that steer from waypoint to waypoint, and a radar's plots of them."""

import math
import random
from dataclasses import dataclass
from typing import NamedTuple

SCAN_SECONDS = 2.0

_GRAVITY = 9.81
_STEPS_PER_SCAN = 10


class Route(NamedTuple):
    callsign: str
    speed: float
    turn_g: float
    waypoints_km: tuple[tuple[float, float], ...]


@dataclass
class Craft:
    route: Route
    x: float
    y: float
    course: float
    waypoint: int

    @classmethod
    def starting(cls, route: Route) -> "Craft":
        (x, y), (to_x, to_y) = route.waypoints_km[:2]
        return cls(route, 1000 * x, 1000 * y, math.atan2(to_x - x, to_y - y), waypoint=1)

    def move_one_scan(self) -> None:
        """Steer for the next waypoint, turning no harder than the route allows."""
        speed, waypoints = self.route.speed, self.route.waypoints_km
        turn_rate = self.route.turn_g * _GRAVITY / speed
        dt = SCAN_SECONDS / _STEPS_PER_SCAN
        for _ in range(_STEPS_PER_SCAN):
            to_x, to_y = waypoints[self.waypoint]
            east, north = 1000 * to_x - self.x, 1000 * to_y - self.y
            # Within a turn's radius a waypoint counts as passed, or it would be circled for ever.
            if math.hypot(east, north) < speed / turn_rate:
                self.waypoint = (self.waypoint + 1) % len(waypoints)
            wanted = math.remainder(math.atan2(east, north) - self.course, math.tau)
            self.course += max(-turn_rate * dt, min(turn_rate * dt, wanted))
            self.x += speed * dt * math.sin(self.course)
            self.y += speed * dt * math.cos(self.course)


class Radar(NamedTuple):
    """It stands at the origin."""

    range_std: float
    bearing_std: float

    def config(self) -> dict[str, object]:
        return {"type": "radar", **self._asdict()}

    def plot(self, x: float, y: float, rng: random.Random) -> dict[str, float]:
        return {
            "range": abs(rng.gauss(math.hypot(x, y), self.range_std)),
            "bearing": rng.gauss(math.degrees(math.atan2(x, y)), self.bearing_std) % 360,
        }
