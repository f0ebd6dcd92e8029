"""One measurement through the mixture: explain it every way, keep the best few, and step those."""

import math

from filters.correntropy.algorithms import update
from filters.correntropy.equations import presence
from filters.earth.geodesy import Vector
from filters.mixture.branches import (
    BRANCH_SIZE,
    DEAF,
    KIND,
    LINE_SIZE,
    LINES,
    MOVED,
    PARTLY,
    ROUND_SIZE,
    UNPROVEN,
    VERDICT_SIZE,
    Round,
    as_round,
    branch_at,
    is_error,
    verdict_at,
)
from filters.mixture.explanations import ERROR_SHARES, EXTRA, TARGETS, explain, prior
from filters.mixture.fit import (
    ERRING,
    FIT_ROWS,
    MOVING,
    fit_at,
    fit_to,
    misfit_of,
    project,
    projection_size,
)
from filters.mixture.habits import (
    TRUE,
    count_labels,
    fill_priors,
    label,
    learn_interval,
)
from filters.mixture.hearing import fill_hearing
from filters.mixture.ladder import fill_ladder
from filters.mixture.noise_scale import distrust_model, learn_noise, noise_slope
from filters.mixture.offspring import correct, move
from filters.mixture.patience import TAKING_OVER, hold_back, note_standing
from filters.mixture.selection import keep, list_branches, put_reported_first
from filters.mixture.tuning import PROOF
from filters.numeric.jit import Array, compiled, copy_block, inlined, scratch, view
from filters.numeric.linalg import LARGEST, all_below, fill, line
from filters.packed.constants import Plan
from filters.packed.estimate import Status
from filters.packed.memory import (
    HYPOTHESES,
    RUNGS,
    as_hypothesis,
    as_track,
    belief_at,
    belief_in,
    hypothesis_at,
    hypothesis_size,
)
from filters.sensors.velocity import VELOCITIES


@compiled
def coast(plan: Plan, memory: Array, motion: Array) -> None:
    """Move each hypothesis on, on its own rung."""
    extra, track = scratch((RUNGS,)), as_track(memory)
    least, _, _ = fill_ladder(plan, track, extra)
    for index in range(int(track.count)):
        hypothesis = as_hypothesis(hypothesis_at(plan.n, memory, index))
        if plan.automatic and not track.unit:  # it was resumed, and has no ladder yet
            least = hypothesis.process_noise
        move(plan, motion, least, extra[int(hypothesis.rung)], hypothesis_at(plan.n, memory, index))
        hypothesis.parent, hypothesis.leap = index, 0.0
        hypothesis.unseen_for += track.step


@compiled
def mix(
    plan: Plan,
    memory: Array,
    motion: Array,
    measurement: Array,
    point: Vector,
    velocity: Array,
    weights: Array,
) -> Status:
    """Replace the hypotheses by their best branches. Returns UPDATED, RECOVERED or a failure.

    `weights` receives the reported one's λ for each component, and then for the velocity.
    """
    n, m, track = plan.n, plan.m, as_track(memory)
    now, priors = as_round(scratch((ROUND_SIZE,))), scratch((3 * RUNGS,))
    fits, verdicts = scratch((HYPOTHESES * FIT_ROWS * m,)), scratch((HYPOTHESES * VERDICT_SIZE,))
    table, branches = scratch((LINES * LINE_SIZE,)), scratch((LINES * RUNGS * BRANCH_SIZE,))
    kept, hearing = scratch((HYPOTHESES * BRANCH_SIZE,)), scratch((2 * HYPOTHESES, RUNGS))
    now.present, now.count = _bits(presence(n, m, measurement))
    now.heard, now.lines, now.doubt = _bits(presence(n, VELOCITIES, velocity))[0], 0, 0.0
    now.least, now.first, now.broken = fill_ladder(plan, track, prior(priors, EXTRA))
    targets, shares = prior(priors, TARGETS), prior(priors, ERROR_SHARES)
    now.agility = fill_priors(plan, memory, now.first, targets, shares)

    _explain_all(
        plan, memory, now, motion, measurement, velocity, priors, fits, verdicts, hearing, table
    )
    count = list_branches(now, table, branches)
    if not count:
        return Status.OVERFLOW
    lead = hold_back(plan, memory, verdicts, branches, count)
    count = keep(now, branches, count, kept)
    put_reported_first(plan, memory, now, verdicts, lead, kept, count)

    chosen, extra = branch_at(kept, 0), prior(priors, EXTRA)
    was_doubted = label(as_hypothesis(hypothesis_at(n, memory, 0)).error_trail, 0) != TRUE
    equations = motion, measurement, velocity
    outcome = _step_all(
        plan, memory, now, equations, point, extra, fits, verdicts, hearing, kept, count, weights
    )
    if outcome != Status.UPDATED:
        return outcome
    reported = as_hypothesis(hypothesis_at(n, memory, 0))
    if plan.automatic:
        vindicated = was_doubted and label(reported.error_trail, 1) == TRUE and chosen.parent > 0
        changed = not is_error(chosen.line) and (vindicated or lead == TAKING_OVER)
    else:
        changed = chosen.parent > 0 or chosen.rung > 0
    note_standing(plan, memory, lead, chosen, verdict_at(verdicts, chosen.parent), was_doubted)
    _learn(plan, memory, now, extra, fits, verdicts, kept, count)
    return Status.RECOVERED if changed or reported.leap else Status.UPDATED


