"""All that a track remembers between steps, as one vector. This is a stored format.

Track
its hypotheses, the reported one first: each a Hypothesis and then its belief
with the adaptive kernel:  the habits, and for a model that steps by time a Device for each sensor
on the Earth:              the frame
"""

from filters.numeric.gaussian import belief_size
from filters.numeric.jit import Array, inlined, overlay, size_of, view
from filters.packed.constants import ROW_SENSOR, Plan

HYPOTHESES = 6  # the most that an adaptive track keeps
RUNGS = 16  # of the ladder of process noises
SIZES = 8  # of the ladder of errors
JUMP, RESTART = 1.0, 2.0  # how a hypothesis can break with its past


class Track:
    rows: float  # measurements so far; 0 until there is a belief
    time: float
    step: float  # seconds by which the last row moved the beliefs on
    silence: float  # such seconds since the last measurement
    interval: float  # the usual number of seconds between measurements
    unit: float  # the sensor's least noise, as a length of the model's
    noise: float  # the last measurement's largest
    noise_scale: float  # how many times its stated variance the noise seems to be
    held_rows: float  # measurements accepted since a challenger last took the track over
    held_for: float  # and their seconds
    leap: float  # that challenger's offset
    waiting: float  # 1 from when one leads that lacks proof, until the track accepts again
    distance: float  # of the last measurement from the prediction, in units of its noise
    lurch: float  # the most by which that has changed at one step, since the track last accepted
    doubted_for: float  # seconds since it last accepted a whole measurement
    count: float  # of hypotheses


class Hypothesis:
    """One account of which measurements were true, and of how the target moved."""

    weight: float
    rung: float
    age: float  # measurements that it has accepted
    unseen_for: float  # seconds since the last of them
    top_speed: float
    support: float  # of a challenger: measurements that have agreed with it; else 0
    support_for: float  # seconds since the first of them
    offset: float  # that one's squared distance from the prediction
    deaf: float  # 1 while it takes the sensor's velocities to be wrong
    rung_trail: float  # its last rungs, and what it made of the last measurements: see habits.py
    error_trail: float
    # The last step, for the smoother:
    parent: float
    process_noise: float
    leap: float  # 0, JUMP or RESTART


class Habits:
    """Fading counts of what hindsight has shown. Counts by rung and by size follow."""

    rows: float
    errors: float
    repeats: float  # errors that followed another
    last_rung: float  # the label that was last counted
    last_silence: float


class Device:
    """What one sensor last sent. A Component follows for each of three values."""

    rows: float
    time: float
    stale: float  # 1 while it repeats a position that the target has left
    altitude: float  # the last that was not 0
    sharing: float  # rows so far with the last one's time
    pace: float  # the usual seconds a row
    coarseness: float  # the evidence that rows with one time were measured one after another


class Component:
    value: float
    change: float  # the size of its last one
    grid: float  # the largest step that divides all its changes
    dithers: float  # times that a change was one such step more or less than the last


TRACK_SIZE, HYPOTHESIS_HEAD = size_of(Track), size_of(Hypothesis)
HABITS_HEAD, DEVICE_HEAD, COMPONENT_SIZE = size_of(Habits), size_of(Device), size_of(Component)
DEVICE_SIZE = DEVICE_HEAD + 3 * COMPONENT_SIZE

as_track = overlay(Track)
as_hypothesis = overlay(Hypothesis)
as_habits = overlay(Habits)
as_device = overlay(Device)
as_component = overlay(Component)


def memory_offsets(n: int, m: int, devices: int, *, adaptive: bool) -> dict[str, int]:
    """The fields of a Plan that say where each part lies."""
    habits_at = TRACK_SIZE + (HYPOTHESES if adaptive else 1) * hypothesis_size(n)
    devices_at = habits_at + adaptive * (HABITS_HEAD + 2 * RUNGS + SIZES + m)
    frame_at = devices_at + adaptive * devices * DEVICE_SIZE
    return {"habits_at": habits_at, "devices_at": devices_at, "frame_at": frame_at}


@inlined
def hypothesis_size(n: int) -> int:
    return HYPOTHESIS_HEAD + belief_size(n)


@inlined
def hypothesis_at(n: int, memory: Array, index: int) -> Array:
    return view(memory, TRACK_SIZE + index * hypothesis_size(n), (hypothesis_size(n),))


@inlined
def belief_in(n: int, hypothesis: Array) -> Array:
    return view(hypothesis, HYPOTHESIS_HEAD, (belief_size(n),))


@inlined
def belief_at(n: int, memory: Array, index: int) -> Array:
    return belief_in(n, hypothesis_at(n, memory, index))


@inlined
def habits_of(plan: Plan, memory: Array) -> Habits:
    return as_habits(view(memory, plan.habits_at, (HABITS_HEAD,)))


@inlined
def counts_of(plan: Plan, memory: Array) -> tuple[Array, Array, Array]:
    """The steps taken on each rung, the arrivals at each, and the errors of each size."""
    at = plan.habits_at + HABITS_HEAD
    stays, arrivals = view(memory, at, (RUNGS,)), view(memory, at + RUNGS, (RUNGS,))
    return stays, arrivals, view(memory, at + 2 * RUNGS, (SIZES,))


@inlined
def last_innovation(plan: Plan, memory: Array) -> Array:
    """In standard deviations of its prediction."""
    return view(memory, plan.devices_at - plan.m, (plan.m,))


@inlined
def device_of(plan: Plan, memory: Array, row: Array) -> Array:
    return view(memory, plan.devices_at + int(row[ROW_SENSOR]) * DEVICE_SIZE, (DEVICE_SIZE,))


@inlined
def component_of(device: Array, index: int) -> Component:
    return as_component(view(device, DEVICE_HEAD + index * COMPONENT_SIZE, (COMPONENT_SIZE,)))
