"""A track's first hypothesis: from its first measurement, or from a belief that is given."""

import math

from filters.correntropy.algorithms import update
from filters.correntropy.equations import measurement_size
from filters.earth.frame import FRAME_SIZE, Frame, as_frame, enter, plant
from filters.mixture.offspring import begin
from filters.mixture.tuning import MEMORY, PROOF, RARE
from filters.numeric.gaussian import belief_size, variance
from filters.numeric.jit import Array, compiled, inlined, scratch, view
from filters.numeric.linalg import all_finite, copy, fill, length
from filters.packed.constants import ROW_TIME, ROW_VALUES, KernelKind, Plan, as_plan
from filters.packed.memory import as_hypothesis, as_track, belief_at, hypothesis_at
from filters.sensors.first_belief import first_belief, position_noise
from filters.sensors.observation import observe
from filters.sensors.velocity import VELOCITIES, observe_velocity


@inlined
def frame_of(plan: Plan, memory: Array) -> Frame:
    return as_frame(view(memory, plan.frame_at, (FRAME_SIZE,)))


@compiled
def prepare(constants: Array, memory: Array, row: Array) -> None:
    """Set a blank memory's clock and frame, and its belief if one was given."""
    plan, track = as_plan(constants), as_track(memory)
    frame, belief = frame_of(plan, memory), belief_at(plan.n, memory, 0)
    time = row[ROW_TIME] if math.isnan(plan.initial_time) else plan.initial_time
    track.time = 0.0 if math.isnan(time) else time
    if plan.on_earth and math.isnan(plan.origin_lat):
        plant(frame, math.radians(row[ROW_VALUES]), math.radians(row[ROW_VALUES + 1]))
    elif plan.on_earth:
        plant(frame, plan.origin_lat, plan.origin_lon)
    # An initial state on the Earth waits for an origin.
    if plan.has_initial and all_finite(memory):
        copy(view(constants, plan.initial_at, (belief_size(plan.n),)), belief)
        if plan.on_earth:
            enter(frame, belief)
        adopt(plan, memory, True)


@compiled
def adopt(plan: Plan, memory: Array, settled: bool) -> None:
    """Make the belief in the first place the track's only hypothesis."""
    track, belief = as_track(memory), belief_at(plan.n, memory, 0)
    hypothesis = as_hypothesis(hypothesis_at(plan.n, memory, 0))
    begin(plan, hypothesis)
    track.rows = track.count = track.noise_scale = track.held_rows = hypothesis.weight = 1.0
    if settled:
        hypothesis.age, track.held_rows, track.held_for = PROOF + 1, MEMORY, PROOF * plan.patience
    if settled and plan.axes:
        spread = math.sqrt(variance(plan.n, belief, plan.axes))
        hypothesis.top_speed = length(view(belief, plan.axes, (plan.axes,))) + PROOF * spread


@compiled
def start(
    constants: Array, memory: Array, row: Array, overrides: Array, measurement: Array
) -> tuple[bool, bool]:
    """Returns whether the row fixes a position, and whether its velocity was used."""
    plan, track = as_plan(constants), as_track(memory)
    velocity, weights = scratch((measurement_size(plan.n, VELOCITIES),)), scratch((plan.m + 2,))
    frame, belief = frame_of(plan, memory), belief_at(plan.n, memory, 0)
    count, point = observe(constants, frame, row, overrides, belief, True, measurement, weights)
    if not first_belief(plan, measurement, count, point, belief):
        return False, False
    adopt(plan, memory, False)
    track.unit, track.noise = position_noise(plan, measurement)
    if not observe_velocity(constants, frame, row, measurement, belief, velocity):
        return True, False
    if plan.kernel == KernelKind.ADAPTIVE:  # one more hypothesis, in case the velocity is wrong
        copy(hypothesis_at(plan.n, memory, 0), hypothesis_at(plan.n, memory, 1))
        doubter = as_hypothesis(hypothesis_at(plan.n, memory, 1))
        track.count, doubter.weight, doubter.deaf, doubter.support = 2.0, RARE, 1.0, 0.0
    fill(1.0, weights)
    return update(plan, VELOCITIES, velocity, weights, belief), True
