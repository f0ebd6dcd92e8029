"""Whether a target could have got to where it was measured."""

import math

from filters.correntropy.equations import measurement_parts
from filters.mixture.fit import ERROR
from filters.mixture.tuning import (
    LEAST_ACCELERATION,
    LEAST_SPEED,
    OVERSPEED,
    PROOF,
    ROAD_UNIT,
    SWERVE,
)
from filters.numeric.gaussian import variance
from filters.numeric.jit import Array, inlined, view
from filters.numeric.linalg import length, row_product
from filters.packed.constants import Plan
from filters.packed.memory import Track, as_hypothesis, belief_at, belief_in, hypothesis_at


@inlined
def unit_of_motion(plan: Plan, track: Track) -> float:
    return max(track.unit, ROAD_UNIT) if plan.on_earth else track.unit


@inlined
def overreach(
    plan: Plan,
    track: Track,
    hypothesis: Array,
    agility: float,
    measurement: Array,
    fit: Array,
    components: int,
) -> float:
    """How far off these components are, in units of the farthest that the target could be.

    It could be anywhere that its top speed takes it from where it was last seen, or a little off
    its course at any speed. `agility`, from 0 to 1, says whether it has made a sharp manoeuvre.
    """
    n, axes, past = plan.n, plan.axes, as_hypothesis(hypothesis)
    belief, seconds = belief_in(n, hypothesis), past.unseen_for + track.step
    if not axes or past.age < 2:
        return 0.0
    H, chol_R, _ = measurement_parts(n, plan.m, measurement)
    travelled = off_course = blur = 0.0
    for i in range(plan.m):
        gain = spread = rate = 0.0
        for axis in range(axes):
            gain += H[i, axis] ** 2
            spread += H[i, axis] ** 2 * variance(n, belief, axis)
            rate += H[i, axis] * belief[axes + axis]
        if components >> i & 1 and gain > 0.0:
            travelled += (fit[ERROR, i] + rate * seconds) ** 2 / gain
            off_course += fit[ERROR, i] ** 2 / gain
            blur = max(blur, (spread + row_product(chol_R, i, chol_R, i)) / gain)
    speed = length(view(belief, axes, (axes,)))
    top_speed = past.top_speed if past.age > PROOF else max(past.top_speed, speed)
    least = min(LEAST_SPEED, LEAST_ACCELERATION * seconds)
    agility = max(agility, least / LEAST_SPEED)  # given time, any target is agile
    least *= unit_of_motion(plan, track)
    noise = 2 * math.sqrt(track.noise_scale * blur)
    radius = max(least, (1 + OVERSPEED + 2 * SWERVE * agility) * top_speed) * seconds + noise
    margin = max(least, SWERVE * max(top_speed, speed)) * seconds + 2 * noise
    return (
        math.sqrt(min(travelled / radius**2, off_course / margin**2))
        if min(radius, margin) > 0.0
        else 0.0
    )


@inlined
def time_to_climb(plan: Plan, memory: Array, index: int) -> float:
    """On the Earth, the least seconds from the reported hypothesis to one above or below it."""
    if not plan.on_earth or plan.axes < 3:
        return 0.0
    ours, other = belief_at(plan.n, memory, 0), belief_at(plan.n, memory, index)
    rise = abs(other[2] - ours[2]) - math.hypot(other[0] - ours[0], other[1] - ours[1])
    top_speed = as_hypothesis(hypothesis_at(plan.n, memory, 0)).top_speed
    return float(rise / max(top_speed, LEAST_SPEED * ROAD_UNIT))
