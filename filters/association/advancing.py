"""Given the probabilities of the pairs: update the tracks, learn from them, and begin new ones."""

import math

from filters.association.clutter import grade_births
from filters.association.rates import count_hit, learn_shares
from filters.association.records import as_scene, as_track, chances, run_of, source_of
from filters.association.reporting import assign
from filters.association.settings import MODES, Settings, as_settings
from filters.association.starting import begin
from filters.association.updating import update
from filters.association.velocities import trust
from filters.association.visibility import note_look, realness
from filters.association.workings import Claim, as_claim, as_plot, pair_parts
from filters.numeric.jit import Array, Indices, compiled, entry, scratch, view
from filters.numeric.linalg import fill, line
from filters.packed.constants import Plan, as_plan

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
    """New tracks are begun for as long as `tracks` has room."""
    plan, settings, scene = as_plan(constants), as_settings(tuning), as_scene(head)
    summed, width = scratch((MODES,)), pairs.shape[1]
    for i in range(scene.tracks):
        count = starts[i + 1] - starts[i]
        own, own_pairs = (
            view(probabilities, starts[i], (count,)),
            view(pairs, starts[i] * width, (count, width)),
        )
        update(plan, settings, as_claim(line(claims, i)), own_pairs, own, line(tracks, i))
    assign(tracks, claims, starts, detections, probabilities, plots)

    fill(0.0, summed)
    for i in range(0 if scene.is_lost else scene.tracks):
        claim, record = as_claim(line(claims, i)), line(tracks, i)
        _age(settings, head, record)
        is_shadowed = is_borrowed = False
        if claim.pair >= 0:
            plot = as_plot(line(plots, detections[claim.pair]))
            is_shadowed = plot.shadows > (as_track(record).number > 0)
            if is_shadowed and plot.elder < i:
                is_borrowed = as_claim(line(claims, plot.elder)).pair < 0
            _learn(
                plan, settings, head, claim, line(pairs, claim.pair), is_shadowed, record, summed
            )
        note_look(plan, settings, head, claim.pair >= 0, is_shadowed, is_borrowed, record)
    learn_shares(settings, head, summed)

    grade_births(settings, head, plots, unclaimed)
    for j in range(len(plots)):
        plot, existence = as_plot(line(plots, j)), unclaimed[j] * as_plot(line(plots, j)).share
        if unclaimed[j] > settings.fading and scene.tracks < len(tracks):
            begin(plan, settings, head, line(plots, j), existence, line(tracks, scene.tracks))
            as_claim(line(claims, scene.tracks)).pair = -1
            if plot.owner < 0 or existence > as_claim(line(claims, plot.owner)).hit:
                if plot.owner >= 0:
                    as_claim(line(claims, plot.owner)).pair = -1
                plot.owner, plot.serial = scene.tracks, scene.serials
            scene.tracks += 1


@compiled
def _age(settings: Settings, head: Array, record: Array) -> None:
    scene, track = as_scene(head), as_track(record)
    track.age += 1
    if track.age > 1 and run_of(record, scene.sensor).in_view > 0.5:
        track.floor = min(settings.faint, track.floor * settings.growth)
    if track.is_established and scene.interval and scene.elapsed < math.inf:
        scene.exposure += track.existence * scene.elapsed / scene.interval


@compiled
def _learn(
    plan: Plan,
    settings: Settings,
    head: Array,
    claim: Claim,
    pair: Array,
    is_shadowed: bool,
    record: Array,
    summed: Array,
) -> None:
    """From a track that was detected. `summed` gathers the modes' chances."""
    scene, track = as_scene(head), as_track(record)
    source, branches = source_of(head, scene.sensor), pair_parts(plan.n, plan.m, pair)[0]
    track.hits += 1
    if claim.hit > 0.5:
        track.seen = track.time
    trusted = trust(plan.n, record, pair)
    if not math.isnan(trusted):
        track.doubt = 1 - trusted
    if track.hits > 2:
        scene.followed += track.existence
        scene.echoes += track.existence * (1 - realness(record))
    if track.is_established:
        # Still echoes count a little: where there is nothing else, they are the targets.
        least = 0.0 if is_shadowed else settings.echoes
        count_hit(head, record, track.existence * max(realness(record), least))
        source.taken += claim.hit
        if not math.isnan(trusted):
            source.false += claim.hit * track.doubt
            source.velocities += claim.hit
        for index in range(MODES):
            source.poor += claim.hit * branches[index, 1]
            summed[index] += claim.hit * chances(record)[index]
    elif track.existence >= settings.established and track.hits >= _FEWEST_HITS:
        track.is_established = 1
        if track.parent >= 0:
            source_of(head, track.parent).births += 1.0
