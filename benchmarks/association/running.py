"""Run the tracker on a scene."""

from collections.abc import Hashable, Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from benchmarks.association.scenes import Scene
from filters import Position, Radar
from filters.association import Outcome, Tracker

Reported = list[list[tuple[Hashable, float, float]]]


def tracker_for(scene: Scene, **settings: Any) -> Tracker:
    noise = {name: value for name, value in scene.sensor.items() if name != "type"}
    sensor = Radar(**noise) if scene.sensor["type"] == "radar" else Position(**noise)
    return Tracker([sensor], scene.max_speed, **settings)


def rows_of(tracker: Tracker, values: ArrayLike) -> np.ndarray:
    values = np.asarray(values, float)
    rows = np.full((len(values), tracker.track_filter.row_size), np.nan)
    if len(values):
        rows[:, 2 : 2 + values.shape[1]] = values
    return rows


def outcomes(tracker: Tracker, scans: list[tuple[float, np.ndarray]]) -> Iterator[Outcome]:
    state = b""
    for time, values in scans:
        outcome = tracker.step(state, time, rows_of(tracker, values))
        state = outcome.state
        yield outcome


def positions(tracker: Tracker, outcome: Outcome) -> list[tuple[Hashable, float, float]]:
    x, y = outcome.estimates[:, tracker.track_filter.layout.state].T[:2].tolist()
    return list(zip(outcome.numbers.tolist(), x, y, strict=True))


def reported(scene: Scene, **settings: Any) -> Reported:
    tracker = tracker_for(scene, **settings)
    return [positions(tracker, outcome) for outcome in outcomes(tracker, scene.scans)]
