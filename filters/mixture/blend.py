"""The estimate of an automatic track: the reported hypothesis, blended with those close to it.

A blend of all would lie between a false measurement and the target, where the target cannot be.
"""

import math

from filters.mixture.tuning import CLOSE
from filters.numeric.gaussian import read_factor, variance, write_factor
from filters.numeric.jit import Array, inlined, scratch, sized
from filters.numeric.linalg import clear, copy, place, triangularise
from filters.packed.memory import HYPOTHESES, as_hypothesis, as_track, belief_at, hypothesis_at


@sized
def blend(n: int, m: int, axes: int, memory: Array, belief: Array) -> float:
    """The mean x, and [√w S, √w (its own x − x), ...] → [S, 0]. Returns the process noise."""
    S, pre_array = scratch((n, n)), scratch((n, HYPOTHESES * (n + 1)))
    weights = scratch((HYPOTHESES,))
    track, reported = as_track(memory), belief_at(n, memory, 0)
    count, total, noise = int(track.count), 0.0, 0.0
    for index in range(count):
        hypothesis = as_hypothesis(hypothesis_at(n, memory, index))
        joins = index == 0 or (not hypothesis.support and _is_close(n, axes, memory, index))
        weights[index] = hypothesis.weight if joins else 0.0
        total += weights[index]
    copy(reported, belief)
    for index in range(count):
        weights[index] /= total
        noise += weights[index] * as_hypothesis(hypothesis_at(n, memory, index)).process_noise
        for i in range(n):
            belief[i] += weights[index] * (belief_at(n, memory, index)[i] - reported[i])
    clear(pre_array)
    for index in range(count):
        other, root = belief_at(n, memory, index), math.sqrt(weights[index])
        read_factor(other, S)
        place(S, root * math.sqrt(track.noise_scale), 0, index * (n + 1), pre_array)
        for i in range(n):
            pre_array[i, index * (n + 1) + n] = root * (other[i] - belief[i])
    triangularise(pre_array, S)
    write_factor(S, belief)
    return noise * track.noise_scale


@inlined
def _is_close(n: int, axes: int, memory: Array, index: int) -> bool:
    track, reported, other = as_track(memory), belief_at(n, memory, 0), belief_at(n, memory, index)
    square = 0.0
    for axis in range(axes):
        spread = min(variance(n, reported, axis), variance(n, other, axis))
        square += (other[axis] - reported[axis]) ** 2 / (track.noise**2 + spread)
    return square < CLOSE * track.noise_scale
