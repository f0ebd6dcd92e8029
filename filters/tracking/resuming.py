"""Memories that go on from a belief: an estimate's, or those of a memory in stored format 1."""

import math
from typing import NamedTuple

import numpy as np

from filters.earth.frame import FRAME_SIZE
from filters.mixture.tuning import FAINTEST, LEVEL_RUNG, MEMORY, RATIO
from filters.numeric.gaussian import belief_size, variance
from filters.numeric.jit import Array, entry, inlined, view
from filters.numeric.linalg import copy, line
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
    """What is known of a track."""

    beliefs: Array  # one a line, the likeliest first
    chances: Array
    frame: Array  # empty unless the track is on the Earth
    time: float
    interval: float = 0.0
    noise_scale: float = 1.0
    process_noise: float = 0.0  # of its last step
    rows: float = 2.0
    settled: bool = True  # or a few measurements that disagree may replace it


@entry("void(f8[::1], f8[::1], f8[:,::1], f8[::1], f8[::1], f8, f8, f8, f8, f8, b1)")
def resume(
    constants: Array,
    memory: Array,
    beliefs: Array,
    chances: Array,
    frame: Array,
    time: float,
    interval: float,
    noise_scale: float,
    process_noise: float,
    rows: float,
    settled: bool,
) -> None:
    """Fill a blank memory from a `Standing`."""
    plan, track = as_plan(constants), as_track(memory)
    first = hypothesis_at(plan.n, memory, 0)
    copy(line(beliefs, 0), belief_at(plan.n, memory, 0))
    copy(frame, view(memory, plan.frame_at, (len(frame),)))
    adopt(plan, memory, settled)
    track.time, track.interval, track.rows = time, interval, min(rows, MEMORY)
    track.count, track.noise_scale = len(beliefs), noise_scale
    as_hypothesis(first).age = max(as_hypothesis(first).age, min(rows, 2.0))
    as_hypothesis(first).process_noise = process_noise / noise_scale
    for index in range(len(beliefs)):
        belief = belief_at(plan.n, memory, index)
        copy(first, hypothesis_at(plan.n, memory, index))
        copy(line(beliefs, index), belief)
        as_hypothesis(hypothesis_at(plan.n, memory, index)).weight = max(FAINTEST, chances[index])
        for i in range(plan.n, len(belief)):  # a track reports its covariance times the scale
            belief[i] /= math.sqrt(noise_scale)
        if plan.automatic and interval:
            _take_steady_rung(plan, memory, index)


@inlined
def _take_steady_rung(plan: Plan, memory: Array, index: int) -> None:
    """As if it had always been on the rung that leads to this covariance.

    In the steady state, q / (σ²/dt³) is the square of P[v, v] dt² / P[x, x].
    """
    track, belief = as_track(memory), belief_at(plan.n, memory, index)
    hypothesis = as_hypothesis(hypothesis_at(plan.n, memory, index))
    ratio = variance(plan.n, belief, plan.axes) * track.interval**2 / variance(plan.n, belief, 0)
    if 0.0 < ratio < math.inf:
        rung = min(max(0, LEVEL_RUNG + round(2 * math.log(ratio) / math.log(RATIO))), RUNGS - 1)
        hypothesis.rung = rung
        counts_of(plan, memory)[0][rung] += hypothesis.weight * track.rows


class Format1:
    """Ten numbers, the belief, what the filter of that time had learnt, and perhaps the frame.

    An automatic track had learnt five more beliefs, n + 2 numbers, and the first four's chances.
    """

    def __init__(self, n: int, m: int, *, automatic: bool, adaptive: bool, on_earth: bool) -> None:
        self._n, self._automatic = n, automatic
        learnt = 5 * belief_size(n) + n + m + 6 if automatic else belief_size(n) + n + 16
        self._frame_at = 10 + belief_size(n) + learnt * adaptive
        self.size = self._frame_at + FRAME_SIZE * on_earth

    def standing(self, memory: Array) -> Standing | None:
        """None for a blank memory."""
        age, time, _, interval, noise_scale = memory[:5].tolist()
        size, frame = belief_size(self._n), memory[self._frame_at :]
        beliefs, chances, scale = memory[None, 10 : 10 + size], np.ones(1), 1.0
        if self._automatic and age > 2:
            chances, scale = memory[12 + 6 * size + self._n :][:4], max(1.0, noise_scale)
            order = np.argsort(-chances)
            beliefs, chances = memory[10 + size :][: 4 * size].reshape(4, -1)[order], chances[order]
        standing = Standing(beliefs, chances, frame, time, interval, scale, 0.0, age, age > 2)
        return standing if age else None
