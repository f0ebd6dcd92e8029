"""Scans' results as clients receive them."""

from typing import Any, NamedTuple

import numpy as np

from service.trackers.result import Result
from service.trackers.scans import Scan
from service.trackers.setup import TrackerSetup
from service.tracking.estimates import View, describe
from service.tracking.forms import PLATFORM

Answer = dict[str, Any]
_DESCRIBED_AT_ONCE = 2000  # no other thread runs during one NumPy conversion


class ScanView(NamedTuple):
    """How much of an answer a client asked for."""

    estimates: View
    candidates: bool
    detections: bool


def answer_to(setup: TrackerSetup, result: Result, status: str, view: ScanView) -> Answer:
    ids = {number: setup.track_id(number) for number in result.ids.tolist()}
    names, tracks = list(ids.values()), []
    for start in range(0, len(names), _DESCRIBED_AT_ONCE):
        part = slice(start, start + _DESCRIBED_AT_ONCE)
        tracks += describe(setup.tracks, names[part], result.entries[part], view.estimates)
    for track, existence in zip(tracks, result.existence.tolist(), strict=True):
        track["existence"] = existence
    scan = setup.tracks.rows.fields_of(result.blank.tolist(), {})
    answer = {
        "tracker": setup.name,
        "seq": result.seq,
        "time": scan["time"],
        "status": status,
        "tracks": tracks,
        "assignments": list(map(ids.get, result.assignments.tolist())),
        "ended": list(map(setup.track_id, result.ended.tolist())),
    } | {name: scan[name] for name in ("sensor", *PLATFORM) if name in scan}
    if view.candidates:
        answer["candidates"] = [owner or None for owner in result.owners.tolist()]
        for track, candidate in zip(tracks, result.candidates.tolist(), strict=True):
            track["candidate"] = candidate
    if view.detections:
        answer["detections"] = [setup.tracks.rows.fields_of(r, {}) for r in result.rows.tolist()]
    return answer


def no_result(seq: int, scan: Scan) -> Result:
    """Of a scan that came too late."""
    none, nobody = np.empty(0, np.int64), np.zeros(len(scan.rows), np.int64)
    return Result(
        seq,
        scan.blank,
        none,
        none,
        np.empty(0),
        np.empty((0, 2)),
        [],
        scan.rows,
        nobody,
        nobody,
        none,
    )
