"""Every way in which one hypothesis can explain a measurement, each with its weight."""

import math

from filters.mixture.branches import (
    AFTER_ERROR,
    DEAF,
    ERRED,
    LEAPT,
    MOVED,
    PARTLY,
    UNPROVEN,
    Round,
    Verdict,
    add,
)
from filters.mixture.errors import anywhere, error_density, suspects_in
from filters.mixture.fit import (
    MOVING,
    densities,
    misfit_of,
    noise_misfit_of,
    sharpness,
)
from filters.mixture.habits import SMALLEST_ERROR, TRUE, UNSURE, error_rate, fill_changes, label
from filters.mixture.reach import overreach
from filters.mixture.tuning import (
    CLOSE,
    DEAFNESS,
    FAINTEST,
    JUMPED,
    OUT_OF_REACH,
    PRIOR_ROWS,
    PROOF,
    RARE,
    STEADY,
    SURPRISE,
    SWERVE,
)
from filters.numeric.jit import Array, compiled, inlined, scratch, view
from filters.packed.constants import Plan
from filters.packed.memory import RUNGS, Hypothesis, as_hypothesis, as_track, hypothesis_at

FALL = math.log(OUT_OF_REACH) / math.log(1 + SWERVE)  # the power by which the odds fall past reach

# Rows of `priors`
EXTRA, TARGETS, ERROR_SHARES = 0, 1, 2


@inlined
def prior(priors: Array, row: int) -> Array:
    return view(priors, row * RUNGS, (RUNGS,))


@inlined
def fill_chances(
    plan: Plan, memory: Array, now: Round, past: Hypothesis, priors: Array, chances: Array
) -> int:
    """Of each rung, for this hypothesis's next step. Returns its own."""
    rung = int(past.rung) if past.rung >= now.first else 0
    fill_changes(plan, memory, past.age, rung, now.broken, prior(priors, TARGETS), chances)
    return rung


@compiled
def explain(
    plan: Plan,
    memory: Array,
    now: Round,
    index: int,
    measurement: Array,
    fits: tuple[Array, Array],
    hearing: Array,
    priors: Array,
    verdict: Verdict,
    table: Array,
) -> None:
    """Add hypothesis `index`'s branches. `fits` are its own and the reported one's.

    `hearing` holds the odds that the measured velocity gives each rung.
    """
    chances, moved, weights = scratch((RUNGS,)), scratch((2, RUNGS)), scratch((RUNGS,))
    track, hypothesis = as_track(memory), hypothesis_at(plan.n, memory, index)
    past, fit, extra = as_hypothesis(hypothesis), fits[0], prior(priors, EXTRA)
    rung = fill_chances(plan, memory, now, past, priors, chances)
    weight, rate = (
        past.weight * sharpness(fit, now.present, fits[1]),
        error_rate(plan, memory, past),
    )
    misfit = misfit_of(fit, now.present, extra[rung]) / track.noise_scale
    flags = AFTER_ERROR * (label(past.error_trail, 0) != TRUE) + UNPROVEN * (past.support > 0)
    verdict.suspects, verdict.rejects, verdict.size = 0, 0, -1
    verdict.offset = noise_misfit_of(fit, now.present)
    verdict.overreach = overreach(
        plan, track, hypothesis, now.agility, measurement, fit, now.present
    )

    # The target moved.
    densities(fit, now.present, track.noise_scale, (1.0, 0.0), MOVING, extra, moved)
    if plan.axes and past.age == 1:  # any speed is as likely as another
        moved[0, rung] = max(moved[0, rung], anywhere(fit, now.present, 0.0))
    for other in range(RUNGS):
        weights[other] = weight * (1 - rate) * chances[other] * moved[0, other]
    # While a false offset lasts, coasting until it is within reach proves nothing.
    drifts = track.waiting != 0 and flags == AFTER_ERROR
    drifts &= STEADY * verdict.offset > track.distance**2
    line = MOVED + flags | UNPROVEN * drifts
    believed = _add_moves(
        plan, memory, now, index, line, verdict.overreach, hearing, weights, table
    )
    fits_well = misfit < SURPRISE / 2 + now.count and verdict.offset < CLOSE * track.noise_scale
    if fits_well or not now.present:
        return

    # The sensor erred. The target may have changed its rung meanwhile, unseen.
    surprised = misfit > SURPRISE + 2 * (now.count - 2)
    shares = prior(priors, ERROR_SHARES)
    density, peak, size = error_density(fit, now.present, track.noise_scale, extra[rung], shares)
    verdict.whole_error = SMALLEST_ERROR + size if surprised and past.age > PROOF else UNSURE
    verdict.size, erred = size, weight * rate * density
    if index == 0:
        now.doubt = rate * density
    elif drifts and now.doubt:  # the offset explains it, so it says nothing of the target
        erred = past.weight * now.doubt
    for other in range(RUNGS):
        weights[other] = erred * chances[other] * min(1.0, moved[1, other] / peak)
    if plan.automatic and not (past.support or drifts):
        for other in range(now.broken, RUNGS):
            weights[other] *= other == rung
    else:
        _only(rung, erred, weights)
    if past.support != 1:  # a challenger that nothing has agreed with is no better than an error
        add(now, table, ERRED + flags + DEAF * int(past.deaf), index, _favour(plan, index), weights)

    # Only some of its components did.
    verdict.suspects = suspects_in(plan, fit, now.present, extra[rung], track.noise_scale)
    if verdict.suspects:
        rest = now.present ^ verdict.suspects
        density, _, size = error_density(
            fit, verdict.suspects, track.noise_scale, extra[rung], shares
        )
        verdict.partial_error = SMALLEST_ERROR + size if past.age > PROOF else UNSURE
        densities(fit, rest, track.noise_scale, (1.0, 0.0), MOVING, extra, moved)
        for other in range(RUNGS):
            weights[other] = weight * rate * density * chances[other] * moved[0, other]
        beyond = overreach(plan, track, hypothesis, now.agility, measurement, fit, rest)
        if past.support != 1:
            erred += _add_moves(
                plan, memory, now, index, PARTLY + flags, beyond, hearing, weights, table
            )
    verdict.rejects = erred > believed

    # The hypothesis was in the wrong place, or a young one began with a false measurement.
    if (surprised or (plan.axes and past.age == 1)) and not past.support:
        if plan.axes and past.age < PROOF:
            _only(0, weight * RARE * anywhere(fit, now.present, 1.0), weights)
        else:
            _only(rung, JUMPED * erred, weights)
        add(now, table, LEAPT + UNPROVEN * (past.age >= PROOF), index, 1.0, weights)


