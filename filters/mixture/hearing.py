"""What a measured velocity says about each hypothesis's next rung.

It ranks the branches that hear it, but leaves their total weight as it was. So only positions
decide between them and the deaf ones, and a wrong velocity cannot outvote a good position.
"""

import math

from filters.mixture.branches import Round
from filters.mixture.errors import anywhere
from filters.mixture.explanations import EXTRA, fill_chances, prior
from filters.mixture.fit import (
    FIT_ROWS,
    MOVING,
    densities,
    fit_at,
    fit_to,
    project,
    projection_size,
    sharpness,
)
from filters.mixture.tuning import RARE
from filters.numeric.jit import Array, compiled, scratch
from filters.packed.constants import Plan
from filters.packed.memory import (
    HYPOTHESES,
    RUNGS,
    as_hypothesis,
    as_track,
    belief_at,
    hypothesis_at,
)
from filters.sensors.velocity import VELOCITIES


@compiled
def fill_hearing(
    plan: Plan,
    memory: Array,
    now: Round,
    motion: Array,
    velocity: Array,
    priors: Array,
    odds: Array,
) -> None:
    """odds[hypothesis, rung]; and HYPOTHESES lines further, 1 where the velocity is credible."""
    n, track, extra = plan.n, as_track(memory), prior(priors, EXTRA)
    projection, chances = scratch((projection_size(n, VELOCITIES),)), scratch((RUNGS,))
    fits, table = scratch((HYPOTHESES * FIT_ROWS * VELOCITIES,)), scratch((2, RUNGS))
    expected, usual = scratch((HYPOTHESES,)), fit_at(VELOCITIES, fits, 0)
    project(n, VELOCITIES, motion, velocity, projection)
    mean = total = wrong = 0.0
    for index in range(int(track.count)):
        past, fit = as_hypothesis(hypothesis_at(n, memory, index)), fit_at(VELOCITIES, fits, index)
        belief = belief_at(n, memory, index)
        fit_to(n, VELOCITIES, projection, math.sqrt(now.least), False, belief, fit)
        densities(fit, now.heard, track.noise_scale, (1.0, 0.0), MOVING, extra, table)
        fill_chances(plan, memory, now, past, priors, chances)
        ratio, expected[index] = sharpness(fit, now.heard, usual), 0.0
        wrong = wrong or RARE * anywhere(usual, now.heard, 1.0)
        for rung in range(RUNGS):
            odds[index, rung] = ratio * table[0, rung] + wrong
            odds[HYPOTHESES + index, rung] = ratio * table[0, rung] > wrong
            expected[index] += chances[rung] * odds[index, rung]
        if not past.deaf:
            mean, total = mean + past.weight * expected[index], total + past.weight
    for index in range(int(track.count)):
        is_deaf = as_hypothesis(hypothesis_at(n, memory, index)).deaf
        norm = 1 / (expected[index] if is_deaf else mean / total)
        for rung in range(RUNGS):
            odds[index, rung] *= norm
