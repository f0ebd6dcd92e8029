"""What the paper reports of its two examples, and what we add to it."""

import numpy as np
import pytest

from filters import Adaptive, Innovation, NoKernel, paper
from tests.filters import oracle

EXAMPLE_1 = paper.example_1()


def errors_on_example_2(delta, algorithm="1b"):
    example = paper.example_2(delta)
    return paper.score(example.track_filter(algorithm, Innovation()), paper.simulate(example, 100))


def test_example_1_has_the_papers_matrices():
    for ours, published in zip(EXAMPLE_1, oracle.example_1(), strict=True):
        np.testing.assert_allclose(ours, published, rtol=1e-14)


def test_shots_are_whole_numbers_on_a_fifth_of_the_later_steps():
    calm, shot = (paper.simulate(EXAMPLE_1, 50, shot_noise=shots) for shots in (False, True))
    shots = shot.measurements - calm.measurements - (shot.truth - calm.truth) @ EXAMPLE_1.H.T
    assert set(np.round(shots, 4).flat) == {0, 1, 2, 3, 4, 5}
    hit = np.round(shots).any(axis=-1)
    assert not hit[:, :20].any()
    assert hit[:, 20:].mean() == pytest.approx(0.2 * 35 / 36, abs=0.005)  # both may be 0


def test_the_kalman_filters_error_is_the_one_that_theory_predicts():
    F, Q, H, R, P = oracle.example_1()
    variances = []
    for _ in range(paper.STEPS):
        _, P = oracle.update(*oracle.predict(np.zeros(6), P, F, Q), np.zeros(2), H, R)
        variances.append(np.diag(P))
    errors = paper.score(EXAMPLE_1.track_filter("1b", NoKernel()), paper.simulate(EXAMPLE_1, 150))
    np.testing.assert_allclose(errors.by_state, np.sqrt(np.mean(variances, axis=0)), rtol=0.02)


@pytest.mark.parametrize("shot_noise", [False, True])
def test_the_three_algorithms_have_the_same_error(shot_noise):
    runs = paper.simulate(EXAMPLE_1, 20, shot_noise=shot_noise)
    first, *others = (
        paper.score(EXAMPLE_1.track_filter(algorithm, Innovation()), runs)
        for algorithm in ("1", "1a", "1b")
    )
    for errors in others:
        np.testing.assert_allclose(errors.by_state, first.by_state, rtol=1e-9)
        np.testing.assert_allclose(errors.by_step, first.by_step, rtol=1e-9)


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize(("shot_noise", "allowed"), [(False, 1.02), (True, 1.15)])
def test_the_default_stays_close_to_the_kalman_filter(shot_noise, allowed, seed):
    runs = paper.simulate(EXAMPLE_1, 100, shot_noise=shot_noise, seed=seed)
    default, kalman = (
        paper.score(EXAMPLE_1.track_filter("1b", kernel), runs).total
        for kernel in (Adaptive(), NoKernel())
    )
    assert default < allowed * kalman


@pytest.mark.parametrize("exponent", range(3, 16))
def test_algorithm_1b_holds_as_delta_nears_round_off(exponent):
    expected = pytest.approx(errors_on_example_2(1e-2).total, rel=0.1 if exponent <= 13 else 0.25)
    assert errors_on_example_2(10.0**-exponent).total == expected


@pytest.mark.parametrize("algorithm", ["1", "1a"])
def test_the_older_algorithms_agree_at_first_and_then_break_down(algorithm):
    expected = pytest.approx(errors_on_example_2(1e-1).total, rel=1e-3)
    assert errors_on_example_2(1e-1, algorithm).total == expected
    assert errors_on_example_2(1e-6, algorithm) is None
