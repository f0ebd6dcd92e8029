"""The motion equation of one step."""

import math

from filters.correntropy.equations import motion_parts, motion_size
from filters.numeric.jit import Array, compiled, view
from filters.numeric.linalg import copy
from filters.packed.constants import as_overrides, as_plan


@compiled
def build_motion(constants: Array, dt: float, overrides: Array, motion: Array) -> None:
    """F, noise and shift for a step. A model that steps by time gets the noise of q = 1."""
    plan = as_plan(constants)
    n = plan.n
    copy(view(constants, plan.motion_at, (motion_size(n),)), motion)
    F, noise, shift = motion_parts(n, motion)
    if plan.axes:
        _stretch(plan.axes, dt, F, noise)
    elif len(overrides):
        own = as_overrides(overrides)
        if own.F_at:
            copy(view(overrides, int(own.F_at), (n * n,)), view(F, 0, (n * n,)))
        if own.noise_at:
            copy(view(overrides, int(own.noise_at), (n * n,)), view(noise, 0, (n * n,)))
        if own.shift_at:
            copy(view(overrides, int(own.shift_at), (n,)), shift)


@compiled
def _stretch(axes: int, dt: float, F: Array, noise: Array) -> None:
    """From a step of one second to one of dt: each integration brings a factor of dt."""
    n = len(F)
    scale = math.sqrt(dt)
    for i in range(n - 1, -1, -1):
        if i < n - 1 and i + 1 in (axes, 2 * axes):
            scale *= dt
        for j in range(n):
            noise[i, j] *= scale
        if i + axes < n:
            F[i, i + axes] *= dt
        if i + 2 * axes < n:
            F[i, i + 2 * axes] *= dt * dt
