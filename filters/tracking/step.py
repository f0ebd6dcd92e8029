"""One measurement row through one track."""

import math

from filters.correntropy.algorithm_1b import time_update
from filters.correntropy.algorithms import predict, update
from filters.correntropy.equations import measurement_size, motion_parts, motion_size, presence
from filters.correntropy.kernels import weigh
from filters.correntropy.misfit import misfit
from filters.devices.screening import is_null_island, screen
from filters.earth.frame import on_earth, report
from filters.mixture.blend import blend
from filters.mixture.step import coast, mix
from filters.mixture.tuning import NOISE_PACE
from filters.motion.transition import build_motion
from filters.numeric.gaussian import belief_size
from filters.numeric.jit import Array, compiled, inlined, scratch, view
from filters.numeric.linalg import LARGEST, all_below, all_finite, copy, fill, row_times
from filters.packed.constants import ROW_TIME, ROW_VALUES, KernelKind, Plan, as_plan
from filters.packed.estimate import (
    BELIEF,
    GEO_SIZE,
    NIS,
    OUTLIER_WEIGHT,
    PROCESS_NOISE,
    WEIGHT,
    Status,
)
from filters.packed.memory import TRACK_SIZE, as_hypothesis, as_track, belief_at, hypothesis_at
from filters.sensors.first_belief import position_noise
from filters.sensors.observation import observe
from filters.sensors.velocity import VELOCITIES, observe_velocity
from filters.tracking.starting import frame_of, prepare, start


@compiled
def step(
    constants: Array, memory: Array, given: Array, overrides: Array, estimate: Array
) -> Status:
    plan, track = as_plan(constants), as_track(memory)
    row, weights = scratch(given.shape), scratch((plan.m + 1,))
    measurement = scratch((measurement_size(plan.n, plan.m),))
    is_screened, moved = plan.kernel == KernelKind.ADAPTIVE and plan.axes > 0, False
    copy(given, row)
    fill(math.nan, estimate)
    if is_screened and _leaves_null_island(constants, memory, row):
        fill(0.0, memory)
        moved = True
    if not track.rows:
        prepare(constants, memory, row)
    time = row[ROW_TIME]
    track.step = plan.step_seconds if math.isnan(time) else max(0.0, time - track.time)
    track.time = track.time + track.step if math.isnan(time) else max(time, track.time)
    if is_screened:
        track.step, forgot_height = screen(constants, memory, row, track.step)
        moved |= forgot_height
    if track.rows:
        status = _advance(constants, memory, row, overrides, measurement, weights, estimate)
    else:
        fill(1.0, weights)
        started, heard = start(constants, memory, row, overrides, measurement)
        status, weights[plan.m] = Status.STARTED if started else Status.CANNOT_START, heard
    if status >= Status.BREAKDOWN:
        return status
    _record_weights(plan, measurement, weights, estimate)
    if status == Status.UPDATED and estimate[WEIGHT] < OUTLIER_WEIGHT:
        status = Status.OUTLIER
    if not _record_belief(plan, memory, estimate):
        return Status.OVERFLOW
    return Status.RECOVERED if moved else status


@inlined
def _leaves_null_island(constants: Array, memory: Array, row: Array) -> bool:
    """Whether a track that has had no fix but 0, 0 gets one that is over a degree from there."""
    plan, frame = as_plan(constants), frame_of(as_plan(constants), memory)
    if (
        not plan.on_earth
        or as_track(memory).rows != 1
        or plan.has_initial
        or frame.lat
        or frame.lon
    ):
        return False
    lat, lon = row[ROW_VALUES], row[ROW_VALUES + 1]
    return (
        math.isnan(plan.origin_lat)
        and not is_null_island(constants, row)
        and math.hypot(lat, lon) > 1
    )


