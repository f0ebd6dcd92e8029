"""The weight λ that a single filter gives a measurement, under each kernel."""

import math

from filters.equations import presence
from filters.jit import Array, compiled, scratch
from filters.linalg import fill
from filters.memory import WINDOW, as_track, window
from filters.misfit import chi_square, noise_misfit
from filters.plan import KernelKind, Plan

PLATEAU = 1.66  # the weight is 1 up to the χ² quantile this many deviations out: 95%
SLOPE = 8.0  # beyond it, the weight falls by a factor of e for this much more d²
WIDENING = 1.5
FEWEST = 4.0
USUAL_SHARE = 0.35  # the window's 35th percentile, which a majority of outliers does not move
PLAINLY_WRONG = 20.0  # beyond this misfit the kernel widens faster, toward a Kalman filter


@compiled
def plain_weights(plan: Plan, measurement: Array, state: Array, weights: Array) -> None:
    """The kernels that learn nothing."""
    each = scratch((plan.m,))
    if plan.kernel == KernelKind.FIXED:
        whole, _ = noise_misfit(plan.n, plan.m, measurement, state, each)
        for i in range(plan.m):
            square = each[i] if plan.per_component else whole
            weights[i] = math.exp(-0.5 * square / plan.kernel_size / plan.kernel_size)
    else:
        fill(math.exp(-0.5) if plan.kernel == KernelKind.INNOVATION else 1.0, weights)


@compiled
def adaptive_weights(
    plan: Plan, memory: Array, count: int, nis: float, each: Array, weights: Array
) -> None:
    """Full weight for what the model explains, and a Gaussian kernel's fall beyond."""
    scale = as_track(memory).noise_scale
    if plan.per_component:
        for i in range(plan.m):
            weights[i] = _falling(each[i] / scale - chi_square(1, PLATEAU + 0.6))
    else:
        fill(_falling(nis / scale - chi_square(count, PLATEAU)), weights)


@compiled
def _falling(excess: float) -> float:
    return 1.0 if excess <= 0.0 else math.exp(-excess / SLOPE)


@compiled
def resize_kernel(plan: Plan, memory: Array, count: int, nis: float) -> None:
    """Widen the kernel while most recent measurements misfit, since the model is then at fault."""
    track, recent = as_track(memory), window(plan, memory)
    track.unsampled_for += track.silence
    # At a high rate only some are kept, so that the window spans four times the patience.
    if track.unsampled_for * WINDOW < 4 * plan.patience:
        return
    track.unsampled_for = 0.0
    for i in range(WINDOW - 1, 0, -1):
        recent[i] = recent[i - 1]
    recent[0] = max(1.0, WIDENING * nis / chi_square(count, 0.0))
    unfilled = 0
    for i in range(WINDOW):
        unfilled += recent[i] == 0.0
    if WINDOW - unfilled < FEWEST:
        return
    usual = _ranked(recent, unfilled + int(USUAL_SHARE * (WINDOW - unfilled)))
    if not plan.axes:
        usual *= max(1.0, usual / PLAINLY_WRONG)
    track.noise_scale = min(usual, 1e100)


@compiled
def _ranked(values: Array, rank: int) -> float:
    """The value with `rank` others below it, or 1 if that is more."""
    level = 1.0
    while True:
        reached, following = 0, math.inf
        for i in range(len(values)):
            reached += values[i] <= level
            following = min(following, values[i] if values[i] > level else math.inf)
        if reached > rank:
            return level
        level = following


@compiled
def least_weight(plan: Plan, measurement: Array, weights: Array) -> float:
    """The smallest among the components present. The missing ones get 0."""
    least = 1.0
    for i in range(plan.m):
        if presence(plan.n, plan.m, measurement)[i]:
            least = min(least, weights[i])
        elif plan.per_component:
            weights[i] = 0.0
    return least
