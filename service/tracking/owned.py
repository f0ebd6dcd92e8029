"""A tracker's tracks: ordinary to every reader, but with no filter of their own."""

import math
import struct
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from service.schemas.problems import Problem, shown
from service.store import Write
from service.tracking.record import Track, each_row
from service.tracking.record_table import RecordTable
from service.tracking.setup import Setup

_ORIGIN = struct.Struct("<2d")


def fed_writes(
    setup: Setup,
    tracks: Sequence[Track],
    entries: Sequence[list[bytes]],
    origins: NDArray[np.float64],
) -> list[Write]:
    """Appends at least one entry to each track. Its x and y count from its origin, or NaN."""
    if not tracks:
        return []
    records = RecordTable(tracks)
    lengths = np.array([len(log) for log in entries])
    seqs, rows, estimates = setup.entries.unpack([entry for log in entries for entry in log])
    owners = np.arange(len(tracks)).repeat(lengths)
    rows[:, 0] = estimates[:, setup.filter.layout.time]
    records.advance(owners, rows)
    records.rest_on_last(seqs[lengths.cumsum() - 1])
    moves = records.follow(setup.filter, owners, estimates)
    tails = zip(tracks, each_row(np.ascontiguousarray(origins, np.float64)), strict=True)
    packed = records.packed({track.id: tail for track, tail in tails})
    writes = zip(tracks, packed, entries, moves, strict=True)
    return [track.write(record, log, move=move) for track, record, log, move in writes]


def memory_of(track: Track, last_entry: bytes) -> bytes:
    """What forecasts and smoothing go on from."""
    lat, lon = _ORIGIN.unpack(track.prints)
    [estimate] = track.setup.entries.unpack([last_entry]).estimates
    return track.setup.filter.memory_at(estimate, None if math.isnan(lat) else (lat, lon)).tobytes()


def takes_no_measurements(track: Track) -> Problem:
    tracker = track.setup.config.tracker
    advice = "post detections to /v1/trackers/NAME/scans"
    return Problem(409, f"track {shown(track.id)} belongs to tracker {shown(tracker)}; {advice}")
