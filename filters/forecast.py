"""Where a track is expected to be."""

import numpy as np

from filters.numeric.jit import Array
from filters.packed.constants import ROW_SENSOR, ROW_TIME
from filters.packed.estimate import Status
from filters.tracking.track_filter import TrackFilter

STEPS_AT_ONCE = 256  # bounds the memory that a far forecast takes


def forecast(tf: TrackFilter, memory: Array, time: float | None, steps: int = 1) -> Array:
    """The estimate that an empty measurement at `time` would give. `memory` is not changed.

    A model that does not step by time takes `steps` steps. The status is COASTED, or a failure.
    """
    if tf.timed and time is None:
        raise ValueError("got no time, expected one for a model that steps by time")
    if steps < 1:
        raise ValueError(f"got {steps} steps, expected at least 1")
    remaining = 1 if tf.timed else steps
    empty = np.full((min(remaining, STEPS_AT_ONCE), tf.row_size), np.nan)
    empty[:, ROW_SENSOR] = 0
    if time is not None:
        empty[:, ROW_TIME] = time
    draft = np.array([memory])
    while True:
        rows = empty[:remaining]
        estimates, _ = tf.advance(draft, np.zeros(len(rows), np.int64), rows)
        last: Array = estimates[-1]
        remaining -= len(rows)
        if remaining == 0 or last[tf.layout.status] != Status.COASTED:
            return last
