"""The process noise of each filter in a bank.

The top rung allows the hardest turn that is plausible at the target's speed, so one ladder
serves a walker and a jet. Each rung below has a fixed fraction of the noise of the one above.
"""

from filters.numeric.jit import Array, compiled, view
from filters.numeric.linalg import length
from filters.packed.constants import Plan
from filters.packed.memory import RUNGS, as_track, chances, habits_of

RUNG_RATIO = 25.0
TURN_RATE = 0.2  # radians a second
LEAST_ACCELERATION = 1.5  # m/s², of a target at rest
SHORTEST_PUSH = 1.0  # seconds for which an acceleration lasts
LONGEST_PUSH = 10.0
JERK_SHARE = 0.25  # of the acceleration's square, that may come or go between two measurements
SPEED_MEMORY = 20.0  # seconds


@compiled
def top_noise(plan: Plan, memory: Array) -> float:
    turning = LEAST_ACCELERATION + TURN_RATE * habits_of(plan, memory).speed
    acceleration = min(turning, plan.max_acceleration)
    seconds = max(as_track(memory).interval, SHORTEST_PUSH)
    # White noise that changes the velocity as much, over the usual interval, as a steady push.
    noise = (acceleration * min(seconds, LONGEST_PUSH)) ** 2 / seconds
    return noise if plan.n == 2 * plan.axes else noise * JERK_SHARE / seconds**2


@compiled
def blended_noise(plan: Plan, memory: Array) -> float:
    """The q in effect: the one given, or the rungs' own weighted by their chances."""
    if not plan.rungs:
        return plan.process_noise
    share = 0.0
    for index in range(RUNGS):
        share = share / RUNG_RATIO + chances(plan, memory)[index]
    return share * top_noise(plan, memory)


@compiled
def learn_speed(plan: Plan, memory: Array, state: Array) -> None:
    track, habits = as_track(memory), habits_of(plan, memory)
    speed = length(view(state, plan.axes, (plan.axes,)))
    share = max(1 / max(1.0, track.age - 1), track.silence / (track.silence + SPEED_MEMORY))
    habits.speed += share * (speed - habits.speed)
