"""One measurement row through one track, and the loop over many."""

import math

from filters.correntropy.algorithms import predict
from filters.correntropy.equations import measurement_size, motion_size
from filters.earth.frame import enter, on_earth, plant, report
from filters.mixture.bank import predict_bank, restart
from filters.mixture.correction import correct, record_weights
from filters.mixture.following import predict_rival
from filters.mixture.ladder import blended_noise, learn_speed
from filters.mixture.recovery import LARGEST
from filters.motion.transition import build_motion
from filters.numeric.gaussian import belief_size
from filters.numeric.jit import Array, Indices, compiled, entry, scratch, view
from filters.numeric.linalg import all_below, all_finite, copy, fill
from filters.packed.constants import ROW_TIME, ROW_VALUES, Plan, as_plan, has_sensor
from filters.packed.estimate import BELIEF, GEO_SIZE, PROCESS_NOISE, STATUS, TIME, Status
from filters.packed.memory import (
    SETTLED_AGE,
    as_track,
    belief_of,
    frame_of,
    outlier_rates,
    rival,
    rung,
)
from filters.sensors.first_belief import first_belief
from filters.sensors.observation import observe

FIRST_OUTLIER_RATE = 0.1


@entry(
    "void(f8[::1], f8[:,::1], i8[::1], f8[:,::1], f8[::1], i8[::1], i8[::1], f8[:,::1], f8[:,::1])"
)
def advance(
    constants: Array,
    memories: Array,
    owners: Indices,
    rows: Array,
    matrices: Array,
    matrix_ends: Indices,
    snapshot_after: Indices,
    estimates: Array,
    snapshots: Array,
) -> None:
    """Row i's own matrices lie between matrix_ends[i] and [i + 1], unless no row has any."""
    size = memories.shape[1]
    backup = scratch((size,))
    taken = 0
    for i in range(len(rows)):
        memory, estimate = _line(memories, owners[i]), _line(estimates, i)
        start, end = (matrix_ends[i], matrix_ends[i + 1]) if len(matrix_ends) else (0, 0)
        copy(memory, backup)
        status = _step(
            constants, memory, _line(rows, i), view(matrices, start, (end - start,)), estimate
        )
        if status >= Status.BREAKDOWN:
            copy(backup, memory)
            fill(math.nan, estimate)
        estimate[STATUS], estimate[TIME] = status.value, rows[i, ROW_TIME]
        while taken < len(snapshot_after) and snapshot_after[taken] == i:
            copy(memory, _line(snapshots, taken))
            taken += 1


@entry("b1(f8[::1], i8, i8[::1], f8[:,::1])")
def can_index(constants: Array, tracks: int, owners: Indices, rows: Array) -> bool:
    """Compiled code checks no bounds, so indices from outside are checked first."""
    within = True
    for i in range(len(rows)):
        within &= 0 <= owners[i] < tracks and has_sensor(constants, _line(rows, i))
    return within


@compiled
def follow(plan: Plan, memory: Array) -> None:
    """Centre the frame on the track."""
    frame, state = frame_of(plan, memory), belief_of(plan, memory)
    frame.lat, frame.lon, frame.twist = on_earth(frame, state[0], state[1])
    for axis in range(2):
        for index in range(plan.rungs):
            rung(plan, memory, index)[axis] -= state[axis]
        if as_track(memory).support > 0:
            rival(plan, memory)[axis] -= state[axis]
        state[axis] = 0.0


@compiled
def _line(table: Array, index: int) -> Array:
    return view(table, index * table.shape[1], (table.shape[1],))


@compiled
def _step(constants: Array, memory: Array, row: Array, overrides: Array, estimate: Array) -> Status:
    plan, track = as_plan(constants), as_track(memory)
    fill(math.nan, estimate)
    if not track.age:
        _begin(constants, memory, row)
    noise = blended_noise(plan, memory)
    if track.age:
        _predict(constants, memory, row[ROW_TIME], overrides, noise)
        status = correct(constants, memory, row, overrides, estimate)
    else:
        status = _start(constants, memory, row, overrides, estimate)
    if status >= Status.BREAKDOWN:
        return status
    if plan.axes:
        estimate[PROCESS_NOISE] = noise
    belief = view(estimate, BELIEF, (belief_size(plan.n),))
    copy(belief_of(plan, memory), belief)
    if plan.on_earth:
        report(plan, frame_of(plan, memory), belief, view(estimate, plan.geo_at, (GEO_SIZE,)))
    return status if _is_finite(plan, memory, belief, estimate) else Status.OVERFLOW


@compiled
def _is_finite(plan: Plan, memory: Array, belief: Array, estimate: Array) -> bool:
    finite = all_below(LARGEST, belief) and all_finite(memory)
    for i in range(plan.innovation_at, plan.weights_at):
        finite &= not math.isinf(estimate[i])
    return finite


@compiled
def _begin(constants: Array, memory: Array, row: Array) -> None:
    """Set a blank memory's clock and frame, and its belief if one was given."""
    plan, track = as_plan(constants), as_track(memory)
    frame, belief = frame_of(plan, memory), belief_of(plan, memory)
    time = row[ROW_TIME] if math.isnan(plan.initial_time) else plan.initial_time
    track.time, track.noise_scale = 0.0 if math.isnan(time) else time, 1.0
    if plan.rungs:
        fill(FIRST_OUTLIER_RATE, outlier_rates(plan, memory))
    if plan.on_earth and math.isnan(plan.origin_lat):
        plant(frame, math.radians(row[ROW_VALUES]), math.radians(row[ROW_VALUES + 1]))
    elif plan.on_earth:
        plant(frame, plan.origin_lat, plan.origin_lon)
    # An initial state on the Earth waits for an origin.
    if plan.has_initial and all_finite(memory):
        copy(view(constants, plan.initial_at, (len(belief),)), belief)
        if plan.on_earth:
            enter(frame, belief)
        restart(plan, memory)
        if plan.rungs:
            learn_speed(plan, memory, belief)
        track.age = SETTLED_AGE


@compiled
def _start(
    constants: Array, memory: Array, row: Array, overrides: Array, estimate: Array
) -> Status:
    plan, track = as_plan(constants), as_track(memory)
    measurement, weights = scratch((measurement_size(plan.n, plan.m),)), scratch((plan.m,))
    belief = belief_of(plan, memory)
    count, point = observe(
        constants, frame_of(plan, memory), row, overrides, belief, True, measurement, weights
    )
    if not first_belief(plan, measurement, count, point, belief):
        return Status.CANNOT_START
    restart(plan, memory)
    track.age = 1.0
    fill(1.0, weights)
    record_weights(plan, measurement, weights, estimate)
    return Status.STARTED


@compiled
def _predict(constants: Array, memory: Array, time: float, overrides: Array, noise: float) -> None:
    plan, track = as_plan(constants), as_track(memory)
    motion = scratch((motion_size(plan.n),))
    dt = plan.step_seconds if math.isnan(time) else max(0.0, time - track.time)
    track.time = track.time + dt if math.isnan(time) else max(time, track.time)
    track.silence += dt
    build_motion(constants, dt, overrides, motion)
    predict(plan, motion, math.sqrt(noise), belief_of(plan, memory))
    if plan.rungs:
        predict_bank(plan, memory, motion)
    if track.support > 0:
        predict_rival(plan, memory, motion)
    if plan.on_earth:
        follow(plan, memory)
