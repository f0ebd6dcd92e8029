"""Whole scenes, with nothing given but the noise and the top speed."""

import numpy as np
import pytest

from benchmarks.association.recordings import idf1
from benchmarks.association.running import outcomes, reported, tracker_for
from benchmarks.association.scenes import PEER, SEEDS, Recipe, scene, score


def mean_score(name, seeds=SEEDS, recipe=None):
    made = [scene(name, seed, recipe) for seed in seeds]
    return np.mean([score(each, reported(each)) for each in made], axis=0)


def test_is_level_with_a_peer_tuned_for_each_scene_and_better_overall():
    ratios = {name: mean_score(name)[0] / peer.gospa for name, peer in PEER.items() if peer.gospa}
    assert max(ratios.values()) <= 1.1, ratios
    assert np.exp(np.log(list(ratios.values())).mean()) < 0.97


@pytest.mark.parametrize("clutter", [1, 20, 200])
def test_clutter_alone_makes_hardly_a_track(clutter):
    assert mean_score("clutter_only", recipe=Recipe(0, 0.9, clutter))[2] < 0.05


@pytest.mark.parametrize(("chance", "clutter"), [(0.95, 2), (0.6, 15)])
def test_learns_the_sensor(chance, clutter):
    made = scene("sparse", 4, Recipe(12, chance, clutter))
    tracker = tracker_for(made)
    *_, last = outcomes(tracker, made.scans)
    (learned,) = tracker.learned(last.state)
    assert learned.detection_probability == pytest.approx(chance, abs=0.06)
    assert learned.clutter == pytest.approx(clutter, rel=0.25)


@pytest.mark.parametrize(("length", "time"), [(1e-3, 1), (1e3, 1e2), (1, 1e-2)])
def test_works_alike_at_any_scale(length, time):
    made = scene("turns", 5)
    scaled = made._replace(
        scans=[(when * time, values * length) for when, values in made.scans],
        sensor={"type": "position", "std": [10 * length] * 2},
        max_speed=made.max_speed * length / time,
    )
    back = [[(k, x / length, y / length) for k, x, y in scan] for scan in reported(scaled)]
    assert score(made, back).gospa == pytest.approx(score(made, reported(made)).gospa, rel=0.01)


@pytest.mark.parametrize("name", ["sparse", "turns", "radar"])
def test_its_uncertainty_is_honest(name):
    made, squares = scene(name, 6), []
    tracker = tracker_for(made)
    layout = tracker.track_filter.layout
    for outcome, truth, origin in zip(
        outcomes(tracker, made.scans), made.truth, made.origin, strict=True
    ):
        for row, estimate in zip(outcome.detections, outcome.estimates, strict=True):
            if row >= 0 and origin[row] >= 0:
                error = estimate[layout.state][:2] - truth[origin[row]]
                factor = layout.factors(estimate[None])[0, :2, :2]
                squares.append(np.sum(np.linalg.solve(factor, error) ** 2))
    assert 0.9 < np.mean(np.array(squares) < 5.99) < 0.995


def test_owners_trace_a_track_back_to_its_first_detection():
    made = scene("births", 7)
    results = list(outcomes(tracker_for(made), made.scans))
    numbers = {s: n for each in results for s, n in zip(each.serials, each.numbers, strict=True)}
    traced = np.array([numbers.get(owner, 0) for each in results for owner in each.owners])
    live = np.concatenate([each.assignments for each in results])
    origin = np.concatenate(made.origin)
    real = origin >= 0
    assert idf1(origin[real], traced[real]) > max(0.95, idf1(origin[real], live[real]) + 0.02)
    assert np.mean(traced[~real] > 0) < 0.03
