"""Belief propagation against the enumeration of every association."""

import itertools

import numpy as np
import pytest

from benchmarks.association.running import reported
from benchmarks.association.scenes import Recipe, scene
from filters.association import tracker
from filters.association.marginals import marginals


def enumerated(weights):
    """Each pair's probability, and each detection's of being in no pair."""
    exact, total = np.zeros(weights.shape), 0.0
    for choice in itertools.product(*([None, *np.flatnonzero(row)] for row in weights)):
        pairs = [(i, j) for i, j in enumerate(choice) if j is not None]
        if len({j for _, j in pairs}) == len(pairs):
            weight = np.prod([weights[pair] for pair in pairs])
            total += weight
            for pair in pairs:
                exact[pair] += weight
    return exact / total, 1 - exact.sum(axis=0) / total


def propagated(weights):
    tracks, detections = (each.copy() for each in np.nonzero(weights))
    starts = np.searchsorted(tracks, np.arange(len(weights) + 1))
    found, unclaimed = marginals(starts, detections, weights[tracks, detections], weights.shape[1])
    table = np.zeros(weights.shape)
    table[tracks, detections] = found
    return table, unclaimed


@pytest.mark.parametrize("seed", range(5))
def test_exact_where_the_gates_form_no_loop(seed):
    chain = np.eye(5, 6) + np.eye(5, 6, 1)
    weights = chain * np.random.default_rng(seed).lognormal(1, 2, chain.shape)
    for found, exact in zip(propagated(weights), enumerated(weights), strict=True):
        np.testing.assert_allclose(found, exact, atol=1e-3)


def test_close_where_every_track_gates_every_detection():
    rng = np.random.default_rng(0)
    tables = [rng.lognormal(0, 1.5, rng.integers(2, 5, 2)) for _ in range(60)]
    errors = [np.abs(propagated(each)[0] - enumerated(each)[0]).max() for each in tables]
    assert np.mean(errors) < 0.002
    assert max(errors) < 0.01


def test_two_sure_tracks_share_two_detections_by_the_odds():
    found, unclaimed = propagated(np.array([[2e6, 1e6], [1e6, 1e6]]))
    np.testing.assert_allclose(found, [[2 / 3, 1 / 3], [1 / 3, 2 / 3]], atol=1e-4)
    np.testing.assert_allclose(unclaimed, 0, atol=1e-4)


@pytest.mark.parametrize("seed", range(2))
def test_close_on_a_cluster_too_large_to_enumerate_in_a_scan(seed):
    weights = np.random.default_rng(seed).lognormal(1, 1, (5, 5))
    for found, exact in zip(propagated(weights), enumerated(weights), strict=True):
        assert 1e-4 < np.abs(found - exact).max() < 0.08


def test_close_on_the_weights_of_crossing_targets(monkeypatch):
    errors = []

    def compared(starts, detections, weights, size):
        probabilities, unclaimed = marginals(starts, detections, weights, size)
        count, sizes = starts[-1], np.diff(starts)
        pairs = np.repeat(np.arange(len(sizes)), sizes), detections[:count]
        table = np.zeros((len(sizes), len(unclaimed)))
        table[pairs] = weights[:count]
        if count and np.prod(sizes + 1.0) < 3000:
            errors.append(np.abs(probabilities[:count] - enumerated(table)[0][pairs]).max())
        return probabilities, unclaimed

    monkeypatch.setattr(tracker, "marginals", compared)
    reported(scene("crossing", 1, Recipe(6, 0.9, 2)))
    assert len(errors) > 50
    assert 0 < np.mean(errors) < 0.002
    assert max(errors) < 0.02


def test_an_overwhelming_weight_stays_a_probability():
    found, unclaimed = propagated(np.array([[1e300, 1e3], [1e-300, 1e200]]))
    np.testing.assert_allclose(found, np.eye(2), atol=1e-6)
    np.testing.assert_allclose(unclaimed, 0, atol=1e-6)
