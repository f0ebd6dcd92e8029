"""The smoother against dense oracles."""

import numpy as np
import pytest
from pyproj import Proj

from filters import (
    ConstantAcceleration,
    ConstantVelocity,
    Fixed,
    Geodetic,
    Initial,
    LinearModel,
    LinearSensor,
    NoKernel,
    Position,
    Status,
    TrackFilter,
    paper,
)
from filters.smoother import smooth
from tests.filters import oracle
from tests.filters.driving import advance, rows_for
from tests.filters.smoothing_oracle import condition_on_everything, rauch_tung_striebel


def beliefs(tf, estimates):
    return estimates[:, tf.layout.state], tf.layout.covariances(estimates)


def assert_matches(tf, smoothed, expected):
    for x, P, wanted in zip(*beliefs(tf, smoothed), expected, strict=True):
        oracle.assert_same_belief(x, P, *wanted)


def of_rank(rng, n, rank):
    root = rng.normal(size=(n, rank))
    return root @ root.T


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize(
    ("F_rank", "Q_rank", "P_rank"),
    [(4, 4, 4), (4, 1, 4), (4, 0, 4), (4, 0, 2), (4, 1, 0), (4, 0, 0), (2, 1, 4), (0, 2, 4)],
)
def test_it_equals_conditioning_on_all_measurements(seed, F_rank, Q_rank, P_rank):
    """With control, and steps that bring their own F and Q."""
    rng = np.random.default_rng(seed)

    def transition():
        return np.linalg.qr(rng.normal(size=(4, 4)))[0] * (np.arange(4) < F_rank)

    usual = {"F": transition(), "Q": of_rank(rng, 4, Q_rank)}
    x, P, B = rng.normal(size=4), of_rank(rng, 4, P_rank), rng.normal(size=(4, 1))
    H, R = rng.normal(size=(2, 4)), of_rank(rng, 2, 2) + np.eye(2)
    model, sensor = LinearModel(**usual, B=B), LinearSensor(H, R)
    tf = TrackFilter(model, [sensor], kernel=NoKernel(), initial=Initial(x, P))
    steps, matrices = [(*usual.values(), 0)] * 12, {}
    for k in (0, 3, 4, 11):
        F, Q, control = transition(), of_rank(rng, 4, Q_rank), rng.normal(size=1)
        steps[k], matrices[k] = (F, Q, B @ control), tf.step_matrices(0, F=F, Q=Q, control=control)
    measurements = rng.normal(size=(12, 2))
    rows = rows_for(tf, None, measurements)

    found = beliefs(tf, smooth(tf, rows, advance(tf, rows, matrices), matrices))
    expected = zip(*condition_on_everything(x, P, steps, H, R, measurements), strict=True)
    for ours, theirs in zip(found, expected, strict=True):
        np.testing.assert_allclose(ours, theirs, atol=1e-9)


@pytest.mark.parametrize("options", [{}, {"per_component": True}, {"kernel": Fixed(3)}])
@pytest.mark.parametrize(
    ("model", "matrices"),
    [
        (ConstantVelocity(0.7), oracle.constant_velocity),
        (ConstantAcceleration(0.7), oracle.constant_acceleration),
    ],
)
def test_it_respects_weights_gaps_and_equal_times(model, matrices, options):
    rng = np.random.default_rng(1)
    intervals = np.r_[np.ones(5), rng.choice([0, 0.3, 1, 2], 35)]
    values = rng.normal(0, 2, (40, 2))
    values[[12, 25], 0] += 300
    values[18], values[30, 1] = np.nan, np.nan
    initial = Initial(np.zeros(len(matrices(1, 1)[0])), 4 * np.eye(len(matrices(1, 1)[0])))
    tf = TrackFilter(model, [Position([2, 2])], initial=initial, **options)
    rows = rows_for(tf, np.cumsum(intervals), values)
    filtered = advance(tf, rows)
    assert (filtered[[12, 25], tf.layout.status] == Status.OUTLIER).all()

    smoothed = smooth(tf, rows, filtered)
    steps = [(*matrices(dt, 0.7), 0) for dt in intervals]
    assert_matches(tf, smoothed, rauch_tung_striebel(*beliefs(tf, filtered), steps))
    assert np.abs(smoothed[:, tf.layout.state][:, :2]).max() < 10
    kept = np.r_[: tf.layout.state.start, tf.layout.cholesky.stop : tf.layout.size]
    np.testing.assert_array_equal(smoothed[:, kept], filtered[:, kept])


