"""The end of a scan: tracks are updated, begun, confirmed, ended and dropped."""

import math

from filters.association.clutter import forget, grade_births, remember
from filters.association.rates import count_hit, count_scan, learn_shares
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
from filters.association.reporting import assign, describe_state, describe_update
from filters.association.settings import MODES, Settings, as_settings
from filters.association.updating import begin, update
from filters.association.workings import Claim, as_claim, as_plot, pair_parts
from filters.config.checks import LARGEST
from filters.numeric.jit import Array, Indices, compiled, entry, scratch, view
from filters.numeric.linalg import all_below, copy, fill
from filters.packed.constants import Plan, as_plan
from filters.packed.estimate import STATUS, WEIGHT, Status

_FEWEST_HITS = 4  # of an established track: two give a course, and two more check it


@entry(
    "void(f8[::1], f8[::1], f8[::1], i8[::1], i8[::1], f8[:,::1], f8[::1], f8[::1],"
    " f8[:,::1], f8[:,::1], f8[:,::1])"
)
def advance(
    constants: Array,
    tuning: Array,
    head: Array,
    starts: Indices,
    detections: Indices,
    pairs: Array,
    probabilities: Array,
    unclaimed: Array,
    plots: Array,
    claims: Array,
    tracks: Array,
) -> None:
    """Update the tracks and learn from them; then begin new ones while `tracks` has room."""
    plan, settings, scene = as_plan(constants), as_settings(tuning), as_scene(head)
    summed, updated = scratch((MODES,)), 0.0
    fill(0.0, summed)
    for i in range(scene.tracks):
        claim, count = as_claim(line(claims, i)), starts[i + 1] - starts[i]
        own = view(probabilities, starts[i], (count,))
        claim.hit = 0.0
        for p in range(count):
            claim.hit += own[p]
        own_pairs = view(pairs, starts[i] * pairs.shape[1], (count, pairs.shape[1]))
        update(plan, settings, claim, own_pairs, own, line(tracks, i))
    existing = view(claims, 0, (scene.tracks, claims.shape[1]))
    assign(tracks, existing, starts, detections, probabilities, plots)
    for i in range(0 if scene.is_lost else scene.tracks):
        claim, record = as_claim(line(claims, i)), line(tracks, i)
        _count(plan, settings, head, claim, pairs, record)
        if claim.pair >= 0 and as_track(record).is_established:
            updated += claim.hit
            for index in range(MODES):
                summed[index] += claim.hit * chances(record)[index]
    learn_shares(settings, head, summed, updated)

    grade_births(settings, head, plots, unclaimed)
    for j in range(len(plots)):
        plot = as_plot(line(plots, j))
        if unclaimed[j] > settings.fading and scene.tracks < len(tracks):
            record, existence = line(tracks, scene.tracks), unclaimed[j] * plot.share
            begin(plan, settings, head, line(plots, j), existence, record)
            as_claim(line(claims, scene.tracks)).pair = -1
            if plot.owner < 0 or existence > as_claim(line(claims, plot.owner)).hit:
                if plot.owner >= 0:
                    as_claim(line(claims, plot.owner)).pair = -1
                plot.owner, plot.serial = scene.tracks, as_track(record).serial
            scene.tracks += 1


@compiled
def _count(
    plan: Plan, settings: Settings, head: Array, claim: Claim, pairs: Array, record: Array
) -> None:
    scene, track = as_scene(head), as_track(record)
    source = source_of(head, scene.sensor)
    track.age += 1
    if track.is_established and scene.interval and scene.elapsed < math.inf:
        scene.exposure += track.existence * scene.elapsed / scene.interval
    if claim.pair < 0:
        run_of(record, scene.sensor).misses += 1
        return
    track.hits += 1
    if claim.hit > 0.5:
        track.seen = track.time
    count_hit(head, record, track.existence * track.is_established)
    if track.is_established:
        source.taken += claim.hit
        branches = pair_parts(plan.n, plan.m, line(pairs, claim.pair))[0]
        for index in range(MODES):
            source.poor += claim.hit * branches[index, 1]
    elif track.existence >= settings.established and track.hits >= _FEWEST_HITS:
        track.is_established = 1
        if track.parent >= 0:
            source_of(head, track.parent).births += 1.0


