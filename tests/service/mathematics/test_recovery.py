"""Measurements that look like outliers, and turn out to be the target."""

import numpy as np
import pytest

STD = 10


@pytest.fixture(params=[None, 0.5], ids=["automatic", "given"])
def follow(request, new_track, rng):
    """Tracks noisy fixes of `positions`; gives the distance of each estimate from them."""
    model = {"type": "constant_velocity"}
    if request.param:
        model["process_noise"] = request.param

    def distances(times, positions):
        track = new_track(model=model, sensor={"type": "position", "std": [STD, STD]})
        estimates = track.send_positions(times, rng.normal(positions, STD))
        return np.hypot(*(np.array([e["state"][:2] for e in estimates]) - positions).T)

    return distances


def straight(times):
    return np.outer(times, [12.0, 5.0])


def test_a_lasting_jump_is_doubted_and_then_followed(follow):
    times = np.arange(90.0)
    positions = straight(times)
    positions[50:, 1] += 500
    distances = follow(times, positions)
    assert distances[50] > 400
    assert distances[59:].max() < 4 * STD


def test_false_fixes_after_a_silence_do_not_keep_the_track(follow):
    times = np.r_[0:50.0, 509:569.0]
    positions = straight(times)
    positions[50:70, 0] += 700
    assert follow(times, positions)[79:].max() < 4 * STD


def test_a_false_first_fix_is_left_behind(follow):
    times = np.arange(40.0)
    positions = straight(times)
    positions[0] += [3000, -4000]
    assert follow(times, positions)[9:].max() < 4 * STD


def test_after_a_very_long_silence_the_track_is_at_the_next_fix(follow):
    times = np.r_[0:20.0, 1e6 : 1e6 + 20]
    assert follow(times, straight(times % 1e6))[20:].max() < 4 * STD
