"""Which detection each track is said to have, and a confirmed track's estimate."""

import math

from filters.association.modes import blend, velocity_change
from filters.association.records import as_scene, as_track, chances, frame_of
from filters.association.settings import MODES, Settings
from filters.association.velocities import trust
from filters.association.workings import Claim, as_claim, as_pair, as_plot, pair_parts
from filters.earth.frame import report
from filters.numeric.gaussian import belief_size, read_factor, write_factor
from filters.numeric.jit import Array, Indices, compiled, scratch, view
from filters.numeric.linalg import copy, fill, line, triangularise
from filters.packed.constants import Plan
from filters.packed.estimate import BELIEF, GEO_SIZE, NIS, PROCESS_NOISE, TIME, WEIGHT


@compiled
def assign(
    tracks: Array,
    claims: Array,
    starts: Indices,
    detections: Indices,
    probabilities: Array,
    plots: Array,
) -> None:
    """Give each track that was probably detected its likeliest free detection, the sure first."""
    for i in range(len(starts) - 1):
        for p in range(starts[i], starts[i + 1] if as_track(line(tracks, i)).is_established else 0):
            as_plot(line(plots, detections[p])).explained += probabilities[p]
    for least in (0.5, 0.2, 0.05, 0.0):
        for i in range(len(starts) - 1):
            claim, best = as_claim(line(claims, i)), least
            if claim.pair >= 0 or claim.hit <= as_track(line(tracks, i)).existence / 2:
                continue
            for p in range(starts[i], starts[i + 1]):
                if probabilities[p] > best and as_plot(line(plots, detections[p])).owner < 0:
                    claim.pair, best = p, probabilities[p]
            if claim.pair >= 0:
                plot = as_plot(line(plots, detections[claim.pair]))
                plot.owner, plot.serial = i, as_track(line(tracks, i)).serial
                plot.explained = min(1.0, max(plot.explained, best))


@compiled
def describe(
    plan: Plan,
    settings: Settings,
    head: Array,
    claim: Claim,
    plots: Array,
    pairs: Array,
    probabilities: Array,
    record: Array,
    estimate: Array,
) -> None:
    """Fill in all of an estimate but its status."""
    track, belief = as_track(record), view(estimate, BELIEF, (belief_size(plan.n),))
    time = as_scene(head).time
    fill(math.nan, estimate)
    if claim.detection >= 0:
        time, estimate[WEIGHT] = as_plot(line(plots, claim.detection)).time, 1.0
    if claim.pair >= 0:
        pair = line(pairs, claim.pair)
        estimate[WEIGHT] = min(1.0, probabilities[claim.pair] / track.existence)
        if plan.velocity_weight_at:
            estimate[plan.velocity_weight_at] = trust(plan.n, record, pair)
        estimate[NIS] = as_pair(pair).nis
        copy(pair_parts(plan.n, plan.m, pair)[1], view(estimate, plan.innovation_at, (plan.m,)))
    estimate[TIME] = track.reported = max(time, track.reported)
    blend(plan, record, belief)
    if track.reported != track.time:
        _move(plan.n, plan.axes, track.reported - track.time, belief)
    square = 0.0
    for index in range(MODES):
        square += chances(record)[index] * velocity_change(settings, index) ** 2
    estimate[PROCESS_NOISE] = square / (as_scene(head).interval or 1.0)
    if plan.on_earth:
        report(plan, frame_of(record), belief, view(estimate, plan.geo_at, (GEO_SIZE,)))


@compiled
def _move(n: int, axes: int, dt: float, belief: Array) -> None:
    """Along its course, forwards or back, within a scan."""
    S, pre_array = scratch((n, n)), scratch((n, n))
    read_factor(belief, pre_array)
    for axis in range(axes):
        belief[axis] += dt * belief[axes + axis]
        for j in range(n):
            pre_array[axis, j] += dt * pre_array[axes + axis, j]
    triangularise(pre_array, S)
    write_factor(S, belief)
