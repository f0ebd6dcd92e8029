"""Update each track with every detection that may be its own."""

import math

from filters.association.existence import posterior, scaled
from filters.association.modes import include, mean_state
from filters.association.records import (
    as_track,
    chances,
    mode,
)
from filters.association.settings import MODES, Settings
from filters.association.workings import (
    Claim,
    pair_parts,
    pair_velocity,
)
from filters.correntropy.algorithm_1b import measurement_update
from filters.numeric.gaussian import belief_size, variance
from filters.numeric.jit import Array, compiled, scratch, view
from filters.numeric.linalg import copy, fill, length, line
from filters.packed.constants import Plan
from filters.sensors.velocity import VELOCITIES

_SLIGHT = 1e-3  # a branch with less of its mode is not stepped


@compiled
def update(
    plan: Plan, settings: Settings, claim: Claim, pairs: Array, probabilities: Array, record: Array
) -> None:
    """Each mode becomes the mixture of its prediction and of Algorithm 1b's step on each pair."""
    n, m, track = plan.n, plan.m, as_track(record)
    predicted, stepped = scratch((belief_size(n),)), scratch((belief_size(n),))
    weights = scratch((m + VELOCITIES,))
    claim.hit = 0.0
    for p in range(len(pairs)):
        claim.hit += probabilities[p]
    track.existence = posterior(track.existence, claim)
    if not claim.hit > 0.0:
        return
    missed = max(0.0, track.existence - claim.hit)
    for index in range(MODES):
        belief = mode(n, record, index)
        total = whole = missed * chances(record)[index]
        for p in range(len(pairs)):
            branches = pair_parts(n, m, line(pairs, p))[0]
            whole += probabilities[p] * (branches[index, 0] + branches[index, 1])
        copy(belief, predicted)
        for p in range(len(pairs)):
            branches, _, measurement = pair_parts(n, m, line(pairs, p))
            for is_poor in range(2):
                weight = probabilities[p] * branches[index, is_poor]
                if weight > _SLIGHT * whole:
                    fill(settings.blur**-2 if is_poor else 1.0, weights)
                    copy(predicted, stepped)
                    measurement_update(n, m, measurement, weights, stepped)
                    equation, trusts = pair_velocity(n, line(pairs, p))
                    if trusts[index] > 0.5:
                        fill(trusts[index], weights)
                        measurement_update(n, VELOCITIES, equation, weights, stepped)
                    total = include(plan, stepped, weight, total, belief)
        chances(record)[index] = whole / (missed + claim.hit)
    # A wrong max_speed must not cost a track whose detections leave no doubt.
    slow = max(_slow_enough(plan, settings, record), settings.surprise * track.is_established)
    track.existence = scaled(track.existence, slow)


@compiled
def _slow_enough(plan: Plan, settings: Settings, record: Array) -> float:
    """About the chance that a track is within max_speed."""
    state, spread = scratch((plan.n,)), 0.0
    mean_state(plan.n, record, state)
    speed = length(view(state, plan.axes, (plan.axes,)))
    excess = speed - settings.overspeed * settings.max_speed
    if excess <= 0.0:
        return 1.0
    for index in range(MODES):
        for i in range(plan.axes, plan.n):
            along = chances(record)[index] * (state[i] / speed) ** 2
            spread += along * variance(plan.n, mode(plan.n, record, index), i)
    return math.exp(-(excess**2) / (2 * spread))
