"""Which rejected measurements replace a track, and when."""

import numpy as np
import pytest

from filters import (
    Adaptive,
    ConstantVelocity,
    Fixed,
    Geodetic,
    Initial,
    LinearModel,
    PaperRadar,
    Position,
    Status,
    TrackFilter,
    paper,
    track,
)
from tests.filters import oracle
from tests.filters.driving import advance, either_model, misses, noisy, rows_for, straight

FIXES = Position([10, 10])
FIXES_3D = Position([10, 10, 10])


def recoveries(estimates):
    return np.flatnonzero(estimates.status == "recovered").tolist()


@either_model
@pytest.mark.parametrize(("interval", "patience"), [(1, 3), (1, 6), (0.125, 1)])
def test_a_jump_is_followed_once_it_has_lasted_for_the_patience(model, interval, patience):
    times = np.arange(200) * interval
    positions = straight(times)
    positions[150:, 1] += 20_000
    found = track(times, noisy(positions), FIXES, model, kernel=Adaptive(patience))
    (recovery,) = recoveries(found)
    assert patience <= times[recovery] - times[150] <= patience + 2 * interval
    assert set(found.status[150:recovery]) == {"outlier"}
    assert misses(found, positions)[recovery:].max() < 40


def test_a_fixed_kernel_never_follows_a_jump():
    times = np.arange(100)
    positions = straight(times)
    positions[50:, 1] += 20_000
    found = track(times, noisy(positions), FIXES, ConstantVelocity(0.5), kernel=Fixed(10))
    assert misses(found, positions)[-1] > 19_000


@either_model
@pytest.mark.parametrize("seed", range(5))
def test_outliers_that_disagree_never_take_the_track(model, seed):
    times = np.arange(80)
    fixes = noisy(straight(times), seed=seed)
    fixes[50:58] = noisy(fixes[50:58], 20_000, seed + 5)
    found = track(times, fixes, FIXES, model)
    assert not recoveries(found)
    assert misses(found, straight(times))[10:].max() < 60


@either_model
@pytest.mark.parametrize("false", range(5))
def test_a_false_fix_at_the_start_is_soon_left_behind(model, false):
    times = np.arange(30)
    fixes = noisy(straight(times))
    fixes[false] += [3000, -4000]
    assert misses(track(times, fixes, FIXES, model), straight(times))[8:].max() < 40


@either_model
@pytest.mark.parametrize(
    ("false", "confirmed"), [([0], 2), ([1], 2), ([0, 1], 3), ([1, 2], 4), ([0, 1, 2], 4)], ids=str
)
def test_after_a_gap_two_true_fixes_find_the_target_among_false_ones(model, false, confirmed):
    times = np.r_[0:50, 170:200]
    fixes = noisy(straight(times))
    fixes[np.add(50, false)] += np.array([[900, 0], [-300, 700], [100, -1100]])[false]
    found = track(times, fixes, FIXES, model)
    assert misses(found, straight(times))[50 + confirmed :].max() < 40
    assert np.abs(found.state[50:, 2:] - [60, 25]).max() < 30


@either_model
@pytest.mark.parametrize("before", [(60.0, 25.0), (0.0, 0.0)], ids=["turned", "set off"])
def test_a_target_that_changed_course_in_a_gap_is_found(model, before):
    times = np.r_[0:50, 170:200]
    positions = straight(np.minimum(times, 165), before)
    positions += straight(np.maximum(times - 165, 0), (-150.0, 40.0))
    assert misses(track(times, noisy(positions), FIXES, model), positions)[60:].max() < 60


@either_model
def test_a_track_that_was_led_away_returns_without_waiting(model):
    times = np.arange(300) / 10
    positions = straight(times, (1.0, 0.0))
    fixes = noisy(positions, 0.2)
    fixes[200:215, 1] += 2.5 * (np.arange(15) / 10) ** 2
    found = track(times, fixes, Position([0.2, 0.2]), model, kernel=Adaptive(10))
    assert misses(found, positions)[214] > 2
    assert misses(found, positions)[228:].max() < 1


@either_model
def test_a_height_that_jumps_alone_waits_longer(model):
    times = np.arange(100)
    positions = straight(times, (60.0, 25.0, 0.0))
    positions[50:, 2] += 11_000
    (recovery,) = recoveries(track(times, noisy(positions), FIXES_3D, model, per_component=True))
    assert 59 <= recovery <= 61


@pytest.mark.parametrize(("speed", "followed"), [(0, range(325, 335)), (200, range(150, 160))])
def test_on_the_earth_a_height_waits_until_the_target_could_have_climbed(speed, followed):
    times = np.arange(400)
    fixes = noisy(straight(times, (speed, 0.0, 0.0))) / [111_200, 111_200, 1] + [10, 20, 400]
    fixes[100:, 2] += 11_000
    fixes[120:130, 2] = np.nan
    found = track(times, fixes, Geodetic([10, 10, 10]))
    assert np.argmax(found.geo[:, 2] > 1000) in followed
    assert np.abs(found.geo[10:, :2] - fixes[10:, :2]).max() < 60 / 111_200


@either_model
def test_a_recovery_without_a_height_keeps_the_height_and_its_uncertainty(model):
    times = np.arange(80)
    fixes = noisy(straight(times, (60.0, 25.0, 0.0)))
    fixes[50:, 0] += 5000
    fixes[50:, 2] = np.nan
    found = track(times, fixes, FIXES_3D, model)
    (recovery,) = recoveries(found)
    assert np.abs(found.state[recovery, [2, 5]]).max() < 30
    assert found.std[recovery, 2] < 1.5 * found.std[recovery - 1, 2]


@either_model
def test_a_format_1_track_with_one_fix_may_still_have_any_speed(model):
    tf, times = TrackFilter(model, [FIXES]), 4 * np.arange(8.0)
    rows = rows_for(tf, times, noisy(straight(times, (250.0, 0.0))))
    first, layout, old = advance(tf, rows[:1])[0], tf.layout, np.zeros(tf.format_1_size)
    old[0], old[10:24] = 1, first[layout.state.start : layout.cholesky.stop]  # its age and belief
    assert (
        advance(tf, rows[1:], memory=tf.upgraded(old))[:, layout.status] == Status.UPDATED
    ).all()


def test_a_linear_model_recovers_too():
    F, Q = oracle.constant_velocity(1, 0.5)
    positions = straight(np.arange(1, 91))
    positions[50:, 1] += 2000
    initial = Initial([0, 0, 60, 25], np.eye(4))
    found = track(None, noisy(positions), FIXES, LinearModel(F, Q), initial=initial)
    assert misses(found, positions)[50] > 1900
    assert misses(found, positions)[60:].max() < 60


def test_a_wild_bearing_does_not_drag_the_range_along():
    truth, values = paper.simulate(paper.example_1(), 100, shot_noise=True, seed=7)
    ranges = [track(None, run, model=PaperRadar()).state[:, 0] for run in values]
    assert np.abs(ranges - truth[..., 0]).max() < 50_000