def test_it_copes_with_the_scales_of_the_papers_radar():
    example = paper.example_1()
    tf = example.track_filter("1b", NoKernel())
    rows = rows_for(tf, None, paper.simulate(example, 1, steps=60).measurements[0])
    filtered = advance(tf, rows)
    expected = rauch_tung_striebel(*beliefs(tf, filtered), [(example.F, example.Q, 0)] * 60)
    assert_matches(tf, smooth(tf, rows, filtered), expected)


def test_it_gains_where_a_dense_smoother_would_break_down():
    example = paper.example_2(1e-12)
    tf, (truth, measurements) = example.track_filter("1b", NoKernel()), paper.simulate(example, 1)
    rows = rows_for(tf, None, measurements[0])
    filtered = advance(tf, rows)
    before, after = (
        np.std((estimates[:, tf.layout.state] - truth[0])[:, 2])
        for estimates in (filtered, smooth(tf, rows, filtered))
    )
    assert after < before / 3


@pytest.mark.parametrize("process_noise", [0.5, None])
def test_without_hindsight_nothing_crosses_a_recovery(process_noise):
    values = np.random.default_rng(2).normal(0, 5, (80, 2))
    values[40:, 0] += 2000
    tf = TrackFilter(ConstantVelocity(process_noise), [Position([5, 5])])
    rows = rows_for(tf, np.arange(80), values)
    filtered = advance(tf, rows)
    (at,) = np.flatnonzero(filtered[:, tf.layout.status] == Status.RECOVERED)
    parts = slice(at), slice(at, None)
    apart = [smooth(tf, rows[part], filtered[part], hindsight=False) for part in parts]
    np.testing.assert_array_equal(smooth(tf, rows, filtered, hindsight=False), np.vstack(apart))


def test_a_failed_row_is_passed_over():
    tf = TrackFilter(ConstantVelocity(1), [Position([5])])
    # A coast that long overflows. A fix would restart the track instead.
    rows = rows_for(tf, [0, 1, 2, 1e200, 3, 4], [[0], [9], [21], [np.nan], [33], [38]])
    filtered = advance(tf, rows)
    good = filtered[:, tf.layout.status] < Status.BREAKDOWN
    assert good.sum() == 5
    expected = smooth(tf, rows[good], filtered[good])
    np.testing.assert_array_equal(smooth(tf, rows, filtered)[good], expected)


@pytest.mark.parametrize(("lat", "lon"), [(48, 11), (-20, 179.99), (89.99, 0)])
def test_on_the_earth_it_equals_smoothing_on_a_local_map(lat, lon):
    to_map = Proj(proj="aeqd", lat_0=lat, lon_0=lon, ellps="WGS84")
    times = np.arange(60.0)
    fixes = np.outer(times, [30, 40, 2]) + np.random.default_rng(3).normal(0, 5, (60, 3))
    fixes[0] = 0
    lons, lats = to_map(fixes[:, 0], fixes[:, 1], inverse=True)
    flat, earth = (TrackFilter(ConstantVelocity(0.5), [s([5, 5, 5])]) for s in (Position, Geodetic))
    flat_rows, memory = rows_for(flat, times, fixes), earth.blank_memory()
    rows = rows_for(earth, times, np.c_[lats, lons, fixes[:, 2]])
    filtered = advance(earth, rows, memory=memory)

    # The first fix, which is the origin, has left the history.
    smoothed = smooth(earth, rows[10:], filtered[10:], memory=memory)
    expected = smooth(flat, flat_rows, advance(flat, flat_rows))[10:]
    state, geo = expected[:, flat.layout.state], smoothed[:, earth.layout.geo]
    np.testing.assert_allclose(smoothed[:, earth.layout.state][:, :3], state[:, :3], atol=0.01)
    np.testing.assert_allclose(
        np.c_[*to_map(geo[:, 1], geo[:, 0]), geo[:, 2]], state[:, :3], atol=0.01
    )
    np.testing.assert_allclose(geo[:, 3], np.hypot(state[:, 3], state[:, 4]), atol=0.01)
    np.testing.assert_allclose(earth.layout.std(smoothed), flat.layout.std(expected), rtol=1e-3)


def test_arguments_that_do_not_fit_are_refused():
    tf = TrackFilter(ConstantVelocity(), [Geodetic([5, 5])])
    rows = rows_for(tf, [0, 1], [[50, 0], [50, 0]])
    with pytest.raises(ValueError, match="no memory"):
        smooth(tf, rows, advance(tf, rows))
    with pytest.raises(ValueError, match="expected"):
        smooth(tf, rows[:1], advance(tf, rows), memory=tf.blank_memory())
