"""A trial is one row of the table: runs with known truth, and how each filter is scored on them."""

import csv
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from benchmarks.accuracy import rivals
from benchmarks.accuracy.scenarios import SCENARIOS, UNSCORED, Run
from benchmarks.accuracy.simulation import Array, PositionSensor, RadarSensor
from filters import ConstantVelocity, Position, Radar, TrackFilter
from filters.packed.constants import ROW_SENSOR, ROW_TIME, ROW_VALUES
from filters.smoother import smooth

RECORDINGS = {
    "real: ultra-wideband, 0.1 s": ("uwb_outdoor_truth.csv", PositionSensor(0.4)),
    "real: marine radar, 1.7 s": ("radar_marine_autoferry_truth.csv", PositionSensor(6)),
}


@dataclass(frozen=True)
class Trial:
    name: str
    sensor: PositionSensor | RadarSensor
    runs: list[Run]
    unscored: int

    def unfiltered_error(self) -> float:
        return self._rms_error(fixes for fixes, _ in self._fixes)

    def our_error(self, process_noise: float | None = None, *, smoothed: bool = False) -> float:
        sensor = (
            Position([self.sensor.std] * 2)
            if isinstance(self.sensor, PositionSensor)
            else Radar(self.sensor.range_std, self.sensor.bearing_std)
        )
        tf = TrackFilter(ConstantVelocity(process_noise), [sensor])
        return self._rms_error(_our_positions(tf, run, smoothed) for run in self.runs)

    def rival_error(self, setting: rivals.Setting, process_noise: float) -> float:
        setting = setting._replace(threshold=float(setting.threshold))  # one compiled signature
        return self._rms_error(
            rivals.track(setting, process_noise, run.time, fixes, noise)
            for run, (fixes, noise) in zip(self.runs, self._fixes, strict=True)
        )

    @cached_property
    def _fixes(self) -> list[tuple[Array, Array]]:
        return [as_fixes(self.sensor, run.measured) for run in self.runs]

    def _rms_error(self, tracks: Iterable[Array]) -> float:
        misses = [
            (positions - run.truth)[self.unscored :]
            for positions, run in zip(tracks, self.runs, strict=True)
        ]
        return float(np.sqrt(2 * np.square(np.concatenate(misses)).mean()))


def simulated(name: str, seeds: Iterable[int]) -> Trial:
    scenario = SCENARIOS[name]
    return Trial(name, scenario.sensor, [scenario.simulate(seed) for seed in seeds], UNSCORED)


def recorded(folder: Path) -> list[Trial]:
    return [
        Trial(name, sensor, _read_runs(folder / file), unscored=1)
        for name, (file, sensor) in RECORDINGS.items()
        if (folder / file).exists()
    ]


def _our_positions(tf: TrackFilter, run: Run, smoothed: bool) -> Array:
    rows = np.full((len(run.time), tf.row_size), np.nan)
    rows[:, ROW_TIME], rows[:, ROW_SENSOR] = run.time, 0
    rows[:, ROW_VALUES : ROW_VALUES + 2] = run.measured
    estimates, _ = tf.advance(tf.blank_memory()[None], np.zeros(len(rows), np.int64), rows)
    return (smooth(tf, rows, estimates) if smoothed else estimates)[:, tf.layout.state][:, :2]


def _read_runs(path: Path) -> list[Run]:
    tracks = defaultdict(list)
    with path.open(newline="") as file:
        for row in csv.DictReader(file):
            numbers = [float(row[name]) for name in ("time", "true_x", "true_y", "x", "y")]
            tracks[row["track"]].append(numbers)
    tables = [np.array(sorted(rows)) for rows in tracks.values()]
    return [Run(rows[:, 0].copy(), rows[:, 1:3].copy(), rows[:, 3:].copy()) for rows in tables]


def as_fixes(sensor: PositionSensor | RadarSensor, measured: Array) -> tuple[Array, Array]:
    """x and y with their covariances: the converted measurements of the radar textbooks."""
    if isinstance(sensor, PositionSensor):
        return measured, np.tile(sensor.std**2 * np.eye(2), (len(measured), 1, 1))
    distance, bearing = measured[:, :1], np.radians(measured[:, 1])
    outward = np.column_stack([np.sin(bearing), np.cos(bearing)])
    along = outward * sensor.range_std
    across = outward[:, ::-1] * [1, -1] * np.hypot(distance, sensor.range_std)
    factors = np.stack([along, across * np.radians(sensor.bearing_std)], axis=-1)
    return distance * outward, factors @ factors.mT
