"""The packed state, the limits, and bad input."""

import numpy as np
import pytest

from benchmarks.association.running import outcomes, rows_of, tracker_for
from benchmarks.association.scenes import scene
from filters import ConfigError, Geodetic, LinearSensor, Position, Radar, Site
from filters.association import MOST_DETECTIONS, MOST_TRACKS, LimitError, Tracker
from tests.filters.association.scanning import Feed

PLANE = [Position([2, 2])]


def test_the_state_is_all_there_is_and_the_same_scan_gives_the_same_bytes():
    made = scene("patchy", 1)
    state = b""
    for (time, values), wanted in zip(
        made.scans, outcomes(tracker_for(made), made.scans), strict=True
    ):
        tracker = tracker_for(made)
        rows = rows_of(tracker, values)
        found = tracker.step(state, time, rows)
        np.testing.assert_equal(found, wanted)
        np.testing.assert_equal(rows, rows_of(tracker, values))
        state = found.state


def test_the_state_does_not_grow_with_time():
    feed, sizes = Feed(), []
    for time in range(3000):
        ships = [[10 * ((time + 10 * k) % 50), 150 * k] for k in range(5)]
        sizes.append(len(feed.see(time, np.r_[ships, feed.clutter(5)]).state))
    assert len(feed.numbers) > 290
    assert max(sizes[2000:]) < min(1.2 * max(sizes[:1000]), 80_000)


def test_identical_points_take_no_more_room_than_distinct_ones():
    feed = Feed()
    sizes = [len(feed.scan(time, np.ones((MOST_DETECTIONS, 2))).state) for time in range(4)]
    assert max(sizes) < 3000 * MOST_DETECTIONS


def test_too_many_detections_are_refused():
    with pytest.raises(LimitError, match="got 10001 detections, expected at most 10000"):
        Feed().scan(0, np.zeros((MOST_DETECTIONS + 1, 2)))


def test_too_many_tracks_are_refused_and_the_tracker_goes_on():
    feed = Feed(clutter=0)
    grid = 500.0 * np.indices((100, 100)).reshape(2, -1).T
    assert len(feed.scan(0, grid).numbers) == MOST_TRACKS
    with pytest.raises(LimitError, match="10001 tracks, expected at most 10000"):
        feed.scan(1, np.r_[grid[1:], [[-500, -500]]])
    assert feed.scan(1, grid).assignments.all()


@pytest.mark.parametrize(
    ("sensor", "values"),
    [
        (Position([2, 2]), [1, np.nan]),
        (Position([2, 2]), [np.inf, 1]),
        (Position([2, 2, 2]), [1, 1, 1e200]),
        (Radar(5, 0.1), [np.nan, 10]),
        (Geodetic([2, 2]), [91, 0]),
    ],
)
def test_a_detection_with_no_place_is_named(sensor, values):
    with pytest.raises(ValueError, match="detection 1: expected a whole position"):
        Feed([sensor]).scan(0, [[1] * len(values), values])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((b"", np.nan, np.empty((0, 9))), "time: got nan"),
        ((b"", 0, np.empty((0, 9)), 1), "sensor: got 1"),
        ((b"", 0, np.empty((3, 2))), "rows: got shape"),
        ((b"short", 0, np.empty((0, 9))), "state: expected one of format 1"),
    ],
)
def test_a_bad_argument_is_named(arguments, message):
    with pytest.raises(ValueError, match=message):
        Tracker(PLANE, 10).step(*arguments)


def test_the_state_of_another_kind_of_tracker_is_refused():
    state = Feed([Position([2, 2, 2])]).scan(0, [[1, 2, 3]]).state
    with pytest.raises(ValueError, match="from a tracker like this one"):
        Tracker(PLANE, 10).step(state, 1, np.empty((0, 9)))


@pytest.mark.parametrize(
    ("field", "settings"),
    [
        ("max_speed", {"max_speed": 0}),
        ("detection_probability", {"detection_probability": 1.5}),
        ("clutter", {"clutter": -1}),
        ("max_coast", {"max_coast": np.nan}),
        ("confirm", {"confirm": 1}),
        ("sensor", {"sensors": [LinearSensor(np.eye(2, 4), np.eye(2))]}),
        ("sensor.std", {"sensors": [*PLANE, Position([2])]}),
    ],
)
def test_a_bad_setting_is_named(field, settings):
    with pytest.raises(ConfigError) as raised:
        Tracker(**{"sensors": PLANE, "max_speed": 10, **settings})
    assert raised.value.field == field


@pytest.mark.parametrize("settings", [{}, {"clutter": 0, "max_coast": 1e25, "confirm": 0.01}])
@pytest.mark.parametrize(
    "sensors",
    [
        [Position([2, 2, 2]), Position([0, 1e-9])],
        [Radar(5, 0.1, 0.1), Radar(1e6, 100)],
        [Geodetic([2, 2, 9]), Radar(5, 0.1, site=Site(90, 0))],
    ],
)
def test_wild_numbers_never_break_the_promises(sensors, settings):
    feed, time = Feed(sensors, **settings), 0.0
    rng, numbers = feed.rng, [0, 0, 1, 1, 2, 90, -90, 1e-300, 1e9, -1e29]
    for _ in range(400):
        time += rng.choice([0, 1, 1, 1, 1e-9, -3, 1e7, -1e7])
        rows = rng.choice(numbers, (rng.integers(5), 11))
        rows[:, 4:][rng.random((len(rows), 7)) < 0.8] = np.nan
        rows[:, 5:8] = abs(rows[:, 5:8])
        rows[:, 0] = np.where(rng.random(len(rows)) < 0.8, np.nan, time + rows[:, 0])
        rows[:, 2] = rows[:, 2].clip(-90, 90) if isinstance(sensors[0], Geodetic) else rows[:, 2]
        feed.step(time, rows, rng.integers(2))
    assert feed.numbers
    assert np.isfinite(feed.tracker.learned(feed.state)).all()
