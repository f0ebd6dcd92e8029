"""The three algorithms against dense and high-precision oracles."""

import numpy as np
import pytest

from filters import (
    Adaptive,
    ConstantAcceleration,
    ConstantVelocity,
    Fixed,
    Initial,
    Innovation,
    LinearModel,
    LinearSensor,
    NoKernel,
    PaperRadar,
    Position,
    Status,
    TrackFilter,
    track,
)
from tests.filters import oracle
from tests.filters.driving import advance, rows_for

ALGORITHMS = ["1", "1a", "1b"]
KERNELS = [Adaptive(), Fixed(4), Innovation(), NoKernel()]
SHAPES = [(1, 1), (2, 3), (3, 1), (4, 2), (6, 2), (6, 3), (9, 5)]


def covariance(rng, size):
    root = rng.normal(size=(size, size + 2))
    return root @ root.T / size + 0.1 * np.eye(size)


def random_matrices(rng, n, m, inputs):
    F = np.linalg.qr(rng.normal(size=(n, n)))[0] * rng.uniform(0.8, 1.05)
    G, H = rng.normal(size=(n, inputs)), rng.normal(size=(m, n))
    return {"F": F, "G": G, "Q": covariance(rng, inputs), "H": H, "R": covariance(rng, m)}


def check_random_model(seed, n, m, **options):
    """With control, gaps, outliers, and steps that bring some matrices of their own."""
    rng = np.random.default_rng([seed, n, m])
    inputs, B = rng.integers(max(1, n - 2), n + 3), rng.normal(size=(n, 2))
    usual, x, P = random_matrices(rng, n, m, inputs), rng.normal(size=n), covariance(rng, n)
    model = LinearModel(usual["F"], usual["Q"], usual["G"], B)
    sensor = LinearSensor(usual["H"], usual["R"])
    tf = TrackFilter(model, [sensor], initial=Initial(x, P), **options)
    memory, layout = tf.blank_memory(), tf.layout
    for _ in range(25):
        own = {k: v for k, v in random_matrices(rng, n, m, inputs).items() if rng.random() < 0.2}
        F, G, Q, H, R = (usual | own).values()
        control = rng.normal(size=2)
        x, P = oracle.predict(x, P, F, G @ Q @ G.T, B @ control)
        y = rng.multivariate_normal(H @ x, H @ P @ H.T + R) * rng.choice([1, 1, 1, 1, 3])
        y[rng.random(m) < 0.15] = np.nan
        matrices = {0: tf.step_matrices(0, control=control, **own)}
        found = advance(tf, rows_for(tf, None, [y]), matrices, memory)
        estimate, factor = found[0], layout.factors(found)[0]
        assert (np.diag(factor) >= 0).all()
        if estimate[layout.status] == Status.RECOVERED:
            x, P = estimate[layout.state], factor @ factor.T
            continue
        weight = estimate[layout.weights if options.get("per_component") else layout.weight]
        if np.isnan(y).all():
            assert estimate[layout.status] == Status.COASTED
        else:
            assert estimate[layout.nis] == pytest.approx(oracle.nis(x, P, y, H, R), rel=1e-9)
            np.testing.assert_allclose(estimate[layout.innovation], y - H @ x, atol=1e-9)
            if isinstance(options["kernel"], Fixed) and not options.get("per_component"):
                assert weight == pytest.approx(oracle.fixed_weight(x, y, H, R, 4), rel=1e-8)
            x, P = oracle.update(x, P, y, H, R, weight)
        oracle.assert_same_belief(estimate[layout.state], layout.covariances(found)[0], x, P)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@pytest.mark.parametrize("kernel", KERNELS, ids=repr)
def test_random_models_match_the_dense_filter(algorithm, kernel):
    for seed in range(2):
        for n, m in SHAPES:
            check_random_model(seed, n, m, algorithm=algorithm, kernel=kernel)


@pytest.mark.parametrize("kernel", KERNELS, ids=repr)
def test_per_component_weights_match_the_dense_filter(kernel):
    for n, m in SHAPES:
        check_random_model(0, n, m, kernel=kernel, per_component=True)


def test_the_largest_model_matches_the_dense_filter():
    check_random_model(0, 62, 32, kernel=Innovation())


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_example_1_matches_sixty_digits(algorithm):
    F, Q, H, R, P = oracle.example_1()
    rng, x, measurements = np.random.default_rng(1), np.zeros(6), []
    for _ in range(40):
        x = F @ x + np.sqrt(np.diag(Q)) * rng.normal(size=6)
        measurements.append(H @ x + np.sqrt(np.diag(R)) * rng.normal(size=2))
    found = track(None, measurements, model=PaperRadar(), algorithm=algorithm, kernel=Fixed(5))
    steps = oracle.precise_run(np.zeros(6), P, F, Q, H, R, np.array(measurements), found.weight)
    for state, covariance, expected in zip(found.state, found.covariance, steps, strict=True):
        oracle.assert_same_belief(state, covariance, *expected)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@pytest.mark.parametrize("axes", [1, 2, 3])
@pytest.mark.parametrize(
    ("model", "matrices"),
    [
        (ConstantVelocity(0.7), oracle.constant_velocity),
        (ConstantAcceleration(0.7), oracle.constant_acceleration),
    ],
)
def test_each_estimate_is_one_step_at_its_weight(algorithm, axes, model, matrices):
    rng = np.random.default_rng(axes)
    times = np.cumsum(rng.choice([0.05, 0.1, 1, 4.9], 120))
    std = np.array([3.0, 5.0, 8.0])[:axes]
    values = 20 * times[:, None] + std * rng.normal(size=(120, axes))
    values[20::9] += rng.choice([15, 40, 900], values[20::9].shape)
    values[70:] += 2000
    found = track(times, values, Position(std), model, algorithm=algorithm)
    assert {"updated", "outlier"} <= set(found.status)
    for k in np.flatnonzero(np.isin(found.status, ["updated", "outlier"])):
        F, Q = matrices(times[k] - times[k - 1], 0.7, axes)
        x, P = oracle.predict(found.state[k - 1], found.covariance[k - 1], F, Q)
        x, P = oracle.update(
            x, P, values[k], np.eye(axes, len(x)), np.diag(std**2), found.weight[k]
        )
        oracle.assert_same_belief(found.state[k], found.covariance[k], x, P)
