"""How tracks start, coast and end, and the settings that change it."""

import numpy as np
import pytest

from filters import Status
from tests.filters.association.scanning import Feed


def place(time):
    return [10.0 * time, 50.0]


def following(scans=20, **settings):
    feed = Feed(**settings)
    for time in range(scans):
        feed.see(time, [place(time)])
    assert feed.numbers == {1}
    return feed


def scans_to_end(feed, start=20):
    return next(k for k in range(1, 200) if len(feed.scan(start + k - 1, []).ended))


def scans_to_start(feed):
    return next(k + 1 for k in range(50) if len(feed.see(k, [place(k)]).numbers))


def test_a_track_starts_coasts_and_ends():
    feed = Feed()
    assert 2 <= scans_to_start(feed) <= 3
    feed = following()
    estimate, layout = feed.last.estimates[0], feed.layout
    assert estimate[layout.status] == Status.UPDATED
    assert estimate[layout.weight] > 0.99
    assert np.isfinite(estimate).all()
    estimate = feed.scan(20, []).estimates[0]
    assert (estimate[layout.status], estimate[layout.time]) == (Status.COASTED, 20)
    assert np.isnan(estimate[[layout.weight, layout.nis, layout.innovation.start]]).all()
    np.testing.assert_allclose(feed.states[0], [*place(20), 10, 0], atol=4)
    assert scans_to_end(feed, 21) < 6


def test_one_lost_scan_says_nothing_but_a_silence_ends_all():
    feed = Feed()
    for time in range(20):
        feed.see(time, [[10 * time, 100 * k] for k in range(6)])
    assert feed.scan(20, []).existence.min() > 0.99
    assert scans_to_end(feed, 21) < 6


def test_a_target_that_comes_back_late_gets_a_new_number():
    feed = following()
    for time in range(20, 45):
        feed.see(time, [place(time)] if time > 35 else [])
    assert feed.last.numbers.tolist() == [2]


@pytest.mark.parametrize("max_coast", [0, 1.5, 30])
def test_max_coast_is_how_long_a_track_is_kept(max_coast):
    assert scans_to_end(following(max_coast=max_coast)) == int(max_coast) + 1


def test_max_coast_keeps_the_number_through_a_gap():
    feed = following(max_coast=15)
    for time in range(20, 45):
        feed.see(time, [place(time)] if time > 31 else [])
    assert feed.numbers == {1}
    assert feed.last.existence[0] > 0.99


def test_confirm_and_clutter_set_how_soon_a_track_starts():
    usual = scans_to_start(Feed())
    assert scans_to_start(Feed(confirm=0.99999)) > usual
    assert scans_to_start(Feed(clutter=500)) > usual
    assert scans_to_start(Feed(clutter=0)) == 1


def test_a_low_detection_probability_makes_misses_count_for_less():
    ends = [scans_to_end(following(detection_probability=chance)) for chance in (1, 0.8, 0.3)]
    assert ends[0] < ends[1] < ends[2]


@pytest.mark.parametrize("chance", [1, 0.8, 0.6])
def test_still_targets_are_targets(chance):
    feed, buoys = Feed(), np.array([[-300, 0], [0, 200], [400, -100]])
    counts = []
    for time in range(300):
        seen = buoys[feed.rng.random(3) < chance]
        counts.append(len(feed.see(time, np.r_[seen, feed.clutter(5)]).numbers))
    assert np.mean(np.array(counts[30:]) == 3) > 0.9


def test_still_targets_side_by_side_do_not_become_each_others_clutter():
    feed, moored, counts = Feed(), np.array([[0, 0], [3, 0], [0, 4]]), []
    for scan in range(300):
        seen = moored[feed.rng.random(3) < 0.95]
        counts.append(len(feed.see(scan / 20, np.r_[seen, feed.clutter(5)]).numbers))
    assert np.mean(counts[30:]) == pytest.approx(3, abs=0.1)


def test_a_fixed_echo_that_flickers_beside_steady_targets_is_none():
    feed, echoes = Feed(), np.array([[-300, 0], [0, 200], [400, -100]])
    false = []
    for time in range(200):
        ships = [[5 * time, -400], [-5 * time, 500]]
        outcome = feed.see(time, np.r_[ships, echoes[feed.rng.random(3) < 0.4]])
        false.append(len(outcome.numbers) - 2)
    assert outcome.assignments[:2].all()
    assert np.mean(false[20:]) < 0.2


def test_a_target_that_stops_and_drives_off_keeps_its_track():
    feed, speeds = Feed(), np.r_[[15] * 20, 10, 5, [0] * 250, 5, 10, [15] * 20]
    for time, x in enumerate(speeds.cumsum()):
        feed.see(time, np.r_[[[x, 0]], feed.clutter(3)])
    assert feed.last.assignments[0] == 1


def test_what_is_far_over_max_speed_makes_no_track():
    feed = Feed(max_speed=20)
    for time in range(40):
        feed.see(time, [[20 * time, 0], [35 * time, 500]])
    assert feed.numbers == {1}
    assert feed.last.assignments.tolist() == [1, 0]


def test_a_sudden_shower_makes_few_tracks():
    feed, false = Feed(), []
    for time in range(120):
        shower = feed.clutter(30 * (time > 80), 150) + 600
        false.append(len(feed.see(time, np.r_[[place(time)], shower]).numbers) - 1)
    assert feed.last.assignments[0] == 1
    assert np.mean(false[80:]) < 0.5


def test_a_target_that_often_makes_two_detections_has_one_track():
    feed, counts = Feed(), []
    for time in range(200):
        counts.append(len(feed.see(time, [place(time)] * (1 + (feed.rng.random() < 0.3))).numbers))
    assert np.mean(counts) < 1.15


@pytest.mark.parametrize("jump", [1e9, -1e9, 1e29])
def test_tracking_goes_on_after_a_scan_with_a_wild_time(jump):
    feed = following()
    feed.see(jump, [place(20)])
    for time in range(21, 40):
        feed.see(time, [place(time)])
    np.testing.assert_allclose(feed.states, [[*place(39), 10, 0]], atol=4)
