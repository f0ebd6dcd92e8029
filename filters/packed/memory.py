"""All that a track remembers between steps, as one vector. This is a stored format.

Track, the track's belief
with a bank:               each rung's belief, calmest first
with the adaptive kernel:  the rival's belief, the detour
with a bank:               Habits, each rung's chance, each component's outlier rate
or one adaptive filter:    seconds since the window's last sample, the window
on the Earth:              Frame
"""

from filters.earth.frame import FRAME_SIZE, Frame, as_frame
from filters.numeric.gaussian import belief_size
from filters.numeric.jit import Array, inlined, overlay, size_of, view
from filters.packed.constants import Plan

RUNGS = 4  # filters in a bank
WINDOW = 15  # misfits that a single filter remembers
SETTLED_AGE = 10.0  # measurements from which on a track is trusted over a few that disagree


class Track:
    age: float  # measurements that the belief rests on; 0 until there is a belief
    time: float
    silence: float  # seconds since the last measurement
    interval: float  # the usual number of seconds between measurements
    noise_scale: float  # how many times its stated variance the noise seems to be
    support: float  # measurements that agree with the rival; 0 when there is none
    support_for: float  # seconds since the first of them
    rival_width: float  # the most components that one of them had
    forgiven: float  # 1 once a measurement has disagreed with the rival
    gap: float  # the seconds of a silence after which nothing is confirmed yet; or 0


class Habits:
    """What a bank has learnt about its target and its sensor."""

    speed: float
    agility: float  # the share of recent time spent on the top rung


TRACK_SIZE, HABITS_SIZE = size_of(Track), size_of(Habits)

as_track = overlay(Track)
as_habits = overlay(Habits)


def memory_offsets(n: int, m: int, rungs: int, *, adaptive: bool) -> dict[str, int]:
    """The fields of a Plan that say where each part lies."""
    rival_at = TRACK_SIZE + (1 + rungs) * belief_size(n)
    learning_at = rival_at + (belief_size(n) + n if adaptive else 0)
    learnt = HABITS_SIZE + rungs + m if rungs else 1 + WINDOW if adaptive else 0
    return {"rival_at": rival_at, "learning_at": learning_at, "frame_at": learning_at + learnt}


@inlined
def belief_of(plan: Plan, memory: Array) -> Array:
    """The track's own: its one filter's, or the blend of its bank."""
    return view(memory, TRACK_SIZE, (belief_size(plan.n),))


@inlined
def rung(plan: Plan, memory: Array, index: int) -> Array:
    size = belief_size(plan.n)
    return view(memory, TRACK_SIZE + (1 + index) * size, (size,))


@inlined
def rival(plan: Plan, memory: Array) -> Array:
    return view(memory, plan.rival_at, (belief_size(plan.n),))


@inlined
def detour(plan: Plan, memory: Array) -> Array:
    """How far the recent corrections have taken the state from the course that it was on."""
    return view(memory, plan.rival_at + belief_size(plan.n), (plan.n,))


@inlined
def habits_of(plan: Plan, memory: Array) -> Habits:
    return as_habits(view(memory, plan.learning_at, (HABITS_SIZE,)))


@inlined
def chances(plan: Plan, memory: Array) -> Array:
    """For each rung, the probability that its process noise is the right one."""
    return view(memory, plan.learning_at + HABITS_SIZE, (RUNGS,))


@inlined
def outlier_rates(plan: Plan, memory: Array) -> Array:
    """For each component, the share of recent measurements in which it was false."""
    return view(memory, plan.learning_at + HABITS_SIZE + RUNGS, (plan.m,))


@inlined
def window(plan: Plan, memory: Array) -> tuple[Array, Array]:
    """The sampling clock, and a single filter's recent misfits: newest first, 0 until filled."""
    return view(memory, plan.learning_at, (1,)), view(memory, plan.learning_at + 1, (WINDOW,))


@inlined
def frame_of(plan: Plan, memory: Array) -> Frame:
    return as_frame(view(memory, plan.frame_at, (FRAME_SIZE,)))
