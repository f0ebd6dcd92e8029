"""The weight λ that a single filter gives a measurement, under each kernel."""

import math

from filters.correntropy.equations import presence
from filters.correntropy.misfit import chi_square, noise_misfit
from filters.numeric.jit import Array, compiled, inlined, scratch
from filters.numeric.linalg import fill
from filters.packed.constants import KernelKind, Plan
from filters.packed.estimate import OUTLIER_WEIGHT
from filters.packed.memory import WINDOW, as_track, window

# The weight is 1 up to the χ² quantile this many deviations out: 95%, and 99% for one component.
PLATEAU = 1.66
COMPONENT_PLATEAU = 2.3
SLOPE = 8.0  # beyond it, the weight falls by a factor of e for this much more d²

USUAL_SHARE = 0.35  # the window's quantile that counts, which a majority of outliers does not move
WIDENING = 1.5  # the kernel's size over that quantile, in units of the χ² median
FEWEST_SAMPLES = 4
PATIENCES_IN_WINDOW = 4
FASTEST_GROWTH = 2.0  # at one sample, for a model that steps by time
PLAINLY_WRONG = 20.0  # for the others, the size beyond which it grows with the misfit's square


@compiled
def plain_weights(plan: Plan, measurement: Array, state: Array, weights: Array) -> None:
    """The kernels that learn nothing."""
    each = scratch((plan.m,))
    if plan.kernel == KernelKind.FIXED:
        whole = noise_misfit(plan.n, plan.m, measurement, state, each)
        for i in range(plan.m):
            square = each[i] if plan.per_component else whole
            weights[i] = math.exp(-0.5 * square / plan.kernel_size / plan.kernel_size)
    else:
        fill(math.exp(-0.5) if plan.kernel == KernelKind.INNOVATION else 1.0, weights)


@inlined
def adaptive_weight(excess: float, vagueness: float) -> float:
    """Full weight for what the model explains, and a Gaussian kernel's fall for the excess d²."""
    if excess <= 0.0:
        return 1.0
    weight = math.exp(-excess / SLOPE)
    if weight >= OUTLIER_WEIGHT:
        return weight
    # Against a vague prediction even a small λ would carry the estimate to the outlier.
    return weight_for_share(weight, vagueness)


@inlined
def weight_for_share(share: float, vagueness: float) -> float:
    """The λ that makes this share of Kalman's correction, where H P Hᵀ + R is vagueness × R."""
    return share / (share + vagueness * (1 - share)) if 0.0 < share < 1.0 else share


@compiled
def resize_kernel(plan: Plan, memory: Array, count: int, nis: float) -> None:
    """Widen the kernel while most recent measurements misfit, since the model is then at fault."""
    track = as_track(memory)
    clock, recent = window(plan, memory)
    if track.age == 1:  # any second measurement fits, since the velocity is still free
        return
    clock[0] += track.silence
    # At a high rate only some are sampled, so that a burst cannot fill the window.
    if clock[0] * WINDOW < PATIENCES_IN_WINDOW * plan.patience:
        return
    clock[0], unfilled = 0.0, 0
    for i in range(WINDOW - 1, 0, -1):
        recent[i] = recent[i - 1]
        unfilled += recent[i] == 0.0
    recent[0] = max(1.0, WIDENING * nis / chi_square(count, 0.0))
    if WINDOW - unfilled < FEWEST_SAMPLES:
        return
    usual = _ranked(recent, unfilled + int(USUAL_SHARE * (WINDOW - unfilled)))
    if plan.axes:
        # A run of spikes must not open the kernel to the next. The rival follows a real change.
        track.noise_scale = min(usual, FASTEST_GROWTH * track.noise_scale)
    else:
        track.noise_scale = min(usual * max(1.0, usual / PLAINLY_WRONG), 1e100)


@inlined
def _ranked(values: Array, rank: int) -> float:
    """The value with `rank` others below it, or 1 if that is more."""
    level = 1.0
    while True:
        reached, following = 0, math.inf
        for i in range(len(values)):
            above = values[i] > level
            reached += not above
            following = min(following, values[i] if above else math.inf)
        if reached > rank:
            return level
        level = following


@inlined
def least_present(plan: Plan, measurement: Array, values: Array) -> float:
    """The smallest of the values that belong to measured components."""
    least = math.inf
    for i in range(plan.m):
        if presence(plan.n, plan.m, measurement)[i] and values[i] < least:
            least = values[i]
    return least
