"""How likely a measurement is if it is false, and which of its components may be false alone."""

from filters.mixture.fit import ERRING, densities, misfit_of, noise_misfit_of
from filters.mixture.ladder import ERROR_SIZES
from filters.mixture.tuning import SURPRISE
from filters.numeric.jit import Array, compiled, inlined, scratch, view
from filters.packed.constants import Plan
from filters.packed.memory import SIZES

TINY = 1e-250  # a density that keeps an error possible, however far off
HEIGHT = 1 << 2  # the third component's bit


@compiled
def error_density(
    fit: Array, components: int, scale: float, extra: float, shares: Array
) -> tuple[float, float, int]:
    """An error's density; and the peak of the likeliest size's, and that size."""
    table = scratch((2, SIZES))
    _by_size(fit, components, scale, (1.0, extra), table)
    total, likeliest = TINY, SIZES - 1
    for size in range(SIZES):
        total += shares[size] * table[0, size]
        if shares[size] * table[0, size] > shares[likeliest] * table[0, likeliest]:
            likeliest = size
    return total, max(TINY, table[1, likeliest]), likeliest


@compiled
def anywhere(fit: Array, components: int, vagueness: float) -> float:
    """The density of a point that is as likely to be off by any order of magnitude.

    With a `vagueness` of 1 it is off the prediction, and with 0 off the prediction's centre.
    """
    table = scratch((2, SIZES))
    _by_size(fit, components, 1.0, (vagueness, 0.0), table)
    total = TINY
    for size in range(SIZES):
        total += table[0, size] / SIZES
    return total


@compiled
def _by_size(
    fit: Array, components: int, scale: float, own: tuple[float, float], table: Array
) -> None:
    """The largest size is as large as it takes."""
    sizes = scratch((SIZES,))
    for size in range(SIZES):
        sizes[size] = ERROR_SIZES[size]
    sizes[SIZES - 1] = max(sizes[SIZES - 1], noise_misfit_of(fit, components) / scale)
    densities(fit, components, scale, own, ERRING, sizes, view(table, 0, (2, SIZES)))


@inlined
def suspects_in(plan: Plan, fit: Array, present: int, extra: float, scale: float) -> int:
    """The components that stand out, if the rest may be used without them; or else the worst."""
    suspects = worst = 0
    largest = SURPRISE * scale
    # An altitude comes from another instrument, or a weaker geometry, than the position.
    height = HEIGHT if plan.automatic and plan.axes == 3 and plan.m == 3 else 0
    separable = present if plan.per_component else present & height
    for i in range(plan.m if separable else 0):
        misfit = misfit_of(fit, separable & 1 << i, extra)
        suspects |= (misfit > SURPRISE * scale) << i
        if misfit > largest:
            worst, largest = 1 << i, misfit
    return suspects if suspects != present else worst if worst != present else 0
