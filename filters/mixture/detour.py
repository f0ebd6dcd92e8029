"""The detour: how far recent corrections have taken a track from the course that it was on.

Errors that grow by degrees lead a track away. When they end, the target is back on the old course.
"""

from filters.numeric.jit import Array, compiled
from filters.packed.constants import Plan
from filters.packed.memory import SETTLED_AGE, as_track, belief_of, detour

OLD_COURSE = 0.2  # a measurement is on it if its squared error there is this share of the track's
DETOUR_MEMORY = 0.5  # times the patience


@compiled
def note_detour(plan: Plan, memory: Array, predicted: Array, weight: float) -> None:
    """Add this step's correction to the detour. It fades while measurements confirm the track."""
    track, state, offset = as_track(memory), belief_of(plan, memory), detour(plan, memory)
    kept = 0.0
    if track.gap > 0:
        kept = 1.0
    elif track.age >= SETTLED_AGE and plan.patience > 0:
        kept = plan.patience / (plan.patience + weight * track.silence / DETOUR_MEMORY)
    for i in range(plan.n):
        rate = offset[i + plan.axes] if i + plan.axes < plan.n else 0.0
        offset[i] = kept * (offset[i] + rate * track.silence + state[i] - predicted[i])


@compiled
def is_on_old_course(error: Array, offset: Array) -> bool:
    from_track = from_course = 0.0
    for axis in range(len(error)):
        from_track += error[axis] ** 2
        from_course += (error[axis] + offset[axis]) ** 2
    return from_course < OLD_COURSE * from_track
