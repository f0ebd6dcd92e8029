"""The default filter at other scales, on other seeds, and the honesty of its uncertainty."""

import numpy as np
import pytest

from benchmarks.accuracy import limits, ordinary

FRESH = range(500, 520)
Kind = ordinary.Kind
OTHER_KINDS = {
    "survey-grade receiver": Kind(1, 0.03, 14, 2, 25),
    "bus": Kind(30, 2, 14, 1.2, 60, stop=60),
    "jet": Kind(4, 30, 280, 10, 60, corner=0, corner_speed=1, stop_share=0, bend=0.17),
    "phone": Kind(120, 10, 25, 2, 400, stop_share=0.5, stop=2400),
    "drone": Kind(0.2, 0.3, 12, 6, 6, corner=120),
    "hundred a second": Kind(0.01, 1, 30, 300, 2),
}


@pytest.mark.parametrize("name", ordinary.LIMITS)
def test_the_limits_hold_on_other_seeds(name):
    assert ordinary.score(name, limits.positions, seeds=FRESH).error <= ordinary.LIMITS[name].error


@pytest.mark.parametrize("name", OTHER_KINDS)
def test_other_kinds_of_feed_are_not_harmed(name, monkeypatch):
    monkeypatch.setitem(ordinary.KINDS, name, OTHER_KINDS[name])
    assert ordinary.score(name, limits.positions, seeds=FRESH).error <= 1.03
    spiky = ordinary.score(name, limits.positions, spikes=True, seeds=FRESH)
    assert max(spiky.strayed, spiky.followed) <= 0.02


@pytest.mark.parametrize("unit", [0.01, 100])
@pytest.mark.parametrize("name", ["town_1s", "silent_parking", "ball"])
def test_the_unit_of_length_does_not_matter(name, unit):
    feed = ordinary.simulate(name, 0, spikes=True)
    scaled = limits.filtered(feed, unit).state[:, :2] / unit
    np.testing.assert_allclose(scaled, limits.positions(feed), atol=1e-3 * feed.std)


def test_the_ellipses_are_honest():
    shares = [limits.coverage(name, ordinary.SEEDS) for name in ordinary.KINDS]
    assert min(shares) >= 0.9
    assert np.mean(shares) <= 0.99
