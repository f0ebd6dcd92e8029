"""What the library refuses, and how it names the cause."""

import numpy as np
import pytest

from filters import (
    Adaptive,
    ConfigError,
    ConstantVelocity,
    Fixed,
    Geodetic,
    Initial,
    LinearModel,
    LinearSensor,
    NoKernel,
    PaperRadar,
    Position,
    Radar,
    Site,
    Status,
    TrackFilter,
    track,
)
from tests.filters.driving import advance, rows_for

EYE, FIXES = np.eye(2), Position([1, 1])
USUAL = {"model": ConstantVelocity(1), "sensors": [FIXES]}
LINEAR = {"model": LinearModel(EYE, EYE), "initial": Initial([0, 0], EYE)}


@pytest.mark.parametrize(
    ("changes", "field", "cause"),
    [
        ({"sensors": []}, "sensor", "got none"),
        ({"sensors": [Position([1, -1])]}, "sensor.std", "got -1"),
        ({"sensors": [Position([1] * 4)]}, "sensor.std", "expected 1 to 3"),
        ({"sensors": [Geodetic([1])]}, "sensor.std", "expected 2 to 3"),
        ({"sensors": [Radar(0, 1)]}, "sensor.range_std", "above 0"),
        ({"sensors": [Radar(1, np.nan)]}, "sensor.bearing_std", "got nan"),
        ({"sensors": [Radar(1, 1, site=Site(91, 0))]}, "sensor.site.lat", "got 91"),
        ({"sensors": [Radar(1, 1, position=[0, 0], site=Site(0, 0))]}, "sensor", "both"),
        ({"sensors": [FIXES, Geodetic([1, 1])]}, "sensor", "beside local ones"),
        ({"sensors": [LinearSensor(np.eye(5), np.eye(5))]}, "sensor.H", "got 5 columns"),
        ({"sensors": [Position([1, 0])], "algorithm": "1a"}, "sensor.std", "singular"),
        ({"sensors": [Position([1, 0])], "kernel": Fixed(3)}, "sensor.std", "singular"),
        ({"model": ConstantVelocity(-1)}, "model.process_noise", "got -1"),
        ({"model": ConstantVelocity(None, 0)}, "model.max_acceleration", "above 0"),
        ({"model": ConstantVelocity(), "kernel": NoKernel()}, "kernel", "process_noise"),
        ({"model": PaperRadar(), "sensors": [Radar(1, 1)]}, "sensor", "a linear sensor"),
        ({"model": LinearModel(EYE, EYE)}, "initial", "got none"),
        ({"kernel": Fixed(0)}, "kernel.size", "above 0"),
        ({"kernel": Adaptive(-1)}, "kernel.patience", "got -1"),
        ({"algorithm": "2"}, "algorithm", "got '2'"),
        ({"algorithm": "1", "per_component": True}, "weights", "expected algorithm 1b"),
        (LINEAR | {"model": LinearModel([[1, 0], [1]], EYE)}, "model.F", "uneven rows"),
        (LINEAR | {"model": LinearModel(np.eye(65), EYE)}, "model.F", "at most 64"),
        (LINEAR | {"model": LinearModel(EYE, np.eye(3))}, "model.Q", "expected a 2×2"),
        (LINEAR | {"model": LinearModel(EYE, EYE, labels="aa")}, "model.labels", "1 of them"),
        (LINEAR | {"initial": Initial([0], EYE)}, "initial.state", "a list of 2"),
        (LINEAR | {"initial": Initial([0, 0])}, "initial", "neither"),
        (LINEAR | {"initial": Initial([0, 0], None, EYE + 1)}, "initial.cholesky", "above the"),
    ],
)
def test_a_bad_configuration_is_refused_by_field(changes, field, cause):
    with pytest.raises(ConfigError, match=cause) as refusal:
        TrackFilter(**USUAL | changes)
    assert refusal.value.field == field


def test_a_refusal_says_which_sensor():
    with pytest.raises(ConfigError) as refusal:
        TrackFilter(ConstantVelocity(), [FIXES, Radar(1, -1)])
    assert refusal.value.sensor == 1


def test_a_covariance_is_judged_at_each_rows_own_scale():
    def start(covariance):
        still = LinearModel(EYE, 0 * EYE)
        return track(None, [[np.nan] * 2], FIXES, still, initial=Initial([0, 0], covariance))

    mixed = [[1e6, 0.09], [0.09, 1e-8]]
    np.testing.assert_allclose(start(mixed).covariance[0], mixed, rtol=1e-12)
    with pytest.raises(ConfigError, match="indefinite"):
        start([[1e6, 0.11], [0.11, 1e-8]])


@pytest.mark.parametrize(
    ("times", "values", "sensor", "cause"),
    [
        ([0, 1], [1, 2], FIXES, r"values: got shape \(2,\)"),
        ([0], [[1, np.inf]], FIXES, "infinite"),
        ([0], [[1, 2], [3, 4]], FIXES, "times: expected 2"),
        (None, [[1, 2]], FIXES, "times: expected 1"),
        ([1, 0], [[1, 2], [3, 4]], FIXES, "row 1 goes backwards"),
        ([0], [[120, 30]], Geodetic([1, 1]), "lat, lon in that order"),
        ([0], [[900, np.nan]], Radar(1, 1), "row 0: .* too few components"),
        ([0, 1e200], [[1, 2], [np.nan] * 2], FIXES, "row 1: .* overflow"),
    ],
)
def test_bad_arrays_are_refused(times, values, sensor, cause):
    with pytest.raises(ValueError, match=cause):
        track(times, values, sensor)


def test_a_row_that_fails_leaves_the_memory_as_it_was():
    tf = TrackFilter(**USUAL)
    memory = tf.blank_memory()
    advance(tf, rows_for(tf, [0, 1], [[0, 0], [1, 1]]), memory=memory)
    before = memory.copy()
    (estimate,) = advance(tf, rows_for(tf, [1e200], [[np.nan] * 2]), memory=memory)
    assert estimate[tf.layout.status] == Status.OVERFLOW
    np.testing.assert_array_equal(memory, before)


@pytest.mark.parametrize(("owner", "sensor"), [(1, 0), (-1, 0), (0, 1), (0, -1), (0, np.nan)])
def test_an_index_out_of_range_never_reaches_the_step(owner, sensor):
    tf = TrackFilter(**USUAL)
    rows = rows_for(tf, [0], [[0, 0]], sensors=sensor)
    with pytest.raises(IndexError):
        tf.advance(tf.blank_memory()[None], np.array([owner]), rows)
