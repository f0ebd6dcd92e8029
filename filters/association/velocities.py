"""A detection's speed, course or range rate, as evidence of whose it is.

It may be false while the position is true, so each mode has a trust in it, and it can lower a
pair's likelihood only so far.
"""

import math

from filters.association.records import as_track, chances, mode
from filters.association.settings import MODES, Settings
from filters.association.workings import pair_parts, pair_velocity
from filters.correntropy.equations import measurement_parts, presence
from filters.correntropy.misfit import misfit
from filters.numeric.jit import Array, compiled, scratch
from filters.packed.constants import Plan
from filters.sensors.velocity import VELOCITIES


@compiled
def densities(n: int, settings: Settings, equation: Array) -> tuple[float, float, float]:
    """Of a measured velocity: at the peak of its noise, if at rest, and if any up to max_speed."""
    _, chol_R, y = measurement_parts(n, VELOCITIES, equation)
    peak, square, even = 1.0, 0.0, 1.0
    for i in range(VELOCITIES):
        if presence(n, VELOCITIES, equation)[i]:
            peak /= math.sqrt(math.tau) * chol_R[i, i]
            square += (y[i] / chol_R[i, i]) ** 2
            even /= 2 * (settings.max_speed + chol_R[i, i])
    return peak, peak * math.exp(-square / 2), even


@compiled
def weigh_velocity(
    plan: Plan, settings: Settings, false: float, record: Array, pair: Array
) -> None:
    """Scale a pair's branches, against clutter of which half is at rest. Fills in the trusts."""
    n, each, vagueness = plan.n, scratch((VELOCITIES,)), scratch((VELOCITIES,))
    branches = pair_parts(n, plan.m, pair)[0]
    equation, trusts = pair_velocity(n, pair)
    peak, at_rest, even = densities(n, settings, equation)
    for index in range(MODES):
        square, volume = misfit(n, VELOCITIES, equation, mode(n, record, index), each, vagueness)
        true = (1 - false) * peak * math.exp(-square / 2) / volume / ((at_rest + even) / 2)
        # A new track's wildest mode already stands for a false velocity.
        other = max(false, 0.5) if index == MODES - 1 and as_track(record).hits == 1 else false
        trusts[index] = true / (true + other)
        for is_poor in range(2):
            branches[index, is_poor] *= true + other


@compiled
def trust(n: int, record: Array, pair: Array) -> float:
    """The chance that a pair's velocity is true, once its track is updated. NaN if it has none."""
    total = 0.0
    for index in range(MODES):
        total += chances(record)[index] * pair_velocity(n, pair)[1][index]
    return total
