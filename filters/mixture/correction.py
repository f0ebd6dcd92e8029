"""The second half of a step: weigh the measurement, correct the track, and hear the rival."""

from filters.correntropy.algorithms import update
from filters.correntropy.equations import measurement_size, presence
from filters.correntropy.kernels import (
    COMPONENT_PLATEAU,
    PLATEAU,
    adaptive_weight,
    least_present,
    plain_weights,
    resize_kernel,
)
from filters.correntropy.misfit import chi_square, misfit
from filters.mixture.bank import SURELY_TRUE, update_bank
from filters.mixture.detour import note_detour
from filters.mixture.gap import ends_gap, notice_gap, sift
from filters.mixture.ladder import learn_speed
from filters.mixture.recovery import challenge, dismiss_rival, is_forgotten
from filters.numeric.gaussian import belief_size
from filters.numeric.jit import Array, compiled, scratch, view
from filters.numeric.linalg import all_below, copy, fill
from filters.packed.constants import KernelKind, Plan, as_plan
from filters.packed.estimate import NIS, OUTLIER_WEIGHT, WEIGHT, Status
from filters.packed.memory import Track, as_track, belief_of, frame_of, outlier_rates
from filters.sensors.observation import observe

ACCEPTED_WEIGHT = 0.5  # a measurement with less goes to the rival
# A bank takes a measurement whole when it is surely true, and sometimes when it is less likely:
TRUSTED_CLEAN = 0.3  # from a clean sensor
TRUSTED_BLINDLY = 0.01  # the track's second, or a clean sensor's first after a gap
CLEAN = 0.03  # the outlier rate under which a sensor is clean
INTERVAL_RATE = 0.2


@compiled
def correct(
    constants: Array, memory: Array, row: Array, overrides: Array, estimate: Array
) -> Status:
    """Apply a row to the predicted track. Fills in all of the estimate but its belief."""
    plan, track = as_plan(constants), as_track(memory)
    n, m = plan.n, plan.m
    measurement, predicted = scratch((measurement_size(n, m),)), scratch((belief_size(n),))
    weights, each, vagueness = scratch((m,)), scratch((m,)), scratch((m,))
    belief, innovation = belief_of(plan, memory), view(estimate, plan.innovation_at, (m,))
    count, _ = observe(
        constants, frame_of(plan, memory), row, overrides, belief, False, measurement, innovation
    )
    if count == 0:
        estimate[WEIGHT] = 0.0
        fill(0.0, view(estimate, plan.weights_at, (plan.geo_at - plan.weights_at,)))
        return Status.COASTED
    copy(belief, predicted)
    nis, _volume = misfit(n, m, measurement, belief, each, vagueness)
    if plan.rungs:
        trusted_above = _trusted_above(plan, memory)
        sound = update_bank(plan, memory, measurement, count, trusted_above, weights)
    else:
        if plan.kernel == KernelKind.ADAPTIVE:
            resize_kernel(plan, memory, count, nis)
            _adaptive_weights(plan, track, measurement, count, nis, each, vagueness, weights)
        else:
            plain_weights(plan, measurement, belief, weights)
        sound = update(plan, measurement, weights, belief)
    if not sound:
        return Status.BREAKDOWN
    weight = least_present(plan, measurement, weights)
    status = Status.OUTLIER if weight < OUTLIER_WEIGHT else Status.UPDATED
    adaptive = plan.kernel == KernelKind.ADAPTIVE
    if adaptive and _hear_rival(constants, memory, row, overrides, predicted, count, weight):
        fill(1.0, weights)
        status = Status.RECOVERED
    _end_silence(track)
    estimate[NIS] = nis
    record_weights(plan, measurement, weights, estimate)
    return status


@compiled
def record_weights(plan: Plan, measurement: Array, weights: Array, estimate: Array) -> None:
    """The estimate's weight is the smallest. A missing component's own is 0."""
    estimate[WEIGHT] = least_present(plan, measurement, weights)
    for i in range(plan.m if plan.per_component else 0):
        estimate[plan.weights_at + i] = weights[i] * presence(plan.n, plan.m, measurement)[i]


@compiled
def _adaptive_weights(
    plan: Plan,
    track: Track,
    measurement: Array,
    count: int,
    nis: float,
    each: Array,
    vagueness: Array,
    weights: Array,
) -> None:
    if plan.per_component:
        for i in range(plan.m):
            excess = each[i] / track.noise_scale - chi_square(1, COMPONENT_PLATEAU)
            weights[i] = adaptive_weight(excess, vagueness[i])
    else:
        excess = nis / track.noise_scale - chi_square(count, PLATEAU)
        fill(adaptive_weight(excess, least_present(plan, measurement, vagueness)), weights)


@compiled
def _trusted_above(plan: Plan, memory: Array) -> float:
    track = as_track(memory)
    clean = all_below(CLEAN, outlier_rates(plan, memory))
    if track.age == 1 or is_forgotten(track) or (clean and ends_gap(track)):
        return TRUSTED_BLINDLY
    return TRUSTED_CLEAN if clean else SURELY_TRUE


@compiled
def _hear_rival(
    constants: Array,
    memory: Array,
    row: Array,
    overrides: Array,
    predicted: Array,
    count: int,
    weight: float,
) -> bool:
    """Returns whether the rival has become the track."""
    plan, track = as_plan(constants), as_track(memory)
    accepted, recovered = weight >= ACCEPTED_WEIGHT, False
    if plan.axes:
        notice_gap(plan, memory, accepted)
        note_detour(plan, memory, predicted, weight)
    if track.gap > 0:
        recovered = sift(constants, memory, row, overrides, predicted, accepted)
    elif not accepted:
        recovered = challenge(constants, memory, row, overrides, predicted)
    elif count >= track.rival_width:
        dismiss_rival(plan, memory)
    else:  # it lacks a component, which may be the one in dispute
        track.support_for += track.silence
    track.age += accepted
    if plan.rungs and (accepted or recovered):
        learn_speed(plan, memory, belief_of(plan, memory))
    return recovered


@compiled
def _end_silence(track: Track) -> None:
    """Learn the usual interval, in a way that one gap does not upset."""
    if track.silence > 0:
        usual = track.interval if track.interval > 0 else track.silence
        track.interval = usual + INTERVAL_RATE * (min(track.silence, 2 * usual) - usual)
    track.silence = 0.0
