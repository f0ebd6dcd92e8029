"""Memories that go on from a belief: an estimate's, or that of a memory in stored format 1."""

from typing import NamedTuple

from filters.earth.frame import FRAME_SIZE
from filters.numeric.gaussian import belief_size
from filters.numeric.jit import Array, entry, view
from filters.numeric.linalg import copy
from filters.packed.constants import as_plan
from filters.packed.memory import as_hypothesis, as_track, belief_at, hypothesis_at
from filters.tracking.starting import adopt


class Standing(NamedTuple):
    """What is known of a track beside its belief."""

    time: float
    interval: float = 0.0
    noise_scale: float = 1.0
    process_noise: float = 0.0  # of its last step
    settled: bool = True  # or a few measurements that disagree may replace it


def resume(
    constants: Array, belief: Array, frame: Array, standing: Standing, memory: Array
) -> None:
    """Fill a blank memory. `frame` is empty unless the track is on the Earth."""
    _resume(constants, belief, frame, *standing, memory)


@entry("void(f8[::1], f8[::1], f8[::1], f8, f8, f8, f8, b1, f8[::1])")
def _resume(
    constants: Array,
    belief: Array,
    frame: Array,
    time: float,
    interval: float,
    noise_scale: float,
    process_noise: float,
    settled: bool,
    memory: Array,
) -> None:
    plan, track = as_plan(constants), as_track(memory)
    hypothesis = as_hypothesis(hypothesis_at(plan.n, memory, 0))
    copy(belief, belief_at(plan.n, memory, 0))
    copy(frame, view(memory, plan.frame_at, (len(frame),)))
    adopt(plan, memory, settled)
    track.time, track.interval, track.rows = time, interval, 2.0
    hypothesis.age = max(hypothesis.age, 2.0)
    hypothesis.process_noise = process_noise / noise_scale
    if plan.automatic:  # it reports its covariance times the scale
        track.noise_scale = noise_scale
        for i in range(plan.n, belief_size(plan.n)):
            belief_at(plan.n, memory, 0)[i] /= noise_scale**0.5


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
        standing = Standing(time, interval, scale, settled=age > 2)
        return (memory[self._belief], memory[self._frame_at :], standing) if age else None
