"""Predict each track, and weigh the detections in its gate against clutter."""

import math

from filters.association.modes import mean_state, predict
from filters.association.rates import detection_probability, poor_share, survival
from filters.association.records import (
    as_scene,
    as_track,
    chances,
    frame_of,
    line,
    mode,
    run_of,
    source_of,
)
from filters.association.settings import CANDIDATES, MODES, Settings, as_settings
from filters.association.workings import Claim, as_claim, as_pair, as_plot, pair_parts
from filters.correntropy.equations import measurement_parts, measurement_size, presence
from filters.correntropy.misfit import misfit
from filters.numeric.gaussian import belief_size
from filters.numeric.jit import Array, Indices, compiled, entry, scratch, view
from filters.numeric.linalg import copy, fill
from filters.packed.constants import ROW_TIME, as_plan
from filters.sensors.observation import observe

_FINEST = 1e-9  # a noise, as a share of max_speed for a second: an exact sensor has no density


@entry(
    "void(f8[::1], f8[::1], f8[::1], f8[:,::1], f8[:,::1], i8[:,::1],"
    " f8[:,::1], f8[:,::1], i8[::1], i8[::1], f8[:,::1])"
)
def weigh(
    constants: Array,
    tuning: Array,
    head: Array,
    rows: Array,
    plots: Array,
    candidates: Indices,
    tracks: Array,
    claims: Array,
    starts: Indices,
    detections: Indices,
    pairs: Array,
) -> None:
    """Track i gets the pairs from starts[i] to starts[i + 1], and pair p is with detections[p]."""
    settings, scene = as_settings(tuning), as_scene(head)
    survived, poor = survival(settings, head), poor_share(settings, head)
    source = source_of(head, scene.sensor)
    count, silence = 0, math.exp(-source.clutter)
    for i in range(len(tracks)):
        record, claim = line(tracks, i), as_claim(line(claims, i))
        track = as_track(record)
        track.existence *= survived
        if track.number and not math.isnan(settings.max_coast):
            track.existence = max(track.existence, settings.end)
        misses = run_of(record, scene.sensor).misses
        claim.detection_probability = detection_probability(settings, head, scene.sensor, misses)
        silence *= 1.0 - track.existence * claim.detection_probability
        predict(constants, settings, head, _time_due(head, claim, plots, candidates, i), record)
        starts[i] = count
        for rank in range(CANDIDATES):
            detection = candidates[i, rank]
            if detection < 0:
                break
            pair = line(pairs, count)
            if _fit(constants, settings, poor, record, line(rows, detection), pair):
                as_pair(pair).likelihood /= as_plot(line(plots, detection)).density
                detections[count] = detection
                count += 1
    starts[len(tracks)] = count
    scene.is_lost = not len(rows) and not source.was_empty and silence < settings.lost
    source.was_empty = not len(rows)
    for i in range(len(tracks) if scene.is_lost else 0):
        as_claim(line(claims, i)).detection_probability = 0.0


@compiled
def _time_due(head: Array, claim: Claim, plots: Array, candidates: Indices, i: int) -> float:
    """When the sensor looked at this track: the time of the nearest detection."""
    scene = as_scene(head)
    time, least = scene.time, math.inf
    for rank in range(CANDIDATES):
        if candidates[i, rank] >= 0:
            plot = as_plot(line(plots, candidates[i, rank]))
            dt = plot.time - (scene.earliest + scene.latest) / 2
            square = (claim.x + claim.vx * dt - plot.x) ** 2 + (
                claim.y + claim.vy * dt - plot.y
            ) ** 2
            square += (claim.z + claim.vz * dt - plot.z) ** 2
            if square < least:
                time, least = plot.time, square
    return time


@compiled
def _fit(
    constants: Array, settings: Settings, poor: float, record: Array, row: Array, pair: Array
) -> bool:
    """Fill in a pair, and say whether it is within the gate of any branch."""
    plan = as_plan(constants)
    n, m = plan.n, plan.m
    blurred, each, vagueness = scratch((measurement_size(n, m),)), scratch((m,)), scratch((m,))
    branches, _, measurement = pair_parts(n, m, pair)
    count, scale = _equation(constants, settings, record, row, pair)
    copy(measurement, blurred)
    for i in range(m):
        measurement_parts(n, m, blurred)[1][i, i] *= settings.blur
    total, nis, nearest = 0.0, 0.0, math.inf
    for index in range(MODES):
        for is_poor in range(2):
            equation = blurred if is_poor else measurement
            square, volume = misfit(n, m, equation, mode(n, record, index), each, vagueness)
            prior = poor / settings.blur**count if is_poor else 1.0 - poor
            density = math.exp(-square / 2) / (volume * scale)
            branches[index, is_poor] = chances(record)[index] * prior * density
            total, nearest = total + branches[index, is_poor], min(nearest, square)
            nis += 0.0 if is_poor else chances(record)[index] * square
    if not (nearest < settings.gate**2 and 0.0 < total < math.inf):
        return False
    for index in range(MODES):
        for is_poor in range(2):
            branches[index, is_poor] /= total
    as_pair(pair).likelihood, as_pair(pair).nis = total, nis
    return True


@compiled
def _equation(
    constants: Array, settings: Settings, record: Array, row: Array, pair: Array
) -> tuple[int, float]:
    """The components measured, and the volume of their noise: √det(2π R)."""
    plan = as_plan(constants)
    n, m, axes = plan.n, plan.m, plan.axes
    belief = scratch((belief_size(n),))
    _, innovation, measurement = pair_parts(n, m, pair)
    H, chol_R, _y = measurement_parts(n, m, measurement)
    dt = row[ROW_TIME] - as_track(record).time
    fill(0.0, belief)
    mean_state(n, record, belief)
    for axis in range(axes):
        belief[axis] += dt * belief[axes + axis]
    nothing = view(row, 0, (0,))
    count, _point = observe(
        constants, frame_of(record), row, nothing, belief, True, measurement, innovation
    )
    scale = 1.0
    for i in range(m):
        for axis in range(axes):  # the detection may be from another moment than the belief
            H[i, axes + axis] = dt * H[i, axis]
        if presence(n, m, measurement)[i]:
            chol_R[i, i] = max(chol_R[i, i], _FINEST * settings.max_speed)
            scale *= math.sqrt(math.tau) * chol_R[i, i]
    return count, scale
