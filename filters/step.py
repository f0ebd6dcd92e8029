"""One measurement row through one track, and the loop over many."""

import math

from filters.algorithms import predict, update
from filters.bank import (
    FIRST_RATE,
    blend,
    blended_noise,
    learn_speed,
    restart,
    rung_noise,
    update_bank,
)
from filters.equations import measurement_size, motion_size
from filters.frame import enter, follow, plant, report
from filters.gaussian import belief_size
from filters.jit import Array, Indices, compiled, entry, scratch, view
from filters.layout import BELIEF, NIS, PROCESS_NOISE, STATUS, TIME, WEIGHT, Status
from filters.linalg import all_below, copy, fill
from filters.memory import as_track, frame_of, rival, rung
from filters.misfit import misfit
from filters.motion import build_motion
from filters.observation import observe
from filters.plan import ROW_TIME, ROW_VALUES, KernelKind, Plan, as_plan, has_sensor
from filters.recovery import LARGEST, challenge, dismiss_rival, doubt, predict_rival
from filters.starting import first_belief
from filters.weighting import adaptive_weights, least_weight, plain_weights, resize_kernel

OUTLIER_WEIGHT = 0.1
DOUBTFUL_WEIGHT = 0.5
DOUBTFUL_SHARE = 0.5
GAP = 4.0
GAP_TRUST = 0.95
SECOND_TRUST = 0.01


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
    draft = scratch((size,))
    taken = 0
    for i in range(len(rows)):
        memory, estimate = _line(memories, owners[i]), _line(estimates, i)
        start, end = (matrix_ends[i], matrix_ends[i + 1]) if len(matrix_ends) else (0, 0)
        copy(memory, draft)
        status = _step(
            constants, draft, _line(rows, i), view(matrices, start, (end - start,)), estimate
        )
        if status < Status.BREAKDOWN:
            copy(draft, memory)
        else:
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
def _line(table: Array, index: int) -> Array:
    return view(table, index * table.shape[1], (table.shape[1],))


@compiled
def _step(constants: Array, memory: Array, row: Array, overrides: Array, estimate: Array) -> Status:
    plan, track = as_plan(constants), as_track(memory)
    belief = view(estimate, BELIEF, (belief_size(plan.n),))
    fill(math.nan, estimate)
    if not track.begun:
        _begin(constants, memory, row, belief)
    if track.begun:
        estimate[PROCESS_NOISE] = blended_noise(plan, memory)
        _predict(constants, memory, row[ROW_TIME], overrides, belief)
        status = _correct(constants, memory, row, overrides, estimate)
    else:
        status = _start(constants, memory, row, overrides, estimate)
    if plan.on_earth:
        report(plan, frame_of(plan, memory), belief, view(estimate, plan.geo_at, (5,)))
    if status < Status.BREAKDOWN and not (
        all_below(LARGEST, belief) and all_below(math.inf, memory)
    ):
        return Status.OVERFLOW
    for i in range(plan.innovation_at, plan.weights_at):
        if status < Status.BREAKDOWN and math.isinf(estimate[i]):
            return Status.OVERFLOW
    return status


@compiled
def _begin(constants: Array, memory: Array, row: Array, belief: Array) -> None:
    """Set a blank memory's clock and frame, and its belief if one was given."""
    plan, track = as_plan(constants), as_track(memory)
    time = row[ROW_TIME] if math.isnan(plan.initial_time) else plan.initial_time
    track.time = 0.0 if math.isnan(time) else time
    track.noise_scale, track.outlier_rate = 1.0, FIRST_RATE
    if plan.on_earth and math.isnan(plan.origin_lat):
        lat, lon = math.radians(row[ROW_VALUES]), math.radians(row[ROW_VALUES + 1])
        plant(frame_of(plan, memory), lat, lon)
    elif plan.on_earth:
        plant(frame_of(plan, memory), plan.origin_lat, plan.origin_lon)
    if plan.has_initial and all_below(math.inf, memory):
        copy(view(constants, plan.initial_at, (len(belief),)), belief)
        if plan.on_earth:
            enter(frame_of(plan, memory), belief)
        restart(plan, memory, belief)
        track.begun = 1.0
        if plan.rungs > 1:
            learn_speed(plan, memory, belief)
        track.age = 10.0


