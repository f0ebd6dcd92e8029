"""The end of a scan: tracks are confirmed, reported, ended and dropped."""

import math

from filters.association.rates import count_scan
from filters.association.records import as_scene, as_track, frame_of, mode
from filters.association.reporting import describe
from filters.association.samples import forget, remember
from filters.association.settings import MODES, Settings, as_settings
from filters.association.visibility import realness
from filters.association.workings import Claim, as_claim, as_plot
from filters.config.checks import LARGEST
from filters.numeric.jit import Array, Indices, compiled, entry
from filters.numeric.linalg import all_below, copy, line
from filters.packed.constants import Plan, as_plan
from filters.packed.estimate import STATUS, Status


@entry(
    "UniTuple(i8, 2)(f8[::1], f8[::1], f8[::1], f8[:,::1], f8[::1], f8[:,::1], f8[:,::1],"
    " f8[:,::1], f8[:,::1], f8[:,::1], f8[:,::1], i8[:,::1], i8[:,::1])"
)
def conclude(
    constants: Array,
    tuning: Array,
    head: Array,
    pairs: Array,
    probabilities: Array,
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
    kept = count = ended = 0
    for i in range(scene.tracks):
        record, claim = line(tracks, i), as_claim(line(claims, i))
        track, j, is_sound = as_track(record), claim.detection, _is_sound(plan, record)
        existence, status = track.existence * realness(record), Status.COASTED
        if track.number and (not is_sound or _has_ended(settings, scene.time, claim, record)):
            labels[3, ended] = track.number
            ended, scene.serials = ended + 1, scene.serials + 1
            track.number, track.serial = 0, scene.serials
            track.existence = min(track.existence, settings.end / realness(record))
        elif not track.number and j >= 0 and existence >= settings.confirm and is_sound:
            scene.numbers += 1
            track.number, track.seen, status = scene.numbers, track.time, Status.STARTED
            forget(head, samples, track.serial)
            if claim.pair < 0:  # confirmed by its first detection
                as_plot(line(plots, j)).explained = existence
        elif j >= 0:
            status = Status.UPDATED
        if track.number:
            estimate = line(estimates, count)
            describe(plan, settings, head, claim, plots, pairs, probabilities, record, estimate)
            estimate[STATUS] = status.value
            labels[0, count], labels[1, count], labels[2, count] = track.number, track.serial, j
            facts[count, 0] = existence
            facts[count, 1], facts[count, 2] = _origin(plan, record)
            if j >= 0:
                owners[0, j] = track.number
            count += 1
        if track.number or (track.existence > track.floor and is_sound):
            copy(record, line(tracks, kept))
            kept += 1
        else:
            scene.deaths += track.is_established
    scene.tracks = kept
    if not scene.is_lost:
        remember(settings, head, plots, samples)
        count_scan(settings, head)
    return count, ended


@compiled
def _has_ended(settings: Settings, time: float, claim: Claim, record: Array) -> bool:
    track = as_track(record)
    if not math.isnan(settings.max_coast):
        return claim.pair < 0 and abs(time - track.seen) > settings.max_coast
    least = min(settings.end, settings.history / min(track.hits, settings.memory))
    return track.existence * realness(record) < min(least, settings.confirm / 2)


@compiled
def _is_sound(plan: Plan, record: Array) -> bool:
    """False once a silence of aeons has made it overflow."""
    return all_below(LARGEST, mode(plan.n, record, MODES - 1))


@compiled
def _origin(plan: Plan, record: Array) -> tuple[float, float]:
    if not plan.on_earth:
        return math.nan, math.nan
    return math.degrees(frame_of(record).origin_lat), math.degrees(frame_of(record).origin_lon)
