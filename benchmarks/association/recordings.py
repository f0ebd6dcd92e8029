"""Real detections with known truth. They are not part of the project: see docs/association.md."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

from benchmarks.association.running import positions, rows_of
from benchmarks.association.scenes import Scene, Score, score
from filters import Position, Radar
from filters.association import Tracker


class Recording(NamedTuple):
    file: str
    sensors: tuple[str, ...]  # none if the file has no such column
    peer: float  # Stone Soup 1.9.1's GNN, tuned against this same truth
    nothing: float  # the GOSPA of reporting no track
    std: float = 5.0
    max_speed: float = 10.0
    cutoff: float = 20.0


RECORDINGS = {
    "autoferry_2, radar": Recording("autoferry_2", ("radar",), 11.1, 20),
    "autoferry_6, radar": Recording("autoferry_6", ("radar",), 13.8, 20),
    "autoferry_16, radar": Recording("autoferry_16", ("radar",), 17.1, 20),
    "autoferry_2, radar and lidar": Recording("autoferry_2", ("radar", "lidar"), 10.2, 20),
    "autoferry_6, radar and lidar": Recording("autoferry_6", ("radar", "lidar"), 16.3, 20),
    "autoferry_16, radar and lidar": Recording("autoferry_16", ("radar", "lidar"), 11.4, 20),
    "tud_stadtmitte": Recording("tud_stadtmitte", (), 30.2, 53.8, 6, 150, 30),
}


def score_recording(folder: Path, recording: Recording) -> Score:
    table = _read(folder / "scenes" / f"{recording.file}.csv")
    truth = _read(folder / "scenes" / f"{recording.file}_truth.csv")
    names = recording.sensors or ("",)
    sources = table["sensor"] if recording.sensors else np.full(len(table), "")
    tracker = Tracker([Position([recording.std] * 2)] * len(names), recording.max_speed)
    state, targets, tracks = b"", [], []
    for time, name in sorted(set(zip(table["time"], sources, strict=True))):
        if name in names:
            scan = table[(table["time"] == time) & (sources == name) & ~np.isnan(table["x"])]
            rows = rows_of(tracker, np.c_[scan["x"], scan["y"]])
            outcome = tracker.step(state, time, rows, names.index(name))
            state = outcome.state
            tracks.append(positions(tracker, outcome))
            targets.append({r["target"]: (r["x"], r["y"]) for r in truth[truth["time"] == time]})
    return score(Scene([], targets, [], {}, recording.max_speed, recording.cutoff), tracks)


def score_barcelona(
    folder: Path, range_std: float = 10, bearing_std: float = 0.05, max_speed: float = 350
) -> float:
    """IDF1 against the radar's own track numbers, in scans of 4 s."""
    table = _read(folder / "radar_atc_barcelona.csv")
    table = np.sort(table[table["typ"] != 0], order="time")
    tracker = Tracker([Radar(range_std, bearing_std)], max_speed)
    turns = (table["time"] - table["time"][0]) // 4
    state, owners, numbers = b"", [], {}
    for scan in np.split(table, np.flatnonzero(np.diff(turns)) + 1):
        rows = rows_of(tracker, np.c_[scan["range"], scan["bearing"]])
        rows[:, 0] = scan["time"]
        outcome = tracker.step(state, scan["time"][-1], rows)
        state = outcome.state
        owners += outcome.owners.tolist()
        numbers.update(zip(outcome.serials.tolist(), outcome.numbers.tolist(), strict=True))
    return idf1(table["track"], np.array([numbers.get(owner, 0) for owner in owners]))


def idf1(truth: np.ndarray, labels: np.ndarray) -> float:
    """With the best one-to-one match of ids. A label of 0 is no track."""
    counts = np.zeros((len(np.unique(truth)), labels.max() + 1))
    np.add.at(counts, (np.unique(truth, return_inverse=True)[1], labels), labels > 0)
    matched = counts[linear_sum_assignment(counts, maximize=True)].sum()
    return float(2 * matched / (len(truth) + np.count_nonzero(labels)))


def _read(path: Path) -> np.ndarray:
    return np.genfromtxt(path, delimiter=",", names=True, dtype=None, encoding="utf-8")
