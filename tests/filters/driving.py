"""Short ways for tests to drive a TrackFilter."""

import numpy as np
import pytest

from filters import ConstantVelocity

either_model = pytest.mark.parametrize(
    "model", [ConstantVelocity(), ConstantVelocity(0.5)], ids=["automatic", "given"]
)


def rows_for(track_filter, times, values, *, sensors=0, stds=None, platforms=None):
    values, m = np.array(values, float), track_filter.measured
    rows = np.full((len(values), track_filter.row_size), np.nan)
    rows[:, 0], rows[:, 1] = np.nan if times is None else times, sensors
    for start, part in ((2, values), (2 + m, stds), (2 + 2 * m, platforms)):
        if part is not None:
            rows[:, start : start + np.shape(part)[-1]] = part
    return rows


def advance(track_filter, rows, matrices=None, memory=None):
    """One track's estimates. A `memory` that is given is changed."""
    memory = track_filter.blank_memory() if memory is None else memory
    return track_filter.advance(memory[None], np.zeros(len(rows), np.int64), rows, matrices)[0]


def straight(times, velocity=(60.0, 25.0)):
    """The positions of a target that leaves the origin at time 0."""
    return np.outer(times, velocity)


def noisy(positions, std=10.0, seed=0):
    return np.random.default_rng(seed).normal(positions, std)


def misses(estimates, positions):
    """How far each estimate is from its position."""
    return np.linalg.norm(estimates.state[:, : positions.shape[1]] - positions, axis=1)
