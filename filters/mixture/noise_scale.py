"""How many times its stated variance the sensor's noise seems to be."""

import math

from filters.mixture.fit import ERRING, MOVING, WHITE
from filters.mixture.habits import LAG, label
from filters.mixture.tuning import CLIP, NOISE_PACE, PRIOR_ROWS, PROOF, RATIO
from filters.numeric.jit import Array, compiled, inlined
from filters.packed.constants import Plan
from filters.packed.memory import Hypothesis, as_track, last_innovation


@inlined
def noise_slope(fit: Array, components: int, extra: float, scale: float) -> tuple[float, float]:
    """By one branch, how the likelihood grows with the noise scale, and the weight of its word.

    Where the prediction is much vaguer than the sensor, a measurement says little about the sensor.
    """
    square = share = count = 0.0
    for i in range(fit.shape[1]):
        if components >> i & 1:
            precision = 1.0 / (1.0 + extra * fit[MOVING, i])
            square += fit[WHITE, i] ** 2 * precision
            share, count = share + fit[ERRING, i] * precision, count + 1
    if not count:
        return 0.0, 0.0
    say = math.sqrt(math.sqrt(share / count))
    return (min(square / (scale * count), CLIP**2) - 1) * say, say


@compiled
def learn_noise(
    plan: Plan, memory: Array, slope: float, fit: Array, components: int, extra: float
) -> None:
    """Climb the likelihood of the noise scale. `fit` is the reported hypothesis's.

    More process noise explains large innovations too, but then each undoes the one before it.
    """
    track, previous = as_track(memory), last_innovation(plan, memory)
    echo = count = 0.0
    for i in range(plan.m):
        white = 0.0
        if components >> i & 1:
            white = fit[WHITE, i] / math.sqrt((1.0 + extra * fit[MOVING, i]) * track.noise_scale)
            white, count = max(-CLIP, min(CLIP, white)), count + 1
        echo, previous[i] = echo + white * previous[i], white
    if count:
        slope -= CLIP * echo / count * noise_slope(fit, components, extra, track.noise_scale)[1]
    pace = max(NOISE_PACE, PROOF / (track.rows + PRIOR_ROWS))
    track.noise_scale = max(1.0, track.noise_scale * math.exp(2 * pace * slope))


@inlined
def distrust_model(memory: Array, reported: Hypothesis, misfit: float) -> None:
    """Where a linear model had to be widened to find its target again, the model is wrong.

    No rung can mend that, so the noise scale opens up: the filter does as Kalman's would for a
    while, and for much longer if that did not suffice.
    """
    track = as_track(memory)
    for steps_ago in range(LAG + 2):
        if label(reported.rung_trail, steps_ago) > 1:
            opened = RATIO * min(misfit, 1e50)
            track.noise_scale = max(
                track.noise_scale, opened * (opened if track.noise_scale > RATIO else 1)
            )
            return
