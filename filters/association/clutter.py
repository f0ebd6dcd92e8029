"""The clutter map: the density of recent detections that no track explained."""

import math

from filters.association.rates import birth_rate
from filters.association.records import SAMPLE_SIZE, Source, as_sample, as_scene, source_of
from filters.association.samples import gather
from filters.association.settings import SAMPLES, Settings, as_settings
from filters.association.workings import Plot, as_plot
from filters.numeric.jit import Array, compiled, entry, scratch, view
from filters.numeric.linalg import fill, line
from filters.packed.constants import as_plan

_NONE_SEEN = 0.5  # detections credited to a place where there has been none: Jeffreys's prior


@entry("void(f8[::1], f8[::1], f8[::1], f8[:,::1], f8[:,::1])")
def map_clutter(constants: Array, tuning: Array, head: Array, samples: Array, plots: Array) -> None:
    """Fill in each plot's density: a kernel estimate, as wide as its nearest samples are far."""
    settings, scene, axes = as_settings(tuning), as_scene(head), min(as_plan(constants).axes, 2)
    source = source_of(head, scene.sensor)
    own, squares = scratch((SAMPLES, SAMPLE_SIZE)), scratch((SAMPLES,))
    count, total = gather(head, samples, plots, own)
    own = view(own, 0, (count, SAMPLE_SIZE))
    scans = max(1, source.scans - source.oldest)
    rate = (total + _NONE_SEEN) / scans
    wanted = _wanted(settings, source)
    source.clutter = rate if math.isnan(settings.clutter) else settings.clutter
    shown = min(source.clutter, settings.vast * rate)  # what is stated far over that is elsewhere
    for j in range(len(plots)):
        plot = as_plot(line(plots, j))
        # Any finer, and a still target would be the clutter of its own place.
        finest = settings.grain * (plot.noise + settings.max_speed * scene.interval)
        radius = max(_edge(plot, own, wanted, squares), finest, 1e-9 * settings.max_speed)
        if count < settings.fewest:
            radius = max(radius, settings.vast * finest)
        area = math.pi * radius**2 if axes == 2 else 2 * radius
        plot.spread = area * rate / _rate_within(radius, axes, source, own, squares)
        spread = max(plot.spread / _by_chance(settings, source), source.area or plot.spread)
        plot.density = (shown + birth_rate(settings, source)) / spread
        plot.density *= _crowding(settings, source, plot)
        if plot.count == 3:
            plot.density *= _height_density(plot, radius, own, squares)


@compiled
def _edge(plot: Plot, samples: Array, wanted: int, squares: Array) -> float:
    """The distance of the last of the nearest samples. `squares` receives each one's square."""
    least, last = scratch((SAMPLES,)), min(wanted, len(samples)) - 1
    fill(math.inf, view(least, 0, (wanted,)))
    for i in range(len(samples)):
        sample = as_sample(line(samples, i))
        square = (sample.x - plot.x) ** 2 + (sample.y - plot.y) ** 2 + (sample.z - plot.z) ** 2
        squares[i], rank = square, last
        if square < least[last]:
            while rank and square < least[rank - 1]:
                least[rank], rank = least[rank - 1], rank - 1
            least[rank] = square
    return math.sqrt(least[last]) if len(samples) else 0.0


@compiled
def _rate_within(radius: float, axes: int, source: Source, samples: Array, squares: Array) -> float:
    """Detections a scan, by Epanechnikov's kernel. Where the samples are recent, so is the
    clutter: it is taken to have lasted for twice their mean age."""
    scans = max(1, source.scans - source.oldest)
    weight, ages = _NONE_SEEN, _NONE_SEEN * scans / 2
    for i in range(len(samples)):
        if squares[i] < radius**2:
            sample = as_sample(line(samples, i))
            part = sample.weight * (1 - squares[i] / radius**2) * (axes + 2) / 2
            weight, ages = weight + part, ages + part * (source.scans - sample.scan)
    return weight / min(scans, max(1.0, 2 * ages / weight))


@compiled
def _wanted(settings: Settings, source: Source) -> int:
    """The samples behind an estimate."""
    scans = source.scans - source.oldest
    return int(min(max(settings.fewest, settings.per_scan * scans), settings.most))


@compiled
def _by_chance(settings: Settings, source: Source) -> float:
    """The factor by which even clutter can seem denser or thinner in one place."""
    return 1.0 + settings.chance / math.sqrt(_wanted(settings, source))


@compiled
def _crowding(settings: Settings, source: Source, plot: Plot) -> float:
    """How many times denser than the mean the clutter is taken to be here; at least 1."""
    beyond = source.area / plot.spread - _by_chance(settings, source)
    return 1.0 + settings.caution * max(0.0, beyond)


@compiled
def _height_density(plot: Plot, radius: float, samples: Array, squares: Array) -> float:
    """Even over the heights that the neighbours span, and as one more of them, over `radius`."""
    low, high, count = plot.height, plot.height, 0
    for i in range(len(samples)):
        height = as_sample(line(samples, i)).height
        if squares[i] < radius**2 and not math.isnan(height):
            low, high, count = min(low, height), max(high, height), count + 1
    span = high - low + 2 * plot.height_std
    return (count / max(span, 1e-9 * radius) + 1 / (span + radius)) / (count + 1)


@compiled
def grade_births(settings: Settings, head: Array, plots: Array, unclaimed: Array) -> None:
    """Fill in each plot's share. Targets appear evenly, so they are fewer among dense clutter."""
    source, unexplained = source_of(head, as_scene(head).sensor), 0.0
    for j in range(len(plots)):
        spread = as_plot(line(plots, j)).spread
        if source.area:  # one stray, far from all else, must not make the whole scene seem vast
            spread = min(spread, settings.vast * source.area)
        unexplained, source.areas = unexplained + unclaimed[j], source.areas + unclaimed[j]
        source.area += (spread - source.area) * unclaimed[j] / max(source.areas, 1e-9)
    clutter, births = source.clutter, birth_rate(settings, source)
    if math.isnan(settings.clutter):
        clutter = max(clutter, unexplained, births)
    # For targets that were there before. More clutter does not mean more of them.
    opening = min(settings.opening, settings.present / max(1, len(plots))) * 0.5**source.scans
    for j in range(len(plots)):
        plot = as_plot(line(plots, j))
        crowding = _crowding(settings, source, plot)
        share = max(births / (births + clutter * crowding), opening / crowding)
        plot.share = min(share, settings.established)
