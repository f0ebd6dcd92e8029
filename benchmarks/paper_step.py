"""One filter step on the paper's six-state radar model, beside four Python Kalman filters.

Run `python -m benchmarks.paper_step`. Every library filters the same measurements of 1,000 tracks,
called in the fastest way that it documents, and must return the same states and covariances.
"""

import argparse
import time
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import cv2
import filterpy.kalman
import numpy as np
import simdkalman
from numpy.typing import NDArray
from statsmodels.tsa.statespace import kalman_filter as statespace

from filters import Adaptive, NoKernel, paper, warm_up

Array = NDArray[np.float64]


class Filtered(NamedTuple):
    """The last estimate of each track."""

    states: Array
    covariances: Array


Contender = Callable[[paper.Example, Array], Callable[[], Filtered]]
"""Takes measurements [track, step, 2], does its set-up, and returns the call to be timed."""


def steadytrack(kernel: Adaptive | NoKernel) -> Contender:
    def prepare(system: paper.Example, measurements: Array) -> Callable[[], Filtered]:
        tf = system.track_filter("1b", kernel)
        batch, steps = paper.batch(tf, measurements), measurements.shape[1]

        def run() -> Filtered:
            last = tf.advance(*batch)[0][steps - 1 :: steps]
            return Filtered(last[:, tf.layout.state], tf.layout.covariances(last))

        return run

    return prepare


def with_filterpy(system: paper.Example, measurements: Array) -> Callable[[], Filtered]:
    trackers = [filterpy.kalman.KalmanFilter(dim_x=6, dim_z=2) for _ in measurements]
    for kf in trackers:
        kf.F, kf.Q, kf.H, kf.R, kf.P = (matrix.copy() for matrix in system)

    def run() -> Filtered:
        for kf, track in zip(trackers, measurements, strict=True):
            for y in track:
                kf.predict()
                kf.update(y)
        return _gather([(kf.x, kf.P) for kf in trackers])

    return run


def with_opencv(system: paper.Example, measurements: Array) -> Callable[[], Filtered]:
    trackers = [cv2.KalmanFilter(6, 2, 0, cv2.CV_64F) for _ in measurements]
    for kf in trackers:
        kf.transitionMatrix, kf.processNoiseCov = system.F, system.Q
        kf.measurementMatrix, kf.measurementNoiseCov = system.H, system.R
        kf.errorCovPost = system.P0.copy()
    columns = [list(track[:, :, None]) for track in measurements]

    def run() -> Filtered:
        for kf, track in zip(trackers, columns, strict=True):
            for y in track:
                kf.predict()
                kf.correct(y)
        return _gather([(kf.statePost, kf.errorCovPost) for kf in trackers])

    return run


def with_statsmodels(
    system: paper.Example, measurements: Array, *, shortcut: bool = False
) -> Callable[[], Filtered]:
    trackers = []
    for track in measurements:
        kf = statespace.KalmanFilter(k_endog=2, k_states=6)
        kf.filter_univariate = True  # the faster of its methods here
        if not shortcut:
            kf.tolerance = 0
        kf.bind(track.copy())
        kf["transition"], kf["selection"], kf["state_cov"] = system.F, np.eye(6), system.Q
        kf["design"], kf["obs_cov"] = system.H, system.R
        kf.initialize_known(np.zeros(6), _first_prediction(system))
        kf.set_conserve_memory(statespace.MEMORY_CONSERVE & ~statespace.MEMORY_NO_FILTERED)
        kf.loglike()  # allocates its workspace
        trackers.append(kf)

    def run() -> Filtered:
        # The compiled loop alone: the public filter() also builds a large results object.
        results = [kf._filter() for kf in trackers]
        return _gather([(r.filtered_state[:, -1], r.filtered_state_cov[..., -1]) for r in results])

    return run


def with_simdkalman(system: paper.Example, measurements: Array) -> Callable[[], Filtered]:
    kf = simdkalman.KalmanFilter(system.F, system.Q, system.H, system.R)
    covariances = np.tile(_first_prediction(system), (len(measurements), 1, 1))
    states = np.zeros((len(measurements), 6, 1))

    def run() -> Filtered:
        result = kf.compute(
            measurements, 0, states, covariances, smoothed=False, filtered=True, observations=False
        ).filtered.states
        return Filtered(result.mean[:, -1], result.cov[:, -1])

    return run


OURS = {
    "Steadytrack 1b, adaptive kernel": steadytrack(Adaptive()),
    "Steadytrack 1b, no kernel": steadytrack(NoKernel()),
}
RIVALS: dict[str, Contender] = {
    "FilterPy": with_filterpy,
    "OpenCV": with_opencv,
    "statsmodels": with_statsmodels,
    "simdkalman": with_simdkalman,
    # Not whole steps: it skips the covariance, which works only while the matrices stay the same,
    # and no measurement is missing or weighted.
    "(statsmodels, covariance frozen once steady)": partial(with_statsmodels, shortcut=True),
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.paper_step", description=__doc__)
    parser.add_argument("--tracks", type=int, default=1000)
    parser.add_argument("--steps", type=int, default=100)
    parser.add_argument("--rounds", type=int, default=9)
    options = parser.parse_args()
    warm_up()
    example = paper.example_1()
    _, measurements = paper.simulate(example, options.tracks, steps=options.steps)
    _check_agreement(example, measurements[:10])

    contenders = OURS | RIVALS
    rounds = [
        [_seconds(prepare(example, measurements)) for prepare in contenders.values()]
        for _ in range(options.rounds)
    ]
    seconds = dict(zip(contenders, np.array(rounds).T, strict=True))
    print(
        f"{options.tracks:,} tracks of {options.steps} steps, median of {options.rounds} rounds\n"
    )
    print("| filter | µs a step | ÷ adaptive kernel | ÷ no kernel |\n|---|--:|--:|--:|")
    for name, taken in seconds.items():
        microseconds = np.median(taken) * 1e6 / (options.tracks * options.steps)
        ratios = " | ".join(f"{np.median(taken / seconds[ours]):.2f}×" for ours in OURS)
        print(f"| {name} | {microseconds:.2f} | {ratios} |")


def _check_agreement(system: paper.Example, measurements: Array) -> None:
    """Without a kernel, Algorithm 1b is a Kalman filter, so all five must agree."""
    ours = steadytrack(NoKernel())(system, measurements)()
    std = np.sqrt(np.diagonal(ours.covariances, axis1=1, axis2=2))
    for name, prepare in RIVALS.items():
        theirs = prepare(system, measurements)()
        states = np.abs(theirs.states - ours.states) / std
        covariances = np.abs(theirs.covariances - ours.covariances) / std[:, None] / std[..., None]
        difference = np.maximum(states.max(), covariances.max())
        if not difference < 1e-6:
            raise SystemExit(f"{name} differs by {difference:.1e} standard deviations")


def _seconds(run: Callable[[], Filtered]) -> float:
    started = time.perf_counter()
    run()
    return time.perf_counter() - started


def _first_prediction(system: paper.Example) -> Array:
    """For the libraries that begin with an update."""
    return system.F @ system.P0 @ system.F.T + system.Q


def _gather(estimates: list[tuple[Array, Array]]) -> Filtered:
    states, covariances = zip(*estimates, strict=True)
    return Filtered(np.reshape(states, (-1, 6)), np.array(covariances))


if __name__ == "__main__":
    main()
