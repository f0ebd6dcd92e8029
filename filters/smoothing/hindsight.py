"""The account of a track that its newest estimate rests on.

The filter runs again, and the reported hypothesis is traced back through its parents. That line
leaves out the measurements that later ones showed to be false, and has those that they confirmed.
"""

import math
from collections.abc import Mapping

import numpy as np

from filters.earth.frame import report
from filters.numeric.gaussian import belief_size
from filters.numeric.jit import Array, entry, view
from filters.numeric.linalg import copy, line
from filters.packed.constants import as_plan
from filters.packed.estimate import BELIEF, GEO_SIZE, PROCESS_NOISE, STATUS, Status
from filters.packed.memory import JUMP, as_hypothesis, as_track, belief_at, hypothesis_at
from filters.tracking.starting import frame_of
from filters.tracking.track_filter import TrackFilter

NUMBERS_AT_ONCE = 1 << 20  # of the memories that are held while tracing
# A line's own statuses: it went on, jumped, or began again because what came before was false:
# back to the track's start, or to where it strayed.
WENT_ON, JUMPED, BEGAN_AGAIN, STRAYED = Status.UPDATED.value, Status.RECOVERED.value, -1, -2


def trace(
    tf: TrackFilter,
    rows: Array,
    estimates: Array,
    matrices: Mapping[int, Array],
    origin: tuple[float, float] | None,
) -> tuple[Array, Array]:
    """The line's filtered estimates, and the seconds of each of its steps."""
    traced, steps, memory, first = estimates.copy(), np.zeros(len(rows)), tf.blank_memory(), 0
    if estimates[0, STATUS] != Status.STARTED:
        memory, first = tf.memory_at(estimates[0], origin, settled=not tf.timed), 1
    size = max(1, NUMBERS_AT_ONCE // tf.memory_size)
    parts = [slice(start, start + size) for start in range(first, len(rows), size)]

    def run(part: slice, memory: Array, *, keeping: bool) -> tuple[Array, Array]:
        some = np.ascontiguousarray(rows[part])
        own = {i - part.start: each for i, each in matrices.items() if part.start <= i < part.stop}
        after = np.arange(len(some) if keeping else 0)
        return tf.advance(memory[None], np.zeros(len(some), np.int64), some, own, after)

    starts = [memory]
    for part in parts[:-1]:
        starts.append(starts[-1].copy())
        run(part, starts[-1], keeping=False)
    index, radians = 0, np.radians(origin or (0.0, 0.0))
    for part, start in zip(reversed(parts), reversed(starts), strict=False):
        again, memories = run(part, start, keeping=True)
        index = _trace(tf.constants, memories, again, radians, index, traced[part], steps[part])
    return traced, steps


@entry("i8(f8[::1], f8[:,::1], f8[:,::1], f8[::1], i8, f8[:,::1], f8[::1])")
def _trace(
    constants: Array,
    memories: Array,
    again: Array,
    origin: Array,
    index: int,
    traced: Array,
    steps: Array,
) -> int:
    """From hypothesis `index` of the last memory. Returns its ancestor before the first."""
    plan = as_plan(constants)
    for k in range(len(memories) - 1, -1, -1):
        memory, estimate, status = line(memories, k), line(traced, k), again[k, STATUS]
        if status >= Status.BREAKDOWN.value:
            estimate[STATUS] = status
            continue
        track, hypothesis = as_track(memory), as_hypothesis(hypothesis_at(plan.n, memory, index))
        belief = view(estimate, BELIEF, (belief_size(plan.n),))
        scale = track.noise_scale if plan.automatic else 1.0
        copy(belief_at(plan.n, memory, index), belief)
        for i in range(plan.n, len(belief)):
            belief[i] *= math.sqrt(scale)
        if plan.on_earth:
            frame = frame_of(plan, memory)
            frame.origin_lat, frame.origin_lon = origin[0], origin[1]
            report(plan, frame, belief, view(estimate, plan.geo_at, (GEO_SIZE,)))
        estimate[PROCESS_NOISE], steps[k] = hypothesis.process_noise * scale, track.step
        began = track.rows == 1 and status == Status.RECOVERED.value
        leap = JUMPED if hypothesis.leap == JUMP else BEGAN_AGAIN
        estimate[STATUS] = leap if hypothesis.leap or began else WENT_ON
        index = int(hypothesis.parent)
    return index
