"""The three algorithms against independent oracles, through HTTP and the store."""

import numpy as np
import pytest

from filters import paper
from tests.filters import oracle

ALGORITHMS = ["1", "1a", "1b"]


def covariance(rng, size):
    root = rng.normal(size=(size, size + 2))
    return root @ root.T / size + 0.1 * np.eye(size)


def random_matrices(rng, n, m):
    F = 0.95 * np.linalg.qr(rng.normal(size=(n, n)))[0]
    G, H = rng.normal(size=(n, 2)), rng.normal(size=(m, n))
    return {"F": F, "G": G, "Q": covariance(rng, 2), "H": H, "R": covariance(rng, m)}


def assert_same(estimate, x, P):
    oracle.assert_same_belief(np.array(estimate["state"]), np.array(estimate["covariance"]), x, P)


def example_2(delta, algorithm):
    example = paper.example_2(delta)
    config = {
        "model": "paper_radar",
        "sensor": {"type": "linear", "H": example.H, "R": example.R},
        "initial": {"state": np.zeros(6), "covariance": example.P0},
        "kernel": "innovation",
        "algorithm": algorithm,
    }
    truth, measurements = paper.simulate(example, 1)
    return config, truth[0], [{"values": y} for y in measurements[0]]


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@pytest.mark.parametrize("kernel", [{"type": "fixed", "size": 20}, "innovation", "none"])
@pytest.mark.parametrize(("n", "m"), [(1, 1), (3, 2), (7, 4)])
def test_random_models_match_the_dense_oracle(new_track, rng, algorithm, kernel, n, m):
    """With control, and steps that bring some matrices of their own."""
    usual, B = random_matrices(rng, n, m), rng.normal(size=(n, 2))
    x, P = rng.normal(size=n), covariance(rng, n)
    track = new_track(
        model={"type": "linear", "B": B} | {name: usual[name] for name in "FGQ"},
        sensor={"type": "linear"} | {name: usual[name] for name in "HR"},
        initial={"state": x, "covariance": P},
        algorithm=algorithm,
        kernel=kernel,
    )
    for _ in range(12):
        own = {k: v for k, v in random_matrices(rng, n, m).items() if rng.random() < 0.2}
        (F, G, Q, H, R), control = (usual | own).values(), rng.normal(size=2)
        x, P = oracle.predict(x, P, F, G @ Q @ G.T, B @ control)
        y = rng.multivariate_normal(H @ x, H @ P @ H.T + R)
        estimate = track.send({"values": y, "control": control} | own)
        if isinstance(kernel, dict):
            weight = oracle.fixed_weight(x, y, H, R, kernel["size"])
        else:
            weight = {"innovation": np.exp(-0.5), "none": 1}[kernel]
        assert estimate["weight"] == pytest.approx(weight, rel=1e-9)
        assert estimate["nis"] == pytest.approx(oracle.nis(x, P, y, H, R), rel=1e-9)
        x, P = oracle.update(x, P, y, H, R, weight)
        assert_same(estimate, x, P)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@pytest.mark.parametrize("kernel", ["innovation", "adaptive"])
def test_example_1_matches_sixty_digits(new_track, algorithm, kernel):
    F, Q, H, R, P = oracle.example_1()
    measurements = paper.simulate(paper.example_1(), 1, steps=50).measurements[0]
    measurements[[25, 37], 0] += [6e3, 1e5]
    track = new_track(model="paper_radar", algorithm=algorithm, kernel=kernel)
    estimates = track.send([{"values": y} for y in measurements])
    weights = [estimate["weight"] for estimate in estimates]
    assert min(weights) < 0.7
    expected = oracle.precise_run(np.zeros(6), P, F, Q, H, R, measurements, weights)
    for estimate, belief in zip(estimates, expected, strict=True):
        assert_same(estimate, *belief)


@pytest.mark.parametrize("weights", ["scalar", "per_component"])
def test_a_default_estimate_is_one_step_at_its_reported_weight(new_track, rng, weights):
    times = np.cumsum(rng.uniform(0.2, 2, 60))
    fixes = np.outer(times, [20, -5]) + rng.normal(0, 4, (60, 2))
    fixes[15::6, 0] += np.geomspace(15, 500, 8)
    track = new_track(
        model={"type": "constant_velocity", "process_noise": 0.3},
        sensor={"type": "position", "std": [4, 4]},
        weights=weights,
    )
    first, *estimates = track.send_positions(times, fixes)
    assert {estimate["status"] for estimate in estimates} == {"updated", "outlier"}
    x, P = np.array(first["state"]), np.array(first["covariance"])
    for estimate, dt, y in zip(estimates, np.diff(times), fixes[1:], strict=True):
        x, P = oracle.predict(x, P, *oracle.constant_velocity(dt, 0.3))
        weight = estimate.get("weights", estimate["weight"])
        x, P = oracle.update(x, P, y, np.eye(2, 4), 16 * np.eye(2), weight)
        assert_same(estimate, x, P)


def test_algorithm_1b_holds_on_example_2(new_track):
    def error(delta):
        config, truth, rows = example_2(delta, "1b")
        return np.linalg.norm([e["state"] for e in new_track(**config).send(rows)] - truth)

    assert error(1e-11) == pytest.approx(error(1e-2), rel=0.1)


@pytest.mark.parametrize("algorithm", ["1", "1a"])
def test_a_breakdown_suggests_1b_and_keeps_the_last_good_state(new_track, algorithm):
    config, _, rows = example_2(1e-2, algorithm)
    hard = example_2(1e-9, algorithm)[0]["sensor"]
    track, fresh = new_track(**config), new_track(**config)
    track.send(rows[:5])
    for row in rows[5:]:
        before = track.get()["estimate"]
        answer = track.post(row | {"H": hard["H"], "R": hard["R"]})
        if answer.status_code != 200:
            break
    assert answer.status_code == 422
    assert "1b" in answer.json()["detail"]
    assert track.get()["estimate"] == before
    assert track.send(rows[5])["seq"] == before["seq"] + 1

    # An array that breaks down part of the way through is refused whole.
    array = rows[:5] + [row | {"H": hard["H"], "R": hard["R"]} for row in rows[5:]]
    assert fresh.post(array).status_code == 422
    assert fresh.get()["estimate"] is None
