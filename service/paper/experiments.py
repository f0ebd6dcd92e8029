"""Which filters meet which data."""

from collections.abc import Callable
from typing import NamedTuple

from filters import Adaptive, Innovation, Kernel, NoKernel, paper

CONTENDERS: dict[str, tuple[str, Kernel]] = {
    "Algorithm 1": ("1", Innovation()),
    "Algorithm 1a": ("1a", Innovation()),
    "Algorithm 1b": ("1b", Innovation()),
    "Kalman": ("1b", NoKernel()),
    "default": ("1b", Adaptive()),
}
NOISES = {"shot": True, "Gaussian": False}
DELTAS = [float(f"1e-{exponent}") for exponent in range(1, 16)]
CASES = len(NOISES) + len(DELTAS)

Scores = dict[str, paper.Errors | None]
"""By contender; None for one that broke down."""


class Results(NamedTuple):
    runs: int
    example_1: dict[str, Scores]  # by noise
    example_2: dict[float, Scores]  # by δ


def run_experiments(runs: int, case_done: Callable[[], None]) -> Results:
    def score(example: paper.Example, shot_noise: bool = False) -> Scores:
        simulated = paper.simulate(example, runs, shot_noise=shot_noise)
        scores = {
            name: paper.score(example.track_filter(*contender), simulated)
            for name, contender in CONTENDERS.items()
        }
        case_done()
        return scores

    return Results(
        runs,
        {noise: score(paper.example_1(), shots) for noise, shots in NOISES.items()},
        {delta: score(paper.example_2(delta)) for delta in DELTAS},
    )
