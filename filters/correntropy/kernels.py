"""The weight λ that the paper's kernels give a measurement."""

import math

from filters.correntropy.misfit import noise_misfit
from filters.numeric.jit import Array, compiled, scratch
from filters.numeric.linalg import fill
from filters.packed.constants import KernelKind, Plan


@compiled
def weigh(plan: Plan, measurement: Array, state: Array, weights: Array) -> None:
    """One for each component of the measurement."""
    each = scratch(weights.shape)
    if plan.kernel == KernelKind.FIXED:
        whole = noise_misfit(plan.n, len(weights), measurement, state, each)
        for i in range(len(weights)):
            square = each[i] if plan.per_component else whole
            weights[i] = math.exp(-0.5 * square / plan.kernel_size / plan.kernel_size)
    else:
        fill(math.exp(-0.5) if plan.kernel == KernelKind.INNOVATION else 1.0, weights)