@inlined
def _add_moves(
    plan: Plan,
    memory: Array,
    now: Round,
    index: int,
    line: int,
    beyond: float,
    hearing: Array,
    weights: Array,
    table: Array,
) -> float:
    """Moves that are far out of reach, or that break a hint, need proof. Returns their weight."""
    some = scratch((RUNGS,))
    past = as_hypothesis(hypothesis_at(plan.n, memory, index))
    settled, favour = past.age >= PROOF, _favour(plan, index)
    odds = 1.0 if beyond <= 1.0 else max(OUT_OF_REACH, beyond**FALL)
    line |= UNPROVEN * (settled and beyond > 1 + SWERVE)
    free = RUNGS if past.support or past.rung >= now.broken else now.broken
    total = 0.0
    for rung in range(RUNGS):
        weights[rung] *= odds if rung < free else odds * RARE
        total += weights[rung]
    for breaking in range(1 + (free < RUNGS)):
        flagged = line | UNPROVEN * (breaking and settled)
        for deaf in range(2 if now.heard else 1):
            is_deaf = deaf if now.heard else int(past.deaf)
            chance = 1.0 if not now.heard else RARE if is_deaf != past.deaf else DEAFNESS**deaf
            for rung in range(RUNGS):
                some[rung] = chance * weights[rung] if (rung >= free) == breaking else 0.0
            if now.heard and not deaf:
                for rung in range(RUNGS):
                    some[rung] *= hearing[rung]
            # A deaf hypothesis is of use only if it has never heard.
            add(
                now,
                table,
                flagged + DEAF * is_deaf,
                index,
                FAINTEST if deaf > past.deaf else favour,
                some,
            )
    return total


@inlined
def _favour(plan: Plan, index: int) -> float:
    """With a given process noise, a change of hypothesis shows as a recovery: avoid idle ones."""
    return PRIOR_ROWS if index == 0 and not plan.automatic else 1.0


@inlined
def _only(rung: int, weight: float, weights: Array) -> None:
    for other in range(RUNGS):
        weights[other] = weight if other == rung else 0.0
