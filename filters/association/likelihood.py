"""How well a detection fits a track's prediction."""

import math

from filters.association.modes import mean_state
from filters.association.rates import false_share, poor_share
from filters.association.records import as_track, chances, frame_of, mode
from filters.association.settings import MODES, Settings
from filters.association.velocities import weigh_velocity
from filters.association.workings import (
    as_pair,
    pair_parts,
    pair_velocity,
)
from filters.correntropy.equations import measurement_parts, measurement_size, presence
from filters.correntropy.misfit import misfit
from filters.numeric.gaussian import belief_size
from filters.numeric.jit import Array, compiled, scratch, view
from filters.numeric.linalg import copy, fill
from filters.packed.constants import ROW_TIME, as_plan
from filters.sensors.observation import observe
from filters.sensors.velocity import observe_velocity

_FINEST = 1e-9  # a noise, as a share of max_speed for a second: an exact sensor has no density


@compiled
def fit(
    constants: Array, settings: Settings, head: Array, record: Array, row: Array, pair: Array
) -> bool:
    """Fill in a pair, and say whether it is within the gate of any branch."""
    plan = as_plan(constants)
    n, m = plan.n, plan.m
    blurred, each, vagueness = scratch((measurement_size(n, m),)), scratch((m,)), scratch((m,))
    branches, _, measurement = pair_parts(n, m, pair)
    count, scale = _equation(constants, settings, record, row, pair)
    copy(measurement, blurred)
    for i in range(m):
        measurement_parts(n, m, blurred)[1][i, i] *= settings.blur
    poor, nis, nearest = poor_share(settings, head), 0.0, math.inf
    for index in range(MODES):
        for is_poor in range(2):
            equation = blurred if is_poor else measurement
            square, volume = misfit(n, m, equation, mode(n, record, index), each, vagueness)
            prior = poor / settings.blur**count if is_poor else 1.0 - poor
            density = math.exp(-square / 2) / (volume * scale)
            branches[index, is_poor] = chances(record)[index] * prior * density
            nearest = min(nearest, square)
            nis += 0.0 if is_poor else chances(record)[index] * square
    if not nearest < settings.gate**2:
        return False
    velocity, trusts = pair_velocity(n, pair)
    fill(math.nan, trusts)
    typical = mode(n, record, MODES // 2)
    if observe_velocity(constants, frame_of(record), row, measurement, typical, velocity):
        false = false_share(settings, head, as_track(record).doubt)
        weigh_velocity(plan, settings, false, record, pair)
    total = 0.0
    for index in range(MODES):
        total += branches[index, 0] + branches[index, 1]
    for index in range(MODES):
        for is_poor in range(2):
            branches[index, is_poor] /= total
    as_pair(pair).likelihood, as_pair(pair).nis = total, nis
    return 0.0 < total < math.inf


@compiled
def _equation(
    constants: Array, settings: Settings, record: Array, row: Array, pair: Array
) -> tuple[int, float]:
    """The components measured, and the volume of their noise: √det(2π R)."""
    plan = as_plan(constants)
    n, m, axes = plan.n, plan.m, plan.axes
    belief = scratch((belief_size(n),))
    _, innovation, measurement = pair_parts(n, m, pair)
    H, chol_R, _y = measurement_parts(n, m, measurement)
    dt = row[ROW_TIME] - as_track(record).time
    fill(0.0, belief)
    mean_state(n, record, belief)
    for axis in range(axes):
        belief[axis] += dt * belief[axes + axis]
    nothing = view(row, 0, (0,))
    count, _point = observe(
        constants, frame_of(record), row, nothing, belief, True, measurement, innovation
    )
    scale = 1.0
    for i in range(m):
        for axis in range(axes):  # the detection may be from another moment than the belief
            H[i, axes + axis] = dt * H[i, axis]
        if presence(n, m, measurement)[i]:
            chol_R[i, i] = max(chol_R[i, i], _FINEST * settings.max_speed)
            scale *= math.sqrt(math.tau) * chol_R[i, i]
    return count, scale
