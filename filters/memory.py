"""All that a track remembers between steps, as one vector. This is a stored format.

A Track heads it. Then come the beliefs of the filter or bank; with the adaptive kernel, the
rival's belief and what the kernel has learnt; and on the Earth, the frame.
"""

from filters.gaussian import belief_size
from filters.jit import Array, inlined, overlay, size_of, view
from filters.plan import Plan

RUNGS = 4  # filters in a bank
WINDOW = 15  # misfits that a single filter remembers


class Track:
    begun: float  # 1 once there is a belief
    time: float
    silence: float  # seconds since the last measurement
    interval: float  # the usual number of seconds between measurements
    age: float  # measurements accepted since the start or the last recovery
    support: float  # measurements that agree with the rival; 0 when there is none
    support_for: float  # seconds since the first of them
    rival_misses: float
    doubt: float  # 1 + d² of a measurement just taken on trust, which the rival left out; or 0
    rival_width: float
    habit: float
    outlier_rate: float
    noise_scale: float  # how many times its stated variance the sensor's noise seems to be
    speed: float  # the target's, averaged
    unsampled_for: float  # seconds since a misfit was last added to the window


class Frame:
    """Where the flat frame of a track on the Earth touches it. Radians."""

    lat: float
    lon: float
    twist: float  # the true azimuth of the frame's y axis
    origin_lat: float
    origin_lon: float


TRACK_SIZE = size_of(Track)
FRAME_SIZE = size_of(Frame)

as_track = overlay(Track)
as_frame = overlay(Frame)


@inlined
def rung(plan: Plan, memory: Array, index: int) -> Array:
    """A filter's belief, calmest first."""
    size = belief_size(plan.n)
    return view(memory, plan.beliefs_at + index * size, (size,))


@inlined
def rival(plan: Plan, memory: Array) -> Array:
    return view(memory, plan.rival_at, (belief_size(plan.n),))


@inlined
def chances(plan: Plan, memory: Array) -> Array:
    """For each rung of a bank, the probability that its process noise is the right one."""
    return view(memory, plan.learning_at, (RUNGS,))


@inlined
def window(plan: Plan, memory: Array) -> Array:
    """A single filter's recent misfits, newest first."""
    return view(memory, plan.learning_at, (WINDOW,))


@inlined
def frame_of(plan: Plan, memory: Array) -> Frame:
    return as_frame(view(memory, plan.frame_at, (FRAME_SIZE,)))
