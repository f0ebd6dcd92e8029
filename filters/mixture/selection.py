"""Which branches become hypotheses, and which of those is reported."""

from filters.mixture.branches import (
    AFTER_ERROR,
    BRANCH_SIZE,
    DEAF,
    ERRED,
    KIND,
    LEAPT,
    LINES,
    MOVED,
    PARENT,
    PARTLY,
    UNPROVEN,
    WEIGHT,
    Round,
    branch_at,
    is_doubter,
    is_error,
    line_of,
    verdict_at,
)
from filters.mixture.habits import has_erred_lately
from filters.mixture.patience import TAKING_OVER, UNOPPOSED, WAITING
from filters.mixture.tuning import ALIKE, FAINT, FAINTEST, PRIOR_ROWS
from filters.numeric.jit import Array, compiled, inlined, scratch, view
from filters.numeric.linalg import copy
from filters.packed.constants import Plan
from filters.packed.memory import HYPOTHESES, RUNGS


@compiled
def list_branches(now: Round, table: Array, branches: Array) -> int:
    """Each line's best cell and all that are not faint, with weights that sum to 1."""
    count, total = 0, 0.0
    largest, heaviest = scratch((LINES,)), 0.0
    for line in range(LINES):
        if now.lines >> line & 1:
            largest[line] = 0.0
            for rung in range(RUNGS):
                largest[line] = max(largest[line], line_of(table, line)[WEIGHT, rung])
            heaviest = max(heaviest, largest[line])
    for line in range(LINES):
        if now.lines >> line & 1:
            # Doubters may yet be lifted.
            beside = largest[line] if is_doubter(line) else heaviest
            cells, least = line_of(table, line), min(FAINT * beside, largest[line] * (1 - FAINT))
            for rung in range(RUNGS):
                if cells[WEIGHT, rung] > least:
                    branch = branch_at(branches, count)
                    branch.line, branch.rung, branch.parent = line, rung, int(cells[PARENT, rung])
                    branch.weight = cells[WEIGHT, rung]
                    count, total = count + 1, total + branch.weight
    for index in range(count):
        branch_at(branches, index).weight *= 1 / total
    return count if 0.0 < total < 1e300 else 0


@compiled
def keep(now: Round, branches: Array, count: int, kept: Array) -> int:
    """The heaviest, the best of each kind, and then a varied few. Returns how many are kept."""
    total, kinds, taken = 0.0, 0, 0
    for index in range(count):
        branch = branch_at(branches, index)
        branch.worth, total = branch.weight, total + branch.weight
    for kind in (-1, MOVED, DEAF, PARTLY, ERRED, LEAPT):
        if (kind != DEAF or now.heard) and (kind < 0 or not kinds >> kind & 1):
            least = 0.0 if kind <= MOVED else FAINTEST * total
            line = _take(branches, count, kind, least, kept, taken)
            if line >= 0:
                kinds |= 1 << (line & KIND) | (line & (KIND | DEAF) == DEAF) << DEAF
                taken += 1
    while taken < HYPOTHESES and _take(branches, count, -1, FAINT * total, kept, taken) >= 0:
        taken += 1
    _inherit(branches, count, kept, taken)
    return taken


@inlined
def _take(branches: Array, count: int, kind: int, least: float, kept: Array, at: int) -> int:
    """Move the worthiest branch of a kind, or of any, to `kept`. Returns its line, or −1."""
    best, worth = -1, 0.0
    for index in range(count):
        branch = branch_at(branches, index)
        is_wanted = kind < 0 or branch.line & (KIND | kind & DEAF) == kind
        if branch.worth > worth and branch.weight > least and is_wanted:
            best, worth = index, branch.worth
    if best < 0:
        return -1
    chosen = branch_at(branches, best)
    copy(_slot(branches, best), _slot(kept, at))
    chosen.worth = 0.0
    # A line's cells are listed together. One that has not been corrected covers all calmer ones.
    covered = ALIKE if chosen.line & KIND == ERRED else 1.0
    for index in range(max(0, best - RUNGS), min(count, best + RUNGS)):
        branch = branch_at(branches, index)
        if branch.line == chosen.line:
            apart = branch.rung - chosen.rung
            branch.worth *= min(ALIKE if abs(apart) == 1 else 1.0, covered if apart < 0 else 1.0)
            branch.worth *= FAINT if chosen.line & KIND == LEAPT else 1.0  # one leap is enough
    return chosen.line


@inlined
def _inherit(branches: Array, count: int, kept: Array, taken: int) -> None:
    """A dropped branch leaves its weight to a kept one on the next rung of its line."""
    for index in range(count):
        branch, heir, nearest = branch_at(branches, index), -1, 2
        for other in range(taken if branch.worth else 0):
            apart = abs(branch_at(kept, other).rung - branch.rung)
            if branch_at(kept, other).line == branch.line and apart < nearest:
                heir, nearest = other, apart
        if heir >= 0:
            branch_at(kept, heir).weight += branch.weight
    total = 0.0
    for index in range(taken):
        total += branch_at(kept, index).weight
    for index in range(taken):
        branch_at(kept, index).weight = max(FAINTEST, branch_at(kept, index).weight / total)


@compiled
def put_reported_first(
    plan: Plan, memory: Array, now: Round, verdicts: Array, lead: int, kept: Array, count: int
) -> None:
    """The heaviest of the kind that weighs most.

    A sensor that has not erred lately is believed wherever the target could have got to.
    """
    weights, held = scratch((4,)), scratch((BRANCH_SIZE,))
    if lead in (UNOPPOSED, TAKING_OVER):
        return
    weights[0] = weights[1] = weights[2] = 0.0
    reachable = False
    for index in range(count):
        branch = branch_at(kept, index)
        if not branch.line & UNPROVEN:
            weights[_side(branch.line)] += branch.weight
            within = verdict_at(verdicts, branch.parent).overreach <= 1.0
            reachable |= branch.line & (KIND | AFTER_ERROR) == MOVED and within
    side = 1 if weights[1] >= weights[2] else 2
    if lead != WAITING:
        trusted = plan.automatic and reachable and weights[1] <= weights[0] + weights[2]
        if weights[0] >= weights[side] or (
            trusted
            and not has_erred_lately(plan, memory, verdict_at(verdicts, 0).size, now.agility)
        ):
            side = 0
    best, heaviest = 0, 0.0
    for index in range(count):
        branch = branch_at(kept, index)
        is_exact = branch.parent == 0 and branch.rung == 0 and not plan.automatic
        weight = branch.weight * (PRIOR_ROWS if is_exact else 1.0)
        if not branch.line & UNPROVEN and _side(branch.line) == side and weight > heaviest:
            best, heaviest = index, weight
    copy(_slot(kept, 0), held)
    copy(_slot(kept, best), _slot(kept, 0))
    copy(held, _slot(kept, best))


@inlined
def _side(line: int) -> int:
    """0 where the measurement is taken as true, 1 where partly, and 2 where as false."""
    return (line & KIND) // PARTLY if is_error(line) else 0


@inlined
def _slot(branches: Array, index: int) -> Array:
    return view(branches, index * BRANCH_SIZE, (BRANCH_SIZE,))
