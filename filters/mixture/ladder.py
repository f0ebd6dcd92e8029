"""The process noises that a step may have had: a ladder in the sensor's own scale."""

import math

import numpy as np

from filters.mixture.tuning import LEVEL_RUNG, RATIO
from filters.numeric.jit import Array, compiled
from filters.packed.constants import Plan
from filters.packed.memory import RUNGS, SIZES, Track

SHARP_RUNG = LEVEL_RUNG + 2  # from here on, one step's manoeuvre stands out of the noise
STEPS = RATIO ** np.arange(-LEVEL_RUNG, RUNGS - LEVEL_RUNG, dtype=np.float64)
ERROR_SIZES = RATIO ** np.arange(1, SIZES + 1, dtype=np.float64)  # variances, in units of R


@compiled
def fill_ladder(plan: Plan, track: Track, extra: Array) -> tuple[float, int, int]:
    """Each rung's noise is the least one plus `extra`. Returns the least, and two rungs.

    Rung 0 is always in use, and so are those from the first returned on. From the second on, they
    break the track's `process_noise` or `max_acceleration`. A linear model has no scale of
    length, so its rungs widen the prediction by a factor of 1 + extra.
    """
    level, interval = 1.0, track.interval or track.silence or 1.0
    if plan.axes:
        level = track.unit**2 / interval**3 / (1.0 if plan.n == 2 * plan.axes else interval**2)
    # A steady push a moves the target as far in t seconds as a white noise of about a² t.
    bound = plan.max_acceleration**2 * max(1.0, track.step) / track.noise_scale
    least = min(level * STEPS[0], bound) if plan.automatic else plan.process_noise
    broken = 1
    if plan.automatic:
        for rung in range(RUNGS):
            extra[rung] = level * STEPS[rung] - least
        while broken < RUNGS and extra[broken - 1] + least < bound:
            broken += 1
        extra[broken - 1] = min(extra[broken - 1], bound - least)
        return least, 1, broken
    for rung in range(RUNGS):
        extra[rung] = level * STEPS[rung] if rung else 0.0
        broken += rung > 0 and extra[rung] < math.sqrt(RATIO) * least
    return least, broken, broken
