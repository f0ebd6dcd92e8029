"""The detections that the clutter map remembers: a bounded, even sample of the unexplained."""

from filters.association.records import as_sample, as_scene, source_of
from filters.association.settings import SAMPLES, Settings
from filters.association.workings import Plot, as_plot
from filters.numeric.jit import Array, compiled
from filters.numeric.linalg import copy, line

_FEWEST_SCANS = 8  # that the sample spans, however heavy the clutter


@compiled
def gather(head: Array, samples: Array, plots: Array, own: Array) -> tuple[int, float]:
    """Copy the scan's sensor's samples to `own`. Returns their number and their weight."""
    scene, count, total = as_scene(head), 0, 0.0
    if not source_of(head, scene.sensor).scans:  # its first scan is all that is known
        count = min(len(plots), SAMPLES)
        for i in range(count):
            plot = as_plot(line(plots, i * len(plots) // count))
            _write(head, plot, len(plots) / count, line(own, i))
        return count, float(len(plots))
    for i in range(scene.samples):
        if as_sample(line(samples, i)).sensor == scene.sensor and count < SAMPLES:
            copy(line(samples, i), line(own, count))
            count, total = count + 1, total + as_sample(line(samples, i)).weight
    return count, total


@compiled
def forget(head: Array, samples: Array, serial: int) -> None:
    """A track has been confirmed, so its first detections were no clutter."""
    for i in range(as_scene(head).samples):
        if as_sample(line(samples, i)).serial == serial:
            as_sample(line(samples, i)).weight = 0.0


@compiled
def remember(settings: Settings, head: Array, plots: Array, samples: Array) -> None:
    """Of the young tracks, only its owner explains a detection. Else a few vague ones could share
    out a patch of clutter among them, and the map would never learn of it."""
    scene = as_scene(head)
    source, total = source_of(head, scene.sensor), 0.0
    for j in range(len(plots)):
        total += 1.0 - as_plot(line(plots, j)).explained
    stride = max(1.0, total * _FEWEST_SCANS / SAMPLES)
    for j in range(len(plots)):
        source.carry += (1.0 - as_plot(line(plots, j)).explained) / stride
        if source.carry > 0.5:
            source.carry -= 1.0
            _write(head, as_plot(line(plots, j)), stride, line(samples, scene.samples))
            scene.samples += 1
    _drop_oldest(settings, head, samples)


@compiled
def _write(head: Array, plot: Plot, weight: float, row: Array) -> None:
    sample, sensor = as_sample(row), as_scene(head).sensor
    sample.x, sample.y, sample.z, sample.height = plot.x, plot.y, plot.z, plot.height
    sample.weight, sample.scan = weight, source_of(head, sensor).scans
    sample.sensor, sample.serial = sensor, plot.serial


@compiled
def _drop_oldest(settings: Settings, head: Array, samples: Array) -> None:
    """Whole scans, so that it stays known how many the rest come from."""
    scene = as_scene(head)
    source, count, kept = source_of(head, scene.sensor), 0, 0
    source.oldest = max(source.oldest, source.scans + 1 - int(settings.memory))
    for i in range(scene.samples - 1, -1, -1):
        sample = as_sample(line(samples, i))
        count += sample.sensor == scene.sensor and sample.weight > 0.0
        if count > SAMPLES:
            source.oldest = max(source.oldest, sample.scan + 1)
            break
    for i in range(scene.samples):
        sample = as_sample(line(samples, i))
        if sample.weight and (sample.sensor != scene.sensor or sample.scan >= source.oldest):
            copy(line(samples, i), line(samples, kept))
            kept += 1
    scene.samples = kept
