"""A track's motion: interacting constant-velocity filters, from calm to wild."""

import math

from filters.association.records import as_scene, as_track, chances, frame_of, mode, shares
from filters.association.settings import MODES, Settings
from filters.correntropy.algorithm_1b import time_update
from filters.correntropy.equations import motion_size
from filters.earth.frame import on_earth
from filters.motion.transition import build_motion
from filters.numeric.gaussian import absorb
from filters.numeric.jit import Array, compiled, scratch, view
from filters.numeric.linalg import copy
from filters.packed.constants import Plan, as_plan

NEGLIGIBLE = 1e-6  # a share of a mixture


@compiled
def velocity_change(settings: Settings, index: int) -> float:
    """A mode's standard deviation, over one scan."""
    return settings.max_speed * settings.wildest / settings.ratio ** (MODES - 1 - index)


@compiled
def include(plan: Plan, other: Array, weight: float, total: float, mixture: Array) -> float:
    """Add a belief to a mixture that weighs `total` so far, and return what it weighs now."""
    if total <= NEGLIGIBLE * weight:
        copy(other, mixture)
    elif weight > NEGLIGIBLE * total:
        absorb(plan.n, plan.m, other, weight / (total + weight), mixture)
    return total + weight


@compiled
def blend(plan: Plan, record: Array, belief: Array) -> None:
    total = 0.0
    for index in range(MODES):
        total = include(plan, mode(plan.n, record, index), chances(record)[index], total, belief)


@compiled
def mean_state(n: int, record: Array, state: Array) -> None:
    for i in range(n):
        state[i] = 0.0
        for index in range(MODES):
            state[i] += chances(record)[index] * mode(n, record, index)[i]


@compiled
def predict(constants: Array, settings: Settings, head: Array, time: float, record: Array) -> None:
    """A target keeps its mode, or draws a new one by the scene's shares.

    Until its second detection the modes differ in their first velocity, and are kept apart.
    """
    plan, track, interval = as_plan(constants), as_track(record), as_scene(head).interval
    motion, blended = scratch((motion_size(plan.n),)), scratch((len(mode(plan.n, record, 0)),))
    dt = time - track.time
    if dt <= 0.0:
        return
    track.time, interval = time, interval or dt
    kept = math.exp(-settings.switching * dt / interval) if track.hits > 1 else 1.0
    blend(plan, record, blended)
    build_motion(constants, dt, view(constants, 0, (0,)), motion)
    for index in range(MODES):
        belief, drawn = mode(plan.n, record, index), (1.0 - kept) * shares(head)[index]
        chances(record)[index] = include(
            plan, blended, drawn, kept * chances(record)[index], belief
        )
        noise = velocity_change(settings, index) / math.sqrt(interval)
        time_update(plan.n, plan.m, motion, noise, belief)
    if plan.on_earth:
        _centre_frame(plan.n, record)


@compiled
def _centre_frame(n: int, record: Array) -> None:
    state, frame = scratch((n,)), frame_of(record)
    mean_state(n, record, state)
    frame.lat, frame.lon, frame.twist = on_earth(frame, state[0], state[1])
    for index in range(MODES):
        for axis in range(2):
            mode(n, record, index)[axis] -= state[axis]
