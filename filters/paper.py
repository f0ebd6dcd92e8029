"""The two examples of Kulikova's paper: their simulation, and the errors that it reports."""

from typing import NamedTuple

import numpy as np

from filters.config.options import Initial, Kernel, LinearSensor, PaperRadar
from filters.motion import models
from filters.numeric.jit import Array, Indices
from filters.packed.constants import ROW_SENSOR, ROW_VALUES
from filters.packed.estimate import Status
from filters.tracking.track_filter import TrackFilter

STEPS = 300
CALM_STEPS = 20  # before the first shot
SHOT_SHARE = 0.2
LARGEST_SHOT = 5
RUNS_AT_ONCE = 100  # bounds the memory that estimates take


class Example(NamedTuple):
    """x ← F x + w and y = H x + v, with w ~ N(0, Q), v ~ N(0, R) and at first x ~ N(0, P0)."""

    F: Array
    Q: Array
    H: Array
    R: Array
    P0: Array

    def track_filter(self, algorithm: str, kernel: Kernel) -> TrackFilter:
        sensor, initial = LinearSensor(self.H, self.R), Initial(np.zeros(len(self.F)), self.P0)
        return TrackFilter(
            PaperRadar(), [sensor], algorithm=algorithm, kernel=kernel, initial=initial
        )


class Runs(NamedTuple):
    truth: Array  # [run, step, state]
    measurements: Array  # [run, step, value]


class Errors(NamedTuple):
    """Root mean squares over the runs. A total is the 2-norm over the states."""

    by_state: Array
    by_step: Array  # totals
    total: float


def example_1() -> Example:
    """A radar measures the range and bearing of a manoeuvring aircraft."""
    radar = PaperRadar()
    dynamics, sensor = models.dynamics_of(radar, 0), models.paper_sensor(radar)
    Q, P0 = dynamics.chol_Q @ dynamics.chol_Q.T, models.paper_initial(radar).covariance
    return Example(dynamics.F, Q, np.asarray(sensor.H), np.asarray(sensor.R), np.asarray(P0))


def example_2(delta: float) -> Example:
    """The same aircraft, through two measurements that differ by no more than δ."""
    H = np.ones((2, 6))
    H[1, 5] += delta
    return example_1()._replace(H=H, R=delta**2 * np.eye(2), P0=np.eye(6))


def simulate(
    example: Example, runs: int, *, shot_noise: bool = False, steps: int = STEPS, seed: int = 0
) -> Runs:
    rng = np.random.default_rng(seed)
    # Both examples' Q and R are diagonal.
    w_std, v_std = np.sqrt(np.diag(example.Q)), np.sqrt(np.diag(example.R))
    x = rng.standard_normal((runs, len(w_std))) @ np.linalg.cholesky(example.P0).T
    w = rng.standard_normal((runs, steps, len(w_std))) * w_std
    v = rng.standard_normal((runs, steps, len(v_std))) * v_std
    if shot_noise:
        _add_shots(w, np.flatnonzero(w_std), rng)
        _add_shots(v, np.flatnonzero(v_std), rng)
    truth = np.empty_like(w)
    for k in range(steps):
        truth[:, k] = x = x @ example.F.T + w[:, k]
    return Runs(truth, truth @ example.H.T + v)


def score(tf: TrackFilter, runs: Runs) -> Errors | None:
    """The errors of `tf`, or None if it broke down at any step of any run."""
    count, steps, n = runs.truth.shape
    squares = np.zeros((steps, n))
    for start in range(0, count, RUNS_AT_ONCE):
        truth, measurements = (part[start : start + RUNS_AT_ONCE] for part in runs)
        estimates, _ = tf.advance(*batch(tf, measurements))
        if (estimates[:, tf.layout.status] >= Status.BREAKDOWN).any():
            return None
        misses = estimates[:, tf.layout.state].reshape(truth.shape) - truth
        squares += np.square(misses).sum(axis=0) / count
    by_state = np.sqrt(squares.mean(axis=0))
    return Errors(by_state, np.sqrt(squares.sum(axis=1)), float(np.linalg.norm(by_state)))


def batch(tf: TrackFilter, measurements: Array) -> tuple[Array, Indices, Array]:
    """The memories, owners and rows with which `tf.advance` filters each run as a track."""
    runs, steps, m = measurements.shape
    rows = np.full((runs * steps, tf.row_size), np.nan)
    rows[:, ROW_SENSOR] = 0
    rows[:, ROW_VALUES : ROW_VALUES + m] = measurements.reshape(-1, m)
    return np.tile(tf.blank_memory(), (runs, 1)), np.repeat(np.arange(runs), steps), rows


def _add_shots(noise: Array, components: Indices, rng: np.random.Generator) -> None:
    exposed = np.arange(CALM_STEPS, noise.shape[1])
    for run in noise:
        hit = rng.choice(exposed, round(SHOT_SHARE * len(exposed)), replace=False)
        run[np.ix_(hit, components)] += rng.integers(
            LARGEST_SHOT + 1, size=(len(hit), len(components))
        )
