"""Predict each track, and weigh the detections in its gate against clutter."""

import math

from filters.association.likelihood import fit
from filters.association.modes import predict
from filters.association.rates import survival
from filters.association.records import as_scene, as_track, source_of
from filters.association.settings import CANDIDATES, as_settings
from filters.association.visibility import chance_seen
from filters.association.workings import Claim, as_claim, as_pair, as_plot
from filters.numeric.jit import Array, Indices, compiled, entry
from filters.numeric.linalg import line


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
    survived = survival(settings, head)
    source = source_of(head, scene.sensor)
    count, silence = 0, math.exp(-source.clutter)
    for i in range(len(tracks)):
        record, claim = line(tracks, i), as_claim(line(claims, i))
        track = as_track(record)
        track.existence *= survived
        if track.number and not math.isnan(settings.max_coast):
            track.existence = max(track.existence, settings.end)
        claim.detection_probability = chance_seen(settings, head, record)
        silence *= 1.0 - track.existence * claim.detection_probability
        predict(constants, settings, head, _time_due(head, claim, plots, candidates, i), record)
        starts[i] = count
        for rank in range(CANDIDATES):
            detection = candidates[i, rank]
            if detection < 0:
                break
            pair = line(pairs, count)
            if fit(constants, settings, head, record, line(rows, detection), pair):
                plot = as_plot(line(plots, detection))
                if track.number and as_pair(pair).nis < settings.blur**2:
                    plot.elder = plot.elder if plot.shadows else i
                    plot.shadows += 1
                as_pair(pair).likelihood /= plot.density
                detections[count] = detection
                count += 1
    starts[len(tracks)] = count
    scene.is_lost = not len(rows) and not source.was_empty and silence < settings.surprise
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
    return min(max(time, scene.earliest), scene.latest) if least < math.inf else time
