"""What a track learns of its target and its sensor, and the priors that follow from it.

Each hypothesis keeps a trail of its last labels, as the digits of one number. The track counts the
reported one's label of two steps ago, which later measurements have had time to confirm.
"""

from filters.mixture.ladder import SHARP_RUNG
from filters.mixture.tuning import (
    ANY_SIZE,
    CALM_ARRIVALS,
    CALM_CHANGE,
    FIRST_ERRORS,
    MEMORY,
    NEAR_SIZE,
    NEXT_RUNG,
    PRIOR_ROWS,
    PROOF,
    RATIO,
    SHARP_ARRIVALS,
    SHARP_CHANGE,
)
from filters.numeric.jit import Array, compiled, inlined, view
from filters.packed.constants import Plan
from filters.packed.memory import (
    RUNGS,
    SIZES,
    Hypothesis,
    as_hypothesis,
    as_track,
    counts_of,
    habits_of,
    hypothesis_at,
)

# In the trail of errors. A rung's label is one more than the rung, and 0 where it is unknown.
TRUE, UNSURE, SMALLEST_ERROR = 0, 1, 2
_BITS, LAG = 5, 2


@inlined
def label(trail: float, steps_ago: int) -> int:
    return int(trail) >> _BITS * steps_ago & (1 << _BITS) - 1


@inlined
def extended(trail: float, newest: int) -> float:
    return float((int(trail) << _BITS | newest) & (1 << _BITS * (LAG + 2)) - 1)


@compiled
def fill_priors(plan: Plan, memory: Array, first: int, targets: Array, sizes: Array) -> float:
    """Where a change of rung leads, and how large an error is. Returns the target's agility."""
    stays, arrivals, errors = counts_of(plan, memory)
    is_turning = as_hypothesis(hypothesis_at(plan.n, memory, 0)).rung >= SHARP_RUNG
    total, agility = 0.0, 1.0 if is_turning else 0.0
    for rung in range(RUNGS):
        prior = SHARP_ARRIVALS if rung >= SHARP_RUNG else CALM_ARRIVALS
        targets[rung] = arrivals[rung] + prior if rung == 0 or rung >= first else 0.0
        total += targets[rung]
        agility += stays[rung] if rung >= SHARP_RUNG else 0.0
    share = (1 - NEXT_RUNG) / total
    for rung in range(RUNGS):
        targets[rung] *= share
    total, anywhere = 0.0, ANY_SIZE * (1 + habits_of(plan, memory).errors / 2)
    for size in range(SIZES):
        beside = errors[size - 1] if size else 0.0
        beside += errors[size + 1] if size + 1 < SIZES else 0.0
        sizes[size] = errors[size] + NEAR_SIZE * beside + anywhere
        total += sizes[size]
    for size in range(SIZES):
        sizes[size] *= 1 / total
    return min(1.0, agility)


@inlined
def fill_changes(
    plan: Plan, memory: Array, age: float, rung: int, broken: int, targets: Array, chances: Array
) -> None:
    """The chance of each rung, for the step after one on `rung`."""
    stays, arrivals, _ = counts_of(plan, memory)
    prior = SHARP_CHANGE if rung >= min(SHARP_RUNG, broken) else CALM_CHANGE
    change = min(
        1 - CALM_CHANGE, (arrivals[rung] + prior * PRIOR_ROWS) / (stays[rung] + PRIOR_ROWS)
    )
    for other in range(RUNGS):
        chances[other] = change * targets[other]
    for other in (rung - 1, rung + 1):
        if 0 <= other < RUNGS and targets[other] > 0.0:
            chances[other] += change * NEXT_RUNG / 2
    chances[rung] = 1 - change
    for other in range(broken if plan.automatic and age < PROOF else 0):  # nothing is known yet
        chances[other] = (chances[other] + 1 / RUNGS) / 2


@inlined
def error_rate(plan: Plan, memory: Array, hypothesis: Hypothesis) -> float:
    """The chance that the next measurement is false. One in PROOF is, after another, at first."""
    habits = habits_of(plan, memory)
    rate = (habits.errors + FIRST_ERRORS) / (habits.rows + PRIOR_ROWS)
    if label(hypothesis.error_trail, 0) != TRUE:
        rate = max(rate, (habits.repeats + 1) / (habits.errors + PROOF))
    return min(rate, 0.5)


@inlined
def has_erred_lately(plan: Plan, memory: Array, size: int, agility: float) -> bool:
    """By about this size or more. An agile target can pass for one error: there and back."""
    errors, least = counts_of(plan, memory)[2], size - 1
    trail, recent = as_hypothesis(hypothesis_at(plan.n, memory, 0)).error_trail, -agility
    for other in range(SIZES):
        recent += errors[other] if other >= least else 0.0
    for steps_ago in range(LAG):
        if label(trail, steps_ago) >= SMALLEST_ERROR + max(0, least):
            return True
    return recent > 0.5


@compiled
def count_labels(plan: Plan, memory: Array, reported: Hypothesis) -> None:
    habits, (stays, arrivals, errors) = habits_of(plan, memory), counts_of(plan, memory)
    counts, kept = view(stays, 0, (2 * RUNGS + SIZES,)), 1 - 1 / MEMORY
    for i in range(len(counts)):
        counts[i] = counts[i] * kept + 1e-30  # short of the denormal numbers, which are slow
    habits.rows = habits.rows * kept + 1
    habits.errors, habits.repeats = habits.errors * kept + 1e-30, habits.repeats * kept + 1e-30
    rung = label(reported.rung_trail, LAG)
    if rung:
        stays[rung - 1] += 1
        arrivals[rung - 1] += habits.last_rung != 0 and habits.last_rung != rung
    habits.last_rung = rung
    error = label(reported.error_trail, LAG)
    # While the sensor is still doubted, nothing has confirmed the error.
    if error >= SMALLEST_ERROR and label(reported.error_trail, 0) == TRUE:
        errors[error - SMALLEST_ERROR] += 1
        habits.errors += 1
        habits.repeats += label(reported.error_trail, LAG + 1) >= SMALLEST_ERROR


@inlined
def learn_interval(plan: Plan, memory: Array) -> None:
    """In a way that one gap does not upset, be it the first interval."""
    track, habits = as_track(memory), habits_of(plan, memory)
    if track.silence > 0:
        usual = min(
            track.interval or track.silence, RATIO * max(track.silence, habits.last_silence)
        )
        pace = max(1 / PRIOR_ROWS, 1 / track.rows)
        track.interval = usual + pace * (min(track.silence, 2 * usual) - usual)
        habits.last_silence = track.silence if track.rows > 2 else 0.0
    track.silence = 0.0
