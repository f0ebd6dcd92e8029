"""Memories that go on from a belief: an estimate's, or that of a memory in stored format 1."""

import math
from typing import NamedTuple

from filters.earth.frame import FRAME_SIZE
from filters.mixture.tuning import LEVEL_RUNG, MEMORY, RATIO
from filters.numeric.gaussian import belief_size, variance
from filters.numeric.jit import Array, entry, inlined, view
from filters.numeric.linalg import copy
from filters.packed.constants import Plan, as_plan
from filters.packed.memory import (
    RUNGS,
    as_hypothesis,
    as_track,
    belief_at,
    counts_of,
    hypothesis_at,
)
from filters.tracking.starting import adopt


class Standing(NamedTuple):
    """What is known of a track beside its belief."""

    time: float
    interval: float = 0.0
    noise_scale: float = 1.0
    process_noise: float = 0.0  # of its last step
    rows: float = 2.0
    settled: bool = True  # or a few measurements that disagree may replace it


def resume(
    constants: Array, belief: Array, frame: Array, standing: Standing, memory: Array
) -> None:
    """Fill a blank memory. `frame` is empty unless the track is on the Earth."""
    _resume(constants, belief, frame, *standing, memory)


@entry("void(f8[::1], f8[::1], f8[::1], f8, f8, f8, f8, f8, b1, f8[::1])")
def _resume(
    constants: Array,
    belief: Array,
    frame: Array,
    time: float,
    interval: float,
    noise_scale: float,
    process_noise: float,
    rows: float,
    settled: bool,
    memory: Array,
) -> None:
    plan, track = as_plan(constants), as_track(memory)
    hypothesis = as_hypothesis(hypothesis_at(plan.n, memory, 0))
    copy(belief, belief_at(plan.n, memory, 0))
    copy(frame, view(memory, plan.frame_at, (len(frame),)))
    adopt(plan, memory, settled)
    track.time, track.interval, track.rows = time, interval, max(2.0, min(rows, MEMORY))
    hypothesis.age = max(hypothesis.age, 2.0)
    hypothesis.process_noise = process_noise / noise_scale
    if plan.automatic:  # it reports its covariance times the scale
        track.noise_scale = noise_scale
        for i in range(plan.n, belief_size(plan.n)):
            belief_at(plan.n, memory, 0)[i] /= noise_scale**0.5
    if plan.automatic and interval:
        _take_steady_rung(plan, memory)


@inlined
def _take_steady_rung(plan: Plan, memory: Array) -> None:
    """As if it had always been on the rung that leads to this covariance.

    In the steady state, q / (σ²/dt³) is the square of P[v, v] dt² / P[x, x].
    """
    track, belief = as_track(memory), belief_at(plan.n, memory, 0)
    ratio = variance(plan.n, belief, plan.axes) * track.interval**2 / variance(plan.n, belief, 0)
    if 0.0 < ratio < math.inf:
        rung = min(max(0, LEVEL_RUNG + round(2 * math.log(ratio) / math.log(RATIO))), RUNGS - 1)
        as_hypothesis(hypothesis_at(plan.n, memory, 0)).rung = rung
        counts_of(plan, memory)[0][rung] = track.rows


class Format1:
    """Ten numbers, the belief, what the filter of that time had learnt, and perhaps the frame."""

    def __init__(self, n: int, m: int, *, automatic: bool, adaptive: bool, on_earth: bool) -> None:
        self._belief = slice(10, 10 + belief_size(n))
        self._automatic = automatic
        learnt = 5 * belief_size(n) + n + m + 6 if automatic else belief_size(n) + n + 16
        self._frame_at = self._belief.stop + learnt * adaptive
        self.size = self._frame_at + FRAME_SIZE * on_earth

    def parts(self, memory: Array) -> tuple[Array, Array, Standing] | None:
        """The belief, the frame and the standing; None for a blank memory."""
        age, time, _, interval, noise_scale = memory[:5].tolist()
        scale = max(1.0, noise_scale) if self._automatic else 1.0
        standing = Standing(time, interval, scale, rows=age, settled=age > 2)
        return (memory[self._belief], memory[self._frame_at :], standing) if age else None
