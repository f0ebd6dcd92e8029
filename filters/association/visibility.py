"""Why a track may be missed: it is out of one sensor's view, or it is only an echo.

An echo is detected less often than targets are, and either stands still, as a shore's does, or
keeps beside a confirmed track, as the second plot of a long ship does. It is followed, so that
it explains its detections, and is not reported.
"""

import math

from filters.association.modes import mean_state
from filters.association.rates import detection_probability
from filters.association.records import as_scene, as_track, chances, mode, run_of
from filters.association.settings import MODES, Settings
from filters.numeric.gaussian import variance
from filters.numeric.jit import Array, compiled, scratch
from filters.packed.constants import Plan

# Log odds. An echo becomes a target in ten steady scans; a target hardly ever becomes an echo.
_SUREST, _DEEPEST = 5.0, -30.0


@compiled
def realness(record: Array) -> float:
    """The chance that a track which exists is a target."""
    return 1 / (1 + math.exp(as_track(record).echo))


@compiled
def chance_seen(settings: Settings, head: Array, record: Array) -> float:
    """That this scan detects the track, if it exists. It can leave the sensor's view only while
    another has it, or no miss would ever end it."""
    scene, elsewhere = as_scene(head), False
    run = run_of(record, scene.sensor)
    for sensor in range(scene.sensors):
        elsewhere |= sensor != scene.sensor and run_of(record, sensor).in_view > 0.5
    run.in_view = run.in_view * (1 - settings.surprise) if elsewhere else 1.0
    target, echo = _chances(settings, head, record)
    return run.in_view * (echo + (target - echo) * realness(record))


@compiled
def _chances(settings: Settings, head: Array, record: Array) -> tuple[float, float]:
    """Of detecting a target, and an echo, that is in view."""
    sensor = as_scene(head).sensor
    target = detection_probability(settings, head, sensor, run_of(record, sensor).misses)
    return target, min(target, settings.dim * detection_probability(settings, head, sensor, 0))


@compiled
def note_look(
    plan: Plan,
    settings: Settings,
    head: Array,
    is_hit: bool,
    is_shadowed: bool,
    is_borrowed: bool,
    record: Array,
) -> None:
    """A detection is shadowed if another confirmed track is close to it, and borrowed if that is
    older and got none. One detection for two tracks is no sign of two targets."""
    track, run = as_track(record), run_of(record, as_scene(head).sensor)
    target, echo = _chances(settings, head, record)
    if is_hit and not is_borrowed:
        track.echo += math.log(echo / target) * run.in_view
    else:
        track.echo += math.log((1 - run.in_view * echo) / (1 - run.in_view * target))
    if is_hit:
        run.misses, run.in_view = 0, 1.0
    else:
        seen = echo + (target - echo) * realness(record)
        run.misses += 1
        run.in_view *= (1 - seen) / (1 - run.in_view * seen)
    most = _SUREST
    if is_hit and not is_shadowed:  # it moves by itself, though one detection may stray
        most = max(most - _motion(plan, record) / 2, track.echo + math.log(settings.surprise))
    track.echo = max(_DEEPEST, min(track.echo, most, _SUREST))


@compiled
def _motion(plan: Plan, record: Array) -> float:
    """The squared deviations between its velocity and none."""
    state, square = scratch((plan.n,)), 0.0
    mean_state(plan.n, record, state)
    for i in range(plan.axes, plan.n):
        spread = 0.0
        for index in range(MODES):
            spread += chances(record)[index] * variance(plan.n, mode(plan.n, record, index), i)
        square += state[i] ** 2 / spread
    return square
