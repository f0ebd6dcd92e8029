"""A measured speed, course or range rate, as a second linear equation beside the position's."""

import math

from filters.correntropy.equations import measurement_parts, presence
from filters.earth.frame import Frame
from filters.numeric.gaussian import variance
from filters.numeric.jit import Array, compiled, inlined, view
from filters.numeric.linalg import fill, length
from filters.packed.constants import (
    SensorKind,
    as_plan,
    as_sensor,
    row_extras,
    sensor_block,
    stated_std,
)

VELOCITIES = 2  # rows of the equation
CLEAR = 2.0  # standard deviations, from which a speed is more than rest


@compiled
def observe_velocity(
    constants: Array, frame: Frame, row: Array, position: Array, belief: Array, velocity: Array
) -> bool:
    """Fill in the equation, and return whether it says anything. `position` is the row's own."""
    plan, block = as_plan(constants), sensor_block(constants, row)
    sensor, n, axes = as_sensor(block), plan.n, plan.axes
    H, chol_R, y = measurement_parts(n, VELOCITIES, velocity)
    present = presence(n, VELOCITIES, velocity)
    fill(0.0, velocity)
    chol_R[0, 0] = chol_R[1, 1] = sensor.velocity_std or 1.0
    if not sensor.velocity_std:
        return False
    speed, course = row_extras(plan.m, row)[0], math.radians(row_extras(plan.m, row)[1])
    if sensor.kind == SensorKind.RADAR:
        present[0] = presence(n, plan.m, position)[0] and not math.isnan(speed)
        for axis in range(axes if present[0] else 0):
            H[0, axes + axis] = measurement_parts(n, plan.m, position)[0][0, axis]
        # The beam's direction is only as good as the bearing.
        slip = math.radians(stated_std(plan, block, 1)) * length(view(belief, axes, (axes,)))
        chol_R[0, 0] = math.hypot(sensor.velocity_std, slip)
    else:
        heading = course - frame.twist if plan.on_earth else course
        at_rest = speed < CLEAR * sensor.velocity_std
        if math.isnan(heading) and at_rest:
            heading = speed = 0.0
        expected = _known_heading(n, axes, belief)
        # A course means nothing at rest, and without a speed only the track can tell.
        present[1] = not (math.isnan(heading) or (math.isnan(speed) and math.isnan(expected)))
        heading = expected if math.isnan(heading) else heading
        present[0] = not math.isnan(speed + heading)
        if present[0]:
            H[0, axes], H[0, axes + 1] = math.sin(heading), math.cos(heading)
        if present[1]:
            H[1, axes], H[1, axes + 1] = math.cos(heading), -math.sin(heading)
    y[0] = speed if present[0] else 0.0
    return bool(present[0] or present[1])


@inlined
def _known_heading(n: int, axes: int, belief: Array) -> float:
    """NaN where the belief's velocity is too uncertain to have one."""
    east, north = belief[axes], belief[axes + 1]
    spread = max(variance(n, belief, axes), variance(n, belief, axes + 1))
    return math.atan2(east, north) if east**2 + north**2 > CLEAR**2 * spread else math.nan
