"""What can be learned of detections before a tracker sees them: the antenna's turn, and runs."""

import math
from collections import Counter
from collections.abc import Sequence
from itertools import count, pairwise
from statistics import median

from service.files import Row
from service.files.motion import Fix, fix_of, number
from service.files.scans import Scanner

_FEWEST_PAIRS = 20
_MOST_DETECTIONS = 20_000
# Noise can outweigh a scan's travel, so only a step far beyond the top speed is ruled out.
_SLACK = 5
_CLEARLY_NEAREST = 2
_SHORTEST_RUN = 8


def antenna_period(rows: Sequence[Row]) -> float | None:
    """The seconds of a turn, if bearings advance steadily with time."""
    found = ((number(row, "time"), number(row, "bearing")) for row in rows)
    plots = sorted((time, angle) for time, angle in found if time is not None and angle is not None)
    steps = [(b[0] - a[0], (b[1] - a[1]) % 360) for a, b in pairwise(plots)]
    guesses = [360 * elapsed / turned for elapsed, turned in steps if 5 < turned < 355]
    if len(guesses) < _FEWEST_PAIRS or not (rough := median(guesses)):
        return None
    if median(abs(guess / rough - 1) for guess in guesses) > 0.05:
        return None
    # The whole turns in a step are those that its time allows.
    turns = [turned / 360 + round(elapsed / rough - turned / 360) for elapsed, turned in steps]
    short = [(step[0], turn) for step, turn in zip(steps, turns, strict=True) if turn < 2]
    total = sum(turn for _, turn in short)
    return float(f"{sum(elapsed for elapsed, _ in short) / total:.5g}") if total > 2 else None


def linked(rows: Sequence[Row], period: float | None, max_speed: float) -> list[Row]:
    """Runs of detections that are plainly each other's nearest, scan after scan, as tracks.

    They are enough to show a sensor's noise, and the unit of a column.
    """
    fixes = sorted(filter(None, map(fix_of, rows)), key=lambda fix: fix.time)[:_MOST_DETECTIONS]
    scanner: Scanner[Fix] = Scanner(period)
    scans = [scan for fix in fixes for scan in scanner.add(fix.row, fix)] + scanner.close()
    latest: dict[str | None, tuple[list[Fix], list[int]]] = {}
    fresh = count()
    labelled: list[tuple[int, Fix]] = []
    for scan in scans:
        before, runs = latest.get(scan.sensor, ([], []))
        links = _links(before, scan.tags, max_speed)
        now = [runs[links[i]] if i in links else next(fresh) for i in range(len(scan.tags))]
        latest[scan.sensor] = scan.tags, now
        labelled += zip(now, scan.tags, strict=True)
    lengths = Counter(run for run, _ in labelled)
    return [fix.row | {"track": run} for run, fix in labelled if lengths[run] >= _SHORTEST_RUN]


def _links(before: list[Fix], after: list[Fix], max_speed: float) -> dict[int, int]:
    """For a place in `after`, its place in `before`."""
    from scipy.spatial import KDTree  # It is slow to load.

    if not before or not after:
        return {}
    old, new = ([before[0].to(fix) for fix in each] for each in (before, after))
    distances, nearest = KDTree(old).query(new, k=2)
    _, nearest_back = KDTree(new).query(old)
    return {
        place: int(match)
        for place, ((first, second), (match, _)) in enumerate(zip(distances, nearest, strict=True))
        if math.isfinite(first)
        and nearest_back[match] == place
        and second > _CLEARLY_NEAREST * first
        and first < _SLACK * max_speed * (after[place].time - before[match].time)
    }
