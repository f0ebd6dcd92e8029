"""The rates that a tracker learns from its established tracks: of detection, birth and death."""

import math

from filters.association.records import Source, as_scene, run_of, shares, source_of, tallies
from filters.association.settings import MODES, RUNS, Settings, as_settings
from filters.numeric.jit import Array, compiled, entry

_SUREST = 0.999  # a stated detection probability, so that one miss is never the end


@compiled
def start_scan(settings: Settings, head: Array, sensor: int, time: float) -> None:
    scene, source = as_scene(head), source_of(head, sensor)
    if not scene.serials and not source.scans:
        scene.clock = time
        for index in range(MODES):  # the wildest is the rarest
            shares(head)[index] = min(1.0, settings.ratio ** (MODES // 2 - index))
        normalise(shares(head))
    scene.sensor, scene.time, scene.elapsed = sensor, time, max(0.0, time - scene.clock)
    if scene.interval and scene.clock - time > settings.memory * scene.interval:
        # This is no late scan: the clock has been set back, and no track outlives that.
        scene.elapsed, scene.clock = math.inf, time
        for other in range(scene.sensors):
            source_of(head, other).time = time
    scene.clock = max(scene.clock, time)
    if source.scans and time > source.time:
        # A geometric mean, which one long silence hardly moves.
        scene.intervals = min(scene.intervals + 1, settings.settling)
        before = scene.interval or time - source.time
        scene.interval = before * ((time - source.time) / before) ** (1 / scene.intervals)
    source.time = max(source.time, time) if source.scans else time


@compiled
def count_scan(settings: Settings, head: Array) -> None:
    """Let the counts fade by one scan."""
    scene, kept = as_scene(head), 1.0 - 1.0 / settings.memory
    source = source_of(head, scene.sensor)
    hits, trials = tallies(head, scene.sensor)
    source.scans += 1
    source.looks = source.looks * kept + 1.0
    source.births, source.areas = source.births * kept, source.areas * kept
    source.poor, source.taken = source.poor * kept, source.taken * kept
    source.false, source.velocities = source.false * kept, source.velocities * kept
    scene.deaths, scene.exposure = scene.deaths * kept, scene.exposure * kept
    scene.echoes, scene.followed = scene.echoes * kept, scene.followed * kept
    for index in range(RUNS):
        hits[index], trials[index] = hits[index] * kept, trials[index] * kept


@compiled
def survival(settings: Settings, head: Array) -> float:
    """The chance that a target has lasted since the last scan."""
    scene = as_scene(head)
    rate = (scene.deaths + 1.0) / (scene.exposure + settings.lifetime)
    return math.exp(-rate * scene.elapsed / scene.interval) if scene.interval else 1.0


@compiled
def birth_rate(settings: Settings, source: Source) -> float:
    return (source.births + settings.births) / (source.looks + 1.0)


@compiled
def poor_share(settings: Settings, head: Array) -> float:
    source = source_of(head, as_scene(head).sensor)
    return min(0.5, (source.poor + 1.0) / (source.taken + 1.0 / settings.poor))


@compiled
def false_share(settings: Settings, head: Array, doubt: float) -> float:
    """Of velocities. After a false one, the same target's next is as likely false as not."""
    source = source_of(head, as_scene(head).sensor)
    return max(doubt / 2, (source.false + 1.0) / (source.velocities + 1.0 / settings.surprise))


@compiled
def echo_odds(settings: Settings, head: Array) -> float:
    """Of a new track."""
    scene = as_scene(head)
    echoes = scene.echoes + settings.prior
    return echoes / (scene.followed - scene.echoes + settings.prior / settings.echoes)


@compiled
def detection_probability(settings: Settings, head: Array, sensor: int, misses: int) -> float:
    """It depends on the misses before, since a target that is hidden tends to stay so."""
    if not math.isnan(settings.detection_probability):
        return min(settings.detection_probability, _SUREST)
    chance = settings.detected
    hits, trials = tallies(head, sensor)
    for index in range(_run_index(misses) + 1):
        chance = (hits[index] + settings.prior * chance) / (trials[index] + settings.prior)
    return min(chance, 1 - settings.surprise)


@compiled
def count_hit(head: Array, record: Array, weight: float) -> None:
    """Only a later detection shows that a miss was no death, so misses are counted then."""
    sensor = as_scene(head).sensor
    run = run_of(record, sensor)
    hits, trials = tallies(head, sensor)
    if run.in_view > 0.5:
        hits[_run_index(run.misses)] += weight
        for misses in range(run.misses + 1):
            trials[_run_index(misses)] += weight


@compiled
def learn_shares(settings: Settings, head: Array, summed: Array) -> None:
    """`summed` is the sum of the modes' chances over the tracks that were just updated."""
    for index in range(MODES):
        shares(head)[index] = settings.settling * shares(head)[index] + summed[index]
    normalise(shares(head))
    for index in range(MODES):
        shares(head)[index] = max(shares(head)[index], settings.rarest)
    normalise(shares(head))


@compiled
def normalise(shares: Array) -> None:
    total = 0.0
    for index in range(MODES):
        total += shares[index]
    for index in range(MODES):
        shares[index] /= total


@entry("void(f8[::1], f8[::1], f8[:,::1])")
def fill_rates(tuning: Array, head: Array, rates: Array) -> None:
    settings = as_settings(tuning)
    for sensor in range(len(rates)):
        source = source_of(head, sensor)
        rates[sensor, 0] = detection_probability(settings, head, sensor, 0)
        rates[sensor, 1] = source.clutter if math.isnan(settings.clutter) else settings.clutter
        rates[sensor, 2] = birth_rate(settings, source)


@compiled
def _run_index(misses: int) -> int:
    index = min(misses, 1)
    while index < RUNS - 1 and misses > 1 << max(index - 1, 0):
        index += 1
    return index
