"""Simulated scenarios with known truth, from a walker to a jet."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from benchmarks.accuracy.simulation import (
    Array,
    Fault,
    PositionSensor,
    RadarSensor,
    Target,
    bursts,
    clean,
    false_start,
    heavy_tails,
    spikes,
    understated,
)

UNSCORED = 12  # measurements that a track has to settle in


class Run(NamedTuple):
    time: Array
    truth: Array  # x, y
    measured: Array  # x, y or range, bearing


@dataclass(frozen=True)
class Scenario:
    target: Target
    sensor: PositionSensor | RadarSensor
    interval: float
    fault: Fault = clean
    distance: float = 0.0  # from the sensor to the middle of the path
    silences: int = 0  # each of 20 to 60 intervals
    steps: int = 400

    def simulate(self, seed: int) -> Run:
        rng = np.random.default_rng(seed)
        waits = np.ones(self.steps)
        silent = rng.choice(np.arange(3 * UNSCORED, self.steps), self.silences, replace=False)
        waits[silent] = rng.integers(20, 61, self.silences)
        time = self.interval * np.cumsum(waits)
        path = self.target.path(time, rng)
        truth = path - path[self.steps // 2] + [0, self.distance]
        errors = self.fault(rng.standard_normal(truth.shape), rng)
        return Run(time, truth, self.sensor.measure(truth, errors))


G = 9.81
CRUISER = Target(speed=60, process_noise=0.2)
AEROBAT = Target(speed=60, process_noise=0.2, turn_acceleration=1.5 * G)
WALKER = Target(1.4, 0.002, turn_acceleration=0.8, leg_seconds=(4, 12))
DRONE = Target(15, 0.05, turn_acceleration=0.6 * G, leg_seconds=(5, 25))
SHIP = Target(8, 0.0005, turn_acceleration=0.08, turn_degrees=(20, 90), leg_seconds=(150, 400))
AIRLINER = Target(220, 0.1, turn_acceleration=0.45 * G, leg_seconds=(120, 400))
JET = Target(280, 1.0, turn_acceleration=5 * G, turn_degrees=(120, 360), leg_seconds=(30, 90))

FIX = PositionSensor(std=5)
PEOPLE_RADAR = RadarSensor(range_std=0.15, bearing_std=1.0)
DRONE_RADAR = RadarSensor(range_std=2, bearing_std=0.4)
MARINE_RADAR = RadarSensor(range_std=12, bearing_std=0.4)
AIRPORT_RADAR = RadarSensor(range_std=40, bearing_std=0.1)
LONG_RANGE_RADAR = RadarSensor(range_std=100, bearing_std=0.15)
TRACKING_RADAR = RadarSensor(range_std=15, bearing_std=0.06)

SCENARIOS = {
    "Gaussian noise": Scenario(CRUISER, FIX, 1),
    "spikes": Scenario(CRUISER, FIX, 1, spikes(0.2)),
    "near spikes": Scenario(CRUISER, FIX, 1, spikes(0.2, 4, 12)),
    "heavy tails": Scenario(CRUISER, FIX, 1, heavy_tails),
    "bursts": Scenario(CRUISER, FIX, 1, bursts(6)),
    "ghosts": Scenario(CRUISER, FIX, 1, bursts(3, ghost=True)),
    "understated noise": Scenario(CRUISER, FIX, 1, understated),
    "false start": Scenario(CRUISER, FIX, 1, false_start),
    "gaps, spikes": Scenario(CRUISER, FIX, 1, spikes(0.1), silences=4),
    "turns": Scenario(AEROBAT, FIX, 1),
    "turns, spikes": Scenario(AEROBAT, FIX, 1, spikes(0.15)),
    "walker, 0.1 s radar, spikes": Scenario(WALKER, PEOPLE_RADAR, 0.1, spikes(0.1, 8, 60), 30),
    "drone over a 0.5 s radar, spikes": Scenario(DRONE, DRONE_RADAR, 0.5, spikes(0.1), 10),
    "ship, 2.5 s radar, bursts": Scenario(SHIP, MARINE_RADAR, 2.5, bursts(5), 5_000),
    "airliner, 4.8 s radar": Scenario(AIRLINER, AIRPORT_RADAR, 4.8, clean, 20_000, steps=200),
    "airliner, 12 s radar, spikes": Scenario(
        AIRLINER, LONG_RANGE_RADAR, 12, spikes(0.1, 15, 100), 120_000, steps=150
    ),
    "jet, 1 s radar, spikes": Scenario(JET, TRACKING_RADAR, 1, spikes(0.15), 30_000),
    "jet, 4 s radar": Scenario(JET, AIRPORT_RADAR, 4, clean, 50_000, steps=200),
    "jet, 4 s radar, spikes": Scenario(JET, AIRPORT_RADAR, 4, spikes(0.1), 50_000, steps=200),
}