@inlined
def _learn(
    plan: Plan,
    memory: Array,
    now: Round,
    extra: Array,
    fits: Array,
    verdicts: Array,
    kept: Array,
    count: int,
) -> None:
    track, reported = as_track(memory), as_hypothesis(hypothesis_at(plan.n, memory, 0))
    chosen, slope = branch_at(kept, 0), 0.0
    for index in range(count if reported.age >= PROOF else 0):
        branch = branch_at(kept, index)
        if branch.line & KIND == MOVED or verdict_at(verdicts, branch.parent).size == 0:
            fit = fit_at(plan.m, fits, branch.parent)
            own, _ = noise_slope(fit, now.present, extra[branch.rung], track.noise_scale)
            slope += branch.weight * own
    fit, moved = fit_at(plan.m, fits, chosen.parent), chosen.line & KIND == MOVED
    echoing = now.present if moved and reported.age >= PROOF else 0
    learn_noise(plan, memory, slope, fit, echoing, extra[chosen.rung])
    if not plan.axes and chosen.line & UNPROVEN:
        distrust_model(memory, reported, misfit_of(fit_at(plan.m, fits, 0), now.present, 0.0))
    count_labels(plan, memory, reported)
    learn_interval(plan, memory)


@inlined
def _explain_all(
    plan: Plan,
    memory: Array,
    now: Round,
    motion: Array,
    measurement: Array,
    velocity: Array,
    priors: Array,
    fits: Array,
    verdicts: Array,
    hearing: Array,
    table: Array,
) -> None:
    n, m, track, least = plan.n, plan.m, as_track(memory), math.sqrt(now.least)
    projection = scratch((projection_size(n, m),))
    extra = prior(priors, EXTRA)
    project(n, m, motion, measurement, projection)
    for index in range(int(track.count)):
        belief, fit = belief_at(n, memory, index), fit_at(m, fits, index)
        fit_to(n, m, projection, least, plan.per_component != 0, belief, fit)
        for i in range(0 if plan.axes else m):  # its rungs widen the whole prediction
            fit[MOVING, i] = max(0.0, 1.0 - fit[ERRING, i])
    if plan.axes and track.step > 0.0:
        _raise_top_rung(fit_at(m, fits, 0), now.present, extra)
    if now.heard:
        fill_hearing(plan, memory, now, motion, velocity, priors, hearing)
    for index in range(int(track.count)):
        both, heard = (fit_at(m, fits, index), fit_at(m, fits, 0)), line(hearing, index)
        verdict = verdict_at(verdicts, index)
        explain(plan, memory, now, index, measurement, both, heard, priors, verdict, table)


@inlined
def _raise_top_rung(fit: Array, present: int, extra: Array) -> None:
    """As high as it takes to explain the measurement, so that no move is beyond the ladder."""
    extra[RUNGS - 1] *= max(1.0, misfit_of(fit, present, extra[RUNGS - 1]))


@inlined
def _step_all(
    plan: Plan,
    memory: Array,
    now: Round,
    equations: tuple[Array, Array, Array],
    point: Vector,
    extra: Array,
    fits: Array,
    verdicts: Array,
    hearing: Array,
    kept: Array,
    count: int,
    weights: Array,
) -> Status:
    """Fails if the reported one does. Any other that does is dropped."""
    n, m, track, size = plan.n, plan.m, as_track(memory), hypothesis_size(plan.n)
    children, other_weights = scratch((HYPOTHESES * size,)), scratch((m,))
    full = scratch((VELOCITIES,))
    motion, measurement, velocity = equations
    fill(1.0, full)
    born = 0
    for index in range(count):
        branch, child = branch_at(kept, index), view(children, born * size, (size,))
        verdict, fit = verdict_at(verdicts, branch.parent), fit_at(m, fits, branch.parent)
        own = other_weights if index else view(weights, 0, (m,))
        copy_block(hypothesis_at(n, memory, branch.parent), child)
        move(plan, motion, now.least, extra[branch.rung], child)
        sound = correct(
            plan,
            track,
            now,
            branch,
            verdict,
            fit,
            extra[branch.rung],
            measurement,
            point,
            own,
            child,
        )
        hears = now.heard != 0 and branch.line & KIND in (MOVED, PARTLY) and not branch.line & DEAF
        hears = hears and hearing[HYPOTHESES + branch.parent, branch.rung] != 0.0
        if hears:
            sound &= update(plan, VELOCITIES, velocity, full, belief_in(n, child))
        if index == 0:
            weights[m] = hears
            if not sound:
                return Status.BREAKDOWN
        fits_in = all_below(LARGEST, child)
        if index == 0 and not fits_in:
            return Status.OVERFLOW
        born += sound and fits_in
    copy_block(children, view(hypothesis_at(n, memory, 0), 0, (born * size,)))
    track.count = born
    return Status.UPDATED


@inlined
def _bits(present: Array) -> tuple[int, int]:
    """A bit for each component that is present, and how many are."""
    bits = count = 0
    for i in range(len(present)):
        if present[i]:
            bits, count = bits | 1 << i, count + 1
    return bits, count
