"""Aircraft that fly closed routes, and the unreliable radar that watches them."""

import math
import random

from service.demo.craft import Craft, Radar, Route

RADAR = Radar(range_std=30.0, bearing_std=0.15)
FALSE_PLOT_SHARE = 0.2
FALSE_PLOT_METRES = (1000.0, 4000.0)

ROUTES = (
    Route("AIRLINER", 130, 0.45, ((-19, 5), (-13, 14), (-2, 15), (-4, 7), (-12, 1))),
    Route("CARGO", 110, 0.4, ((4, -15), (-9, -15), (-18, -9), (-13, -3), (-5, -8))),
    Route("JET", 190, 2.0, ((3, 4), (8, 14), (19, 13), (13, 7), (19, 1), (9, -1))),
    Route("SURVEY", 80, 0.6, ((8, -5), (18, -5), (18, -9), (10, -9), (10, -13), (18, -14))),
)


def detect(aircraft: Craft, rng: random.Random) -> dict[str, float]:
    """What a radar at the origin reports: usually the aircraft, sometimes clutter near it."""
    x, y = aircraft.x, aircraft.y
    if rng.random() < FALSE_PLOT_SHARE:
        distance, direction = rng.uniform(*FALSE_PLOT_METRES), rng.uniform(0, math.tau)
        x += distance * math.sin(direction)
        y += distance * math.cos(direction)
    return RADAR.plot(x, y, rng)
