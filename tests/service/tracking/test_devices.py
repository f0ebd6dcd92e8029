"""Made-up feeds with the faults of real devices. `within` is the error allowed, in metres."""

import csv
import math
from pathlib import Path

import pytest

from tests.support.api import create, history, push

CASES = Path(__file__).parent / "devices"
GPS = {"type": "geodetic", "std": [4, 4]}
WITH_HINDSIGHT = ("backlog", "false_after_sleep", "cached_first_fix")
REASONS = {"null_island": "no_fix", "stale_repeats": "stale", "clock_ahead": "clock_ahead"}
FIELDS = ("time", "lat", "lon", "accuracy", "speed", "course")


def metres_off(estimate, row):
    geo, lat, lon = estimate["geo"], float(row["true_lat"]), float(row["true_lon"])
    east = (geo["lon"] - lon) * math.cos(math.radians(lat))
    return 111_200 * math.hypot(geo["lat"] - lat, east)


@pytest.mark.parametrize("size", [1, 7])
@pytest.mark.parametrize("case", sorted(path.stem for path in CASES.glob("*.csv")))
def test_the_track_stays_near_the_truth(server, case, size):
    rows = list(csv.DictReader((CASES / f"{case}.csv").read_text().splitlines()))
    track = create(server, sensor=GPS | ({"velocity_std": 0.15} if "speed" in rows[0] else {}))
    sent = [{name: float(row[name]) for name in FIELDS if row.get(name)} for row in rows]
    estimates = [
        estimate
        for start in range(0, len(sent), size)
        for estimate in push(server, track, sent[start : start + size])
    ]
    if case in WITH_HINDSIGHT:
        estimates = history(server, track, smooth=True)
    shares = [
        metres_off(estimate, row) / float(row["within"])
        for estimate, row in zip(estimates, rows, strict=True)
        if row["within"]
    ]
    assert sum(share <= 1 for share in shares) >= 0.97 * len(shares)
    assert max(shares) <= 5
    if case in REASONS:
        assert {each.get("reason") for each in history(server, track)} == {None, REASONS[case]}
