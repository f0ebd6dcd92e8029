"""Values that were rounded more coarsely than the sensor's stated noise."""

import math

from filters.mixture.tuning import PROOF
from filters.numeric.jit import inlined
from filters.packed.memory import Component

PLAY = 1 / 32  # of a step, for a grid that was itself rounded when its values were written


@inlined
def note_change(component: Component, value: float, noise: float) -> None:
    """Euclid's algorithm over the changes. A grid finer than the noise is harmless: the end."""
    change = abs(value - component.value)
    if not 0.0 < component.grid < noise:
        if component.grid and abs(abs(change - component.change) / component.grid - 1) < PLAY:
            component.dithers += 1
        larger, smaller = max(change, component.grid), min(change, component.grid)
        while smaller >= noise and smaller > PLAY**2 * PLAY * larger:
            rest = abs(larger - smaller * math.floor(larger / smaller + 0.5))
            larger, smaller = smaller, rest if rest > PLAY * smaller else 0.0
        grid = smaller if 0.0 < smaller < noise else larger
        if grid < (1 - PLAY) * component.grid:
            component.dithers = 0.0
        component.grid = grid
    component.value, component.change = value, change


@inlined
def grid_of(component: Component) -> float:
    """0 until changes have wavered by one step: steady motion has a common divisor too."""
    return component.grid if component.dithers >= PROOF else 0.0
