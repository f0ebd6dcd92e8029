"""Print the figures of docs/association.md."""

import argparse
import time
from pathlib import Path

import numpy as np

from benchmarks.association.peer import run_stone_soup
from benchmarks.association.recordings import RECORDINGS, score_barcelona, score_recording
from benchmarks.association.running import outcomes, reported, tracker_for
from benchmarks.association.scenes import PEER, RECIPES, SEEDS, Scene, scene, score

FRESH_SEEDS = range(101, 111)  # no constant was chosen on these
RACES = {"sparse": 100, "crossing": 100, "heavy_clutter": 20}  # scans that Stone Soup is given


def accuracy() -> None:
    print("\n| scene | GOSPA | peer | ratio | missed | false | switches | GOSPA, 10 fresh seeds |")
    print("|---" * 8 + "|")
    ratios = []
    for name, peer in PEER.items():
        gospa, missed, false, switches = _mean_score(name, SEEDS)
        fresh = _mean_score(name, FRESH_SEEDS)[0]
        ratio = f"{gospa / peer.gospa:.2f}" if peer.gospa else ""
        ratios += [gospa / peer.gospa] if peer.gospa else []
        counts = f"{missed:.2f} | {false:.3f} | {switches:.1f}"
        print(f"| {name} | {gospa:.1f} | {peer.gospa} | {ratio} | {counts} | {fresh:.1f} |")
    print(f"\ngeometric mean of the ratios: {np.exp(np.log(ratios).mean()):.3f}")


def _mean_score(name: str, seeds: range | tuple[int, ...]) -> np.ndarray:
    made = (scene(name, seed) for seed in seeds)
    return np.mean([score(each, reported(each)) for each in made], axis=0)


def recordings(folder: Path) -> None:
    print("\n| recording | GOSPA | peer | reporting nothing |\n|---|---|---|---|")
    for name, recording in RECORDINGS.items():
        gospa = score_recording(folder, recording).gospa
        print(f"| {name} | {gospa:.1f} | {recording.peer} | {recording.nothing} |")
    print(f"\nBarcelona, IDF1: {score_barcelona(folder):.3f}")


def speed() -> None:
    print("\n| scene | detections a second | Stone Soup's JPDA | ratio | GOSPA | its GOSPA |")
    print("|---" * 6 + "|")
    for name, scans in RACES.items():
        made = scene(name, 1)
        made = made._replace(scans=made.scans[:scans], truth=made.truth[:scans])
        ours = sum(len(values) for _, values in made.scans) / _seconds(made, repeats=10)
        tracks, theirs = run_stone_soup(name, scans)
        errors = " | ".join(f"{score(made, each).gospa:.1f}" for each in (reported(made), tracks))
        print(f"| {name} | {ours:,.0f} | {theirs:,.0f} | {ours / theirs:.0f} | {errors} |")


def growth() -> None:
    print("\n| targets | ms a scan | times the row above |\n|---|---|---|")
    crowd, before = RECIPES["crowd"], None
    for targets in (5, 50, 500, 5000):
        times = targets / crowd.targets  # as dense, and with as much clutter for each target
        recipe = crowd._replace(
            targets=targets, clutter=crowd.clutter * times, reach=crowd.reach * times**0.5
        )
        taken = _seconds(scene("crowd", 1, recipe), repeats=3) / crowd.scans
        print(f"| {targets} | {1e3 * taken:.2f} | {f'{taken / before:.1f}' if before else ''} |")
        before = taken


def _seconds(made: Scene, repeats: int) -> float:
    """The least CPU time for the whole scene, from values to each scan's packed state."""
    tracker, taken = tracker_for(made), []
    for _ in range(repeats):
        began = time.process_time()
        for _outcome in outcomes(tracker, made.scans):
            pass
        taken.append(time.process_time() - began)
    return min(taken)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", nargs="?", type=Path, help="a folder of recordings, scored too")
    data = parser.parse_args().data
    accuracy()
    if data:
        recordings(data)
    speed()
    growth()
