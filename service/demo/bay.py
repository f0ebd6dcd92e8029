"""Made-up traffic in San Francisco Bay, and a radar on Alcatraz that mostly sees waves and rain."""

import math
import random

from service.demo.craft import Craft, Radar, Route

SITE = {"lat": 37.8267, "lon": -122.423}
RADAR = Radar(range_std=10.0, bearing_std=0.2)
DETECTION_PROBABILITY = 0.9
SEA_PLOTS = 150
RAIN_PLOTS = 50
REACH_METRES = 7500.0

# The island lies within this range, and has no waves.
_BLIND_METRES = 300.0
_RAIN_METRES = 500.0
_RAIN_CIRCUIT_METRES = 3000.0
_RAIN_CIRCUIT_SCANS = 3000
_VESSELS_A_LANE = 2
_LANE_WIDTH_KM = 0.15

# Kilometres east and north of the radar. Each lane is sailed both ways.
_LANES = (
    Route("tanker", 7, 0.01, ((-7.3, -1.7), (-4.5, -1), (-0.5, 1.6), (1.6, 3), (1.8, 7.2))),
    Route("freighter", 8, 0.01, ((-7, -2.4), (-4.6, -1.3), (1.6, -0.8), (3.6, -2.6), (5.4, -5))),
    Route("ferry", 14, 0.05, ((2.9, -2.9), (2.2, -0.6), (0.6, 1), (-3, 2.4), (-4.6, 3.4))),
    Route("fast ferry", 18, 0.08, ((3.2, -3.1), (3.1, 0), (2.6, 3), (0.4, 6), (-0.6, 7.3))),
    Route("shuttle", 12, 0.05, ((0, -1.5), (2, 0.6), (4.4, 1.8), (7.2, 1.6))),
    Route("launch", 15, 0.15, ((-3, -1.8), (-3.4, 0.8), (-1.6, 1.8), (-2.5, 3.4), (-2.4, 4.7))),
    Route("yacht", 6, 0.05, ((6, 4.2), (4, 5.2), (4.8, 3.4), (2.6, 4.2), (3.4, 2.2))),
)


class Bay:
    def __init__(self, seed: int) -> None:
        self._rng = random.Random(seed)
        self._scans = 0
        self.vessels = [self._under_way(lane, way) for lane in _LANES for way in (1, -1)]

    def scan(self) -> list[dict[str, float]]:
        """The next scan's plots, in no order. A vessel that arrives makes way for a new one."""
        self._scans += 1
        rng = self._rng
        for index, vessel in enumerate(self.vessels):
            vessel.move_one_scan()
            if vessel.waypoint == 0:
                lane = _LANES[index // _VESSELS_A_LANE]
                self.vessels[index] = self._setting_out(lane, rng.choice((1, -1)))
        seen = [(v.x, v.y) for v in self.vessels if rng.random() < DETECTION_PROBABILITY]
        plots = [RADAR.plot(x, y, rng) for x, y in (*seen, *self._clutter())]
        rng.shuffle(plots)
        return plots

    def _setting_out(self, lane: Route, way: int) -> Craft:
        rng = self._rng
        waypoints = tuple(
            (x + rng.gauss(0, _LANE_WIDTH_KM / 2), y + rng.gauss(0, _LANE_WIDTH_KM / 2))
            for x, y in lane.waypoints_km[::way]
        )
        speed = lane.speed * rng.uniform(0.85, 1.15)
        return Craft.starting(lane._replace(speed=speed, waypoints_km=waypoints))

    def _under_way(self, lane: Route, way: int) -> Craft:
        vessel = self._setting_out(lane, way)
        for _ in range(self._rng.randrange(int(2500 / lane.speed))):
            vessel.move_one_scan()
        return vessel

    def _clutter(self) -> list[tuple[float, float]]:
        """Sea clutter thins out with range, and a shower drifts round the bay."""
        rng = self._rng
        sea = [
            (rng.uniform(_BLIND_METRES, REACH_METRES), rng.uniform(0, math.tau))
            for _ in range(SEA_PLOTS)
        ]
        drift = 0.8 + math.tau * self._scans / _RAIN_CIRCUIT_SCANS
        x, y = _RAIN_CIRCUIT_METRES * math.sin(drift), _RAIN_CIRCUIT_METRES * math.cos(drift)
        rain = [(rng.gauss(x, _RAIN_METRES), rng.gauss(y, _RAIN_METRES)) for _ in range(RAIN_PLOTS)]
        return [(r * math.sin(angle), r * math.cos(angle)) for r, angle in sea] + rain