@compiled
def _advance(
    constants: Array,
    memory: Array,
    row: Array,
    overrides: Array,
    measurement: Array,
    weights: Array,
    estimate: Array,
) -> Status:
    plan, track = as_plan(constants), as_track(memory)
    n, m, adaptive = plan.n, plan.m, plan.kernel == KernelKind.ADAPTIVE
    motion, velocity = scratch((motion_size(n),)), scratch((measurement_size(n, VELOCITIES),))
    expected, frame = scratch((belief_size(n),)), frame_of(plan, memory)
    track.silence += track.step
    build_motion(constants, track.step, overrides, motion)
    if plan.on_earth:
        _follow(plan, memory, motion)
    noise = plan.process_noise
    if adaptive:
        copy(belief_at(n, memory, 0), expected)
        if plan.automatic:
            noise = as_hypothesis(hypothesis_at(n, memory, 0)).process_noise
        time_update(n, m, motion, math.sqrt(noise), expected)
    else:
        expected = belief_at(n, memory, 0)
        predict(plan, motion, math.sqrt(noise), expected)
    innovation = view(estimate, plan.innovation_at, (m,))
    count, point = observe(
        constants, frame, row, overrides, expected, False, measurement, innovation
    )
    heard = observe_velocity(constants, frame, row, measurement, expected, velocity)
    if count:
        estimate[NIS] = misfit(
            n, m, measurement, expected, weights_of(m, weights), weights_of(m, weights)
        )[0]
    fill(0.0, weights)
    if not (count or heard):
        if adaptive:
            coast(plan, memory, motion)
        return Status.COASTED
    track.rows += 1
    if not adaptive:
        return _correct(plan, measurement, velocity, heard, weights, expected)
    if count and plan.axes:
        least, track.noise = position_noise(plan, measurement)
        track.unit = min(least, (track.unit or least) * (1 + NOISE_PACE))
    return mix(plan, memory, motion, measurement, point, velocity, weights)


@inlined
def weights_of(m: int, weights: Array) -> Array:
    return view(weights, 0, (m,))


@compiled
def _correct(
    plan: Plan, measurement: Array, velocity: Array, heard: bool, weights: Array, belief: Array
) -> Status:
    """The paper's filters: one step at the kernel's weight, and one more for a velocity."""
    own = scratch((VELOCITIES,))
    weigh(plan, measurement, belief, weights_of(plan.m, weights))
    sound = update(plan, plan.m, measurement, weights, belief)
    if heard:
        weigh(plan, velocity, belief, own)
        weights[plan.m] = own[0] = own[1] = min(own[0], own[1])
        sound &= update(plan, VELOCITIES, velocity, own, belief)
    return Status.UPDATED if sound else Status.BREAKDOWN


@compiled
def _follow(plan: Plan, memory: Array, motion: Array) -> None:
    """Centre the frame on where the track is expected."""
    frame, F = frame_of(plan, memory), motion_parts(plan.n, motion)[0]
    x, y = (
        row_times(F, 0, belief_at(plan.n, memory, 0)),
        row_times(F, 1, belief_at(plan.n, memory, 0)),
    )
    frame.lat, frame.lon, frame.twist = on_earth(frame, x, y)
    for index in range(int(as_track(memory).count)):
        belief = belief_at(plan.n, memory, index)
        belief[0], belief[1] = belief[0] - x, belief[1] - y


@inlined
def _record_weights(plan: Plan, measurement: Array, weights: Array, estimate: Array) -> None:
    """The estimate's weight is the smallest. A missing component's own is 0."""
    present, least = presence(plan.n, plan.m, measurement), math.inf
    for i in range(plan.m):
        least = min(least, weights[i]) if present[i] else least
        if plan.per_component:
            estimate[plan.weights_at + i] = weights[i] * present[i]
    estimate[WEIGHT] = weights[plan.m] if math.isinf(least) else least
    if plan.velocity_weight_at:
        estimate[plan.velocity_weight_at] = weights[plan.m]


@inlined
def _record_belief(plan: Plan, memory: Array, estimate: Array) -> bool:
    """Returns whether all is finite."""
    belief, noise = view(estimate, BELIEF, (belief_size(plan.n),)), plan.process_noise
    if plan.automatic:
        noise = blend(plan.n, plan.m, plan.axes, memory, belief)
    else:
        copy(belief_at(plan.n, memory, 0), belief)
    if plan.axes:
        estimate[PROCESS_NOISE] = noise
    if plan.on_earth:
        report(plan, frame_of(plan, memory), belief, view(estimate, plan.geo_at, (GEO_SIZE,)))
    # The mixture has checked the hypotheses that it stepped; of the rest, only a few can fail.
    finite = all_below(LARGEST, belief) and all_finite(view(memory, 0, (TRACK_SIZE,)))
    finite &= all_finite(view(memory, plan.devices_at, (len(memory) - plan.devices_at,)))
    for i in range(plan.innovation_at, plan.weights_at):
        finite &= not math.isinf(estimate[i])
    return finite
