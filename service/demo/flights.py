"""Aircraft that fly closed routes, and the unreliable radar that watches them."""

import math
import random
from dataclasses import dataclass
from typing import NamedTuple

SCAN_SECONDS = 2.0
RANGE_STD = 30.0
BEARING_STD = 0.15
FALSE_PLOT_SHARE = 0.2
FALSE_PLOT_METRES = (1000.0, 4000.0)

_GRAVITY = 9.81
_STEPS_PER_SCAN = 10


class Route(NamedTuple):
    callsign: str
    speed: float
    turn_g: float
    waypoints_km: tuple[tuple[float, float], ...]


ROUTES = (
    Route("AIRLINER", 130, 0.45, ((-19, 5), (-13, 14), (-2, 15), (-4, 7), (-12, 1))),
    Route("CARGO", 110, 0.4, ((4, -15), (-9, -15), (-18, -9), (-13, -3), (-5, -8))),
    Route("JET", 190, 2.0, ((3, 4), (8, 14), (19, 13), (13, 7), (19, 1), (9, -1))),
    Route("SURVEY", 80, 0.6, ((8, -5), (18, -5), (18, -9), (10, -9), (10, -13), (18, -14))),
)


class Plot(NamedTuple):
    range: float
    bearing: float


@dataclass
class Aircraft:
    route: Route
    x: float
    y: float
    course: float
    waypoint: int

    @classmethod
    def starting(cls, route: Route) -> "Aircraft":
        (x, y), (to_x, to_y) = route.waypoints_km[:2]
        return cls(route, 1000 * x, 1000 * y, math.atan2(to_x - x, to_y - y), waypoint=1)

    def fly_one_scan(self) -> None:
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


def detect(aircraft: Aircraft, rng: random.Random) -> Plot:
    """What a radar at the origin reports: usually the aircraft, sometimes clutter near it."""
    x, y = aircraft.x, aircraft.y
    if rng.random() < FALSE_PLOT_SHARE:
        distance, direction = rng.uniform(*FALSE_PLOT_METRES), rng.uniform(0, math.tau)
        x += distance * math.sin(direction)
        y += distance * math.cos(direction)
    return Plot(
        range=abs(rng.gauss(math.hypot(x, y), RANGE_STD)),
        bearing=rng.gauss(math.degrees(math.atan2(x, y)), BEARING_STD) % 360,
    )
