import numpy as np
import pytest

from filters import (
    ConstantVelocity,
    Geodetic,
    Initial,
    LinearModel,
    LinearSensor,
    PaperRadar,
    Position,
    Status,
    TrackFilter,
)
from filters.forecast import forecast
from tests.filters import oracle
from tests.filters.driving import advance, rows_for


def after_some_fixes(tf):
    memory = tf.blank_memory()
    values = 50 + 1e-4 * np.outer(np.arange(10), [1, 2])
    return memory, advance(tf, rows_for(tf, np.arange(10), values), memory=memory)[-1]


def belief(tf, estimate):
    return estimate[tf.layout.state], tf.layout.covariances(estimate[None])[0]


@pytest.mark.parametrize("process_noise", [None, 0.5])
@pytest.mark.parametrize("sensor", [Position([5, 5]), Geodetic([5, 5])])
def test_a_forecast_is_a_coast_that_changes_nothing(process_noise, sensor):
    tf = TrackFilter(ConstantVelocity(process_noise), [sensor])
    memory, _ = after_some_fixes(tf)
    predicted = forecast(tf, memory, 70.5)
    np.testing.assert_array_equal(memory, after_some_fixes(tf)[0])
    coasted = advance(tf, rows_for(tf, [70.5], [[np.nan, np.nan]]), memory=memory)[0]
    np.testing.assert_array_equal(predicted, coasted)


@pytest.mark.parametrize("steps", [1, 256, 600])
def test_an_untimed_model_takes_whole_steps(steps):
    tf = TrackFilter(PaperRadar())
    memory, last = after_some_fixes(tf)
    x, P = belief(tf, last)
    for _ in range(steps):
        x, P = oracle.predict(x, P, *oracle.example_1()[:2])
    oracle.assert_same_belief(*belief(tf, forecast(tf, memory, None, steps)), x, P)


def test_a_forecast_that_would_overflow_says_so():
    model, sensor = LinearModel([[10]], [[1]]), LinearSensor([[1]], [[1]])
    tf = TrackFilter(model, [sensor], initial=Initial([1], [[1]]))
    assert forecast(tf, tf.blank_memory(), None, 10**9)[tf.layout.status] == Status.OVERFLOW


@pytest.mark.parametrize(("time", "steps"), [(None, 1), (20, 0)])
def test_a_forecast_needs_a_distance_to_go(time, steps):
    tf = TrackFilter(ConstantVelocity(), [Position([5, 5])])
    with pytest.raises(ValueError, match="expected"):
        forecast(tf, after_some_fixes(tf)[0], time, steps)