@compiled
def _start(
    constants: Array, memory: Array, row: Array, overrides: Array, estimate: Array
) -> Status:
    plan, track = as_plan(constants), as_track(memory)
    measurement = scratch((measurement_size(plan.n, plan.m),))
    belief = view(estimate, BELIEF, (belief_size(plan.n),))
    innovation = view(estimate, plan.innovation_at, (plan.m,))
    fill(0.0, belief)
    count, point = observe(constants, memory, row, overrides, belief, True, measurement, innovation)
    fill(math.nan, innovation)
    if not first_belief(plan, measurement, count, point, belief):
        return Status.CANNOT_START
    restart(plan, memory, belief)
    track.begun = track.age = 1.0
    estimate[PROCESS_NOISE] = blended_noise(plan, memory)
    _record_weight(plan, measurement, 1.0, estimate)
    return Status.STARTED


@compiled
def _predict(constants: Array, memory: Array, time: float, overrides: Array, belief: Array) -> None:
    plan, track = as_plan(constants), as_track(memory)
    motion = scratch((motion_size(plan.n),))
    dt = plan.step_seconds if math.isnan(time) else max(0.0, time - track.time)
    track.time = track.time + dt if math.isnan(time) else max(time, track.time)
    track.silence += dt
    build_motion(constants, dt, overrides, motion)
    for index in range(plan.rungs):
        predict(plan, motion, math.sqrt(rung_noise(plan, memory, index)), rung(plan, memory, index))
    if track.support > 0:
        predict_rival(plan, memory, motion)
    blend(plan, memory, belief)
    if plan.on_earth:
        follow(plan, memory, belief)


@compiled
def _correct(
    constants: Array, memory: Array, row: Array, overrides: Array, estimate: Array
) -> Status:
    plan, track = as_plan(constants), as_track(memory)
    n, m = plan.n, plan.m
    measurement, predicted = scratch((measurement_size(n, m),)), scratch((belief_size(n),))
    weights, each = scratch((m,)), scratch((m,))
    belief = view(estimate, BELIEF, (belief_size(n),))
    innovation = view(estimate, plan.innovation_at, (m,))
    count, _ = observe(constants, memory, row, overrides, belief, False, measurement, innovation)
    if count == 0:
        _record_weight(plan, measurement, 0.0, estimate)
        return Status.COASTED
    copy(belief, predicted)
    nis, _ = misfit(n, m, measurement, belief, each)
    after_gap = plan.axes > 0 and track.age > 1 and track.silence > GAP * track.interval
    if plan.rungs > 1:
        blind = SECOND_TRUST if track.age == 1 else GAP_TRUST if after_gap else 1.0
        if track.silence > 1e4 * max(track.interval, 1.0):
            blind = 0.0
        sound = update_bank(plan, memory, measurement, count, blind, belief, weights)
    else:
        if plan.kernel == KernelKind.ADAPTIVE:
            resize_kernel(plan, memory, count, nis)
            adaptive_weights(plan, memory, count, nis, each, weights)
        else:
            plain_weights(plan, measurement, belief, weights)
        sound = update(plan, measurement, weights, belief)
        copy(belief, rung(plan, memory, 0))
    if not sound:
        return Status.BREAKDOWN
    weight = least_weight(plan, measurement, weights)
    estimate[NIS], estimate[WEIGHT] = nis, weight
    copy(weights, view(estimate, plan.weights_at, (plan.geo_at - plan.weights_at,)))
    status = Status.OUTLIER if weight < OUTLIER_WEIGHT else Status.UPDATED

    if plan.kernel == KernelKind.ADAPTIVE:
        if weight >= (DOUBTFUL_SHARE if plan.rungs > 1 else DOUBTFUL_WEIGHT):
            if count >= track.rival_width:
                dismiss_rival(plan, memory)
            elif track.support > 0:
                track.support_for += track.silence
            track.age += 1
            if after_gap:
                track.age = min(track.age, 4.0)
            if after_gap:
                doubt(plan, memory, predicted, nis)
            if plan.rungs > 1:
                learn_speed(plan, memory, belief)
        elif challenge(constants, memory, row, overrides, predicted):
            copy(rival(plan, memory), belief)
            restart(plan, memory, belief)
            track.age = 1.0 if track.support == 1 else 3.0
            dismiss_rival(plan, memory)
            if plan.rungs > 1:
                learn_speed(plan, memory, belief)
            _record_weight(plan, measurement, 1.0, estimate)
            status = Status.RECOVERED
    if track.silence > 0:
        usual = track.interval if track.interval > 0 else track.silence
        track.interval = usual + 0.2 * (min(track.silence, 2 * usual) - usual)
    track.silence = 0.0
    return status


@compiled
def _record_weight(plan: Plan, measurement: Array, weight: float, estimate: Array) -> None:
    estimate[WEIGHT] = weight
    if plan.per_component:
        weights = view(estimate, plan.weights_at, (plan.m,))
        fill(weight, weights)
        least_weight(plan, measurement, weights)
