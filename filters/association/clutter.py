"""The clutter map: a sample of recent detections that no track explained, and their density."""

import math

from filters.association.rates import birth_rate, start_scan
from filters.association.records import as_sample, as_scene, line, source_of
from filters.association.settings import NEIGHBOURS, SAMPLES, Settings, as_settings
from filters.association.workings import Plot, as_plot
from filters.numeric.jit import Array, Indices, compiled, entry
from filters.numeric.linalg import copy
from filters.packed.constants import as_plan

_FEWEST_SCANS = 8  # that the sample spans, however heavy the clutter
_NONE_SEEN = 0.5  # detections credited to a place where there has been none


@entry("i8(f8[::1], f8[::1], i8, f8, f8[:,::1], f8[:,::1])")
def open_scan(
    tuning: Array, head: Array, sensor: int, time: float, samples: Array, own: Array
) -> int:
    """Set the scan's clock, and list this sensor's samples as x, y, z, 0 and index."""
    start_scan(as_settings(tuning), head, sensor, time)
    count = 0
    for i in range(as_scene(head).samples):
        sample = as_sample(line(samples, i))
        if sample.sensor == sensor:
            own[count, 0], own[count, 1], own[count, 2] = sample.x, sample.y, sample.z
            own[count, 3], own[count, 4] = 0.0, i
            count += 1
    return count


@entry("void(f8[::1], f8[::1], f8[::1], f8[:,::1], f8[:,::1], i8[:,::1], f8[:,::1], f8[:,::1])")
def map_clutter(
    constants: Array,
    tuning: Array,
    head: Array,
    samples: Array,
    own: Array,
    found: Indices,
    distances: Array,
    plots: Array,
) -> None:
    """Fill in each plot's density from its nearest samples."""
    settings, scene, flat = as_settings(tuning), as_scene(head), min(as_plan(constants).axes, 2)
    source = source_of(head, scene.sensor)
    scans, total = max(1, source.scans - source.oldest), _NONE_SEEN
    for i in range(len(own)):
        total += as_sample(line(samples, int(own[i, 4]))).weight
    rate = total / scans
    source.clutter = rate if math.isnan(settings.clutter) else settings.clutter
    for i in range(len(plots)):
        plot, count, weight, age = as_plot(line(plots, i)), 0, 0.0, 0
        noise = plot.slack / (2 * settings.gate)
        while count < NEIGHBOURS and found[i, count] >= 0:
            sample = as_sample(line(samples, int(own[found[i, count], 4])))
            weight, age = weight + sample.weight, max(age, source.scans - sample.scan)
            count += 1
        radius = math.hypot(distances[i, count - 1], noise) if count else 0.0
        if count == NEIGHBOURS:
            # The farthest only marks the edge. If all are recent, so is the clutter here.
            weight *= (count - 1) / count / min(scans, 1.5 * age)
        else:
            travel = noise + settings.max_speed * scene.interval
            radius, weight = max(radius, settings.emptiness * travel), (weight + _NONE_SEEN) / scans
        radius = max(radius, 1e-9 * settings.max_speed)
        plot.spread = (math.pi * radius**2 if flat == 2 else 2 * radius) * rate / weight
        plot.density = (source.clutter + birth_rate(settings, source)) / plot.spread
        if plot.count == 3:
            plot.density *= _height_density(plot, radius, samples, own, found, i)


@compiled
def _height_density(
    plot: Plot, radius: float, samples: Array, own: Array, found: Indices, i: int
) -> float:
    """Even over the heights that the neighbours span, and as one more of them, over `radius`."""
    low, high, count = plot.height, plot.height, 0
    for rank in range(NEIGHBOURS):
        if found[i, rank] >= 0:
            height = as_sample(line(samples, int(own[found[i, rank], 4]))).height
            if not math.isnan(height):
                low, high, count = min(low, height), max(high, height), count + 1
    span = high - low + 2 * plot.height_std
    return (count / max(span, 1e-9 * radius) + 1 / (span + radius)) / (count + 1)


@compiled
def grade_births(settings: Settings, head: Array, plots: Array, unclaimed: Array) -> None:
    """Fill in each plot's share. Targets appear evenly, so fewer are among dense clutter."""
    source = source_of(head, as_scene(head).sensor)
    births = birth_rate(settings, source)
    clutter, unexplained = source.clutter, 0.0
    for i in range(len(plots)):
        unexplained += unclaimed[i]
        if source.scans:
            spread = as_plot(line(plots, i)).spread
            source.areas += unclaimed[i]
            # One stray, far from all else, must not make the whole scene seem vast.
            spread = min(spread, settings.emptiness * source.area) if source.area else spread
            source.area += (spread - source.area) * unclaimed[i] / max(source.areas, 1e-9)
    if math.isnan(settings.clutter):
        clutter = max(clutter, unexplained, births)
    for i in range(len(plots)):
        plot = as_plot(line(plots, i))
        here = births * (min(1.0, plot.spread / source.area) if source.area else 1.0)
        plot.share = min(here / (here + clutter), settings.established)


@compiled
def forget(head: Array, samples: Array, serial: int) -> None:
    """A track has been confirmed, so its first detections were no clutter."""
    for i in range(as_scene(head).samples):
        if as_sample(line(samples, i)).serial == serial:
            as_sample(line(samples, i)).weight = 0.0


@compiled
def remember(
    settings: Settings, head: Array, plots: Array, unclaimed: Array, samples: Array
) -> None:
    """Add an even sample of what is unexplained, and drop the oldest scans to make room."""
    scene = as_scene(head)
    source, total = source_of(head, scene.sensor), 0.0
    for i in range(len(plots)):
        total += unclaimed[i]
    stride = max(1.0, total * _FEWEST_SCANS / SAMPLES)
    for i in range(len(plots)):
        plot = as_plot(line(plots, i))
        source.carry += unclaimed[i] / stride
        if source.carry > 0.5:
            source.carry -= 1.0
            sample = as_sample(line(samples, scene.samples))
            sample.x, sample.y, sample.z, sample.height = plot.x, plot.y, plot.z, plot.height
            sample.weight, sample.scan = stride, source.scans
            sample.sensor, sample.serial = scene.sensor, plot.serial
            scene.samples += 1
    source.oldest, count = max(source.oldest, source.scans + 1 - int(settings.memory)), 0
    for i in range(scene.samples - 1, -1, -1):
        sample = as_sample(line(samples, i))
        count += sample.sensor == scene.sensor and sample.weight > 0.0
        if count > SAMPLES:
            source.oldest = max(source.oldest, sample.scan + 1)
            break
    kept = 0
    for i in range(scene.samples):
        sample = as_sample(line(samples, i))
        if sample.weight and (sample.sensor != scene.sensor or sample.scan >= source.oldest):
            if kept < i:
                copy(line(samples, i), line(samples, kept))
            kept += 1
    scene.samples = kept