@entry(
    "UniTuple(i8, 2)(f8[::1], f8[::1], f8[::1], f8[:,::1], f8[::1], f8[::1], f8[:,::1], f8[:,::1],"
    " f8[:,::1], f8[:,::1], f8[:,::1], f8[:,::1], i8[:,::1], i8[:,::1])"
)
def conclude(
    constants: Array,
    tuning: Array,
    head: Array,
    pairs: Array,
    probabilities: Array,
    unclaimed: Array,
    plots: Array,
    claims: Array,
    tracks: Array,
    samples: Array,
    estimates: Array,
    facts: Array,
    labels: Indices,
    owners: Indices,
) -> tuple[int, int]:
    """Returns how many tracks are confirmed, and how many have ended.

    A confirmed track gets an estimate; a row of `facts`: existence, origin; and a column of
    `labels`: number, serial, detection. The fourth row of `labels` lists the ended numbers. The
    rows of `owners` are each detection's number and serial.
    """
    plan, settings, scene = as_plan(constants), as_settings(tuning), as_scene(head)
    for i in range(scene.tracks):
        as_claim(line(claims, i)).detection = -1
    for j in range(len(plots)):
        plot = as_plot(line(plots, j))
        owners[0, j], owners[1, j] = 0, plot.serial
        if plot.owner >= 0:
            as_claim(line(claims, plot.owner)).detection = j
    kept = confirmed = ended = 0
    for i in range(scene.tracks):
        record, claim = line(tracks, i), as_claim(line(claims, i))
        track, j, status = as_track(record), claim.detection, Status.COASTED
        if track.number and _has_ended(plan, settings, scene.time, claim, record):
            labels[3, ended] = track.number
            ended, scene.serials = ended + 1, scene.serials + 1
            track.number, track.serial = 0, scene.serials
            track.existence = min(track.existence, settings.end)
        elif not track.number and j >= 0 and track.existence >= settings.confirm:
            scene.numbers += 1
            track.number, track.seen, status = scene.numbers, track.time, Status.STARTED
            forget(head, samples, track.serial)
        elif j >= 0:
            status = Status.UPDATED
        if track.number:
            estimate, time = line(estimates, confirmed), scene.time
            fill(math.nan, estimate)
            estimate[STATUS] = status.value
            if j >= 0:
                time, owners[0, j], unclaimed[j] = as_plot(line(plots, j)).time, track.number, 0.0
                estimate[WEIGHT] = 1.0
            if claim.pair >= 0:
                weight = min(1.0, probabilities[claim.pair] / track.existence)
                describe_update(plan, line(pairs, claim.pair), weight, estimate)
            describe_state(plan, settings, head, time, record, estimate)
            labels[0, confirmed], labels[1, confirmed] = track.number, track.serial
            labels[2, confirmed], facts[confirmed, 0] = j, track.existence
            frame = frame_of(record)
            facts[confirmed, 1] = math.degrees(frame.origin_lat) if plan.on_earth else math.nan
            facts[confirmed, 2] = math.degrees(frame.origin_lon) if plan.on_earth else math.nan
            confirmed += 1
        if track.number or (track.existence > track.floor and _is_sound(plan, record)):
            if kept < i:
                copy(record, line(tracks, kept))
            kept += 1
        else:
            scene.deaths += track.is_established
    scene.tracks = kept
    if not scene.is_lost:
        remember(settings, head, plots, unclaimed, samples)
        count_scan(settings, head)
    return confirmed, ended


@compiled
def _has_ended(plan: Plan, settings: Settings, time: float, claim: Claim, record: Array) -> bool:
    track = as_track(record)
    if not _is_sound(plan, record):
        return True
    if math.isnan(settings.max_coast):
        return track.existence < min(settings.end, settings.confirm / 2)
    return claim.pair < 0 and abs(time - track.seen) > settings.max_coast


@compiled
def _is_sound(plan: Plan, record: Array) -> bool:
    """False once a silence of aeons has made it overflow."""
    return all_below(LARGEST, mode(plan.n, record, MODES - 1))
