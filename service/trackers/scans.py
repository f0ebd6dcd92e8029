"""From a scan's fields to the rows that association takes."""

import struct
from hashlib import blake2b
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from service.schemas import times
from service.schemas.measurements import Fields
from service.schemas.problems import Problem, bad_field, shown
from service.trackers.setup import TrackerSetup
from service.tracking.forms import PLATFORM
from service.tracking.rows import Measurements

PRINT_BYTES = 16


class Scan(NamedTuple):
    time: float
    sensor: int
    rows: NDArray[np.float64]
    extras: dict[int, bytes]  # for the entry of a track that takes that row
    blank: NDArray[np.float64]  # the row of a track that takes none
    prints: list[bytes]  # a retry has one of the same


def read_scans(setup: TrackerSetup, scans: list[Fields], is_array: bool, now: float) -> list[Scan]:
    read: list[Scan] = []
    try:
        for fields in scans:
            read.append(_read_scan(setup, fields, now))
    except Problem as problem:
        raise (problem.in_row(len(read)) if is_array else problem) from None
    return read


def _read_scan(setup: TrackerSetup, fields: Fields, now: float) -> Scan:
    detections: list[Fields] = fields["detections"]
    name = _sensor_name(setup, fields)
    shared = {key: fields[key] for key in PLATFORM if fields.get(key) is not None}
    shared |= {} if name is None else {"sensor": name}
    shared["time"] = _latest_time(detections) if fields.get("time") is None else fields["time"]
    sensor = setup.sensor_names.index(name)
    position = setup.positions[sensor]
    shared |= dict.fromkeys(position)
    row = setup.tracks.rows.measured(shared, now)
    shared["time"] = row.time
    blank = np.frombuffer(row.row)
    rows, extras, _ = _measurements(setup, detections, shared, now)
    if (lacking := np.isnan(rows[:, 2 : 2 + len(position)])).any():
        index, component = np.argwhere(lacking)[0].tolist()
        raise bad_field(f"detections[{index}].{position[component]}", None, "a number")
    prints = [_print(b"rows", blank.tobytes(), rows.tobytes())]
    if fields.get("id") is not None:
        prints.append(_print(b"id", struct.pack("<I", sensor), fields["id"].encode()))
    return Scan(row.time, sensor, rows, extras, blank, prints)


def _measurements(
    setup: TrackerSetup, detections: list[Fields], shared: Fields, now: float
) -> Measurements:
    if not detections:
        return Measurements(np.empty((0, setup.tracks.filter.row_size)), {}, {})
    form = setup.tracks.rows
    if plain := form.plain([shared | each for each in detections], now):
        return plain
    measured = []
    try:
        for detection in detections:
            # A null says no more than leaving the field out, so the scan's stands.
            given = {key: value for key, value in detection.items() if value is not None}
            if given.get("sensor", shared.get("sensor")) != shared.get("sensor"):
                raise bad_field("sensor", given["sensor"], "that of its scan")
            measured.append(form.measured(shared | given, now))
    except Problem as problem:
        raise Problem(422, f"detections[{len(measured)}].{problem.detail}") from None
    return Measurements.of(measured)


def _sensor_name(setup: TrackerSetup, fields: Fields) -> str | None:
    name: str | None = fields.get("sensor")
    if not setup.config.sensors:
        if name is not None:
            raise bad_field("sensor", name, "none, since this tracker has no `sensors` by name")
        return None
    if name is None and fields["detections"]:
        name = fields["detections"][0].get("sensor")
    if name not in setup.sensor_names:
        raise bad_field("sensor", name, f"one of {shown(setup.sensor_names)}")
    return name


def _latest_time(detections: list[Fields]) -> float:
    own = [detection.get("time") for detection in detections]
    if not own or None in own:
        raise Problem(422, "time: required unless every detection has its own, but missing")
    return max(times.seconds(each) for each in own if each is not None)


def _print(*parts: bytes) -> bytes:
    return blake2b(b"".join(parts), digest_size=PRINT_BYTES).digest()
