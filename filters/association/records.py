"""A tracker's state, as the vectors that compiled code reads. This is a stored format.

head:     Scene, each mode's share, then for each sensor: Source, its hits and its trials
tracks:   Track, Frame, each mode's chance, each mode's belief, then a Run for each sensor
samples:  Sample
"""

import struct

import numpy as np

from filters.association.settings import MODES, RUNS
from filters.earth.frame import FRAME_SIZE, Frame, as_frame
from filters.numeric.gaussian import belief_size
from filters.numeric.jit import Array, inlined, overlay, size_of, view

FORMAT = 1
_COUNTS = struct.Struct("4q")  # the first fields of a Scene


class Scene:
    format: int
    sensors: int
    tracks: int
    samples: int
    serials: int  # tracks begun so far
    numbers: int  # tracks confirmed so far
    clock: float  # the latest time of any scan
    interval: float  # the usual seconds between a sensor's scans; 0 until there are two
    intervals: float  # how many that rests on
    deaths: float  # of established tracks
    exposure: float  # scans that such tracks have lived through
    followed: float  # detections of tracks that have a course
    echoes: float  # of those that are echoes
    # The scan in hand
    sensor: int
    time: float
    elapsed: float  # since `clock`
    earliest: float  # of its detections' times
    latest: float
    is_lost: int


class Source:
    """What has been learned about one sensor. Counts fade with the tracker's memory."""

    scans: int
    time: float
    was_empty: int
    oldest: int  # the first scan whose samples are all kept
    carry: float  # unexplained detections that have not yet made up a sample
    clutter: float  # false detections a scan
    looks: float  # scans
    births: float
    area: float  # that the clutter would cover if it were even
    areas: float  # detections that this rests on
    poor: float  # detections of established tracks that were poor
    taken: float  # and all of them
    false: float  # their velocities that were false
    velocities: float  # and all of those


class Track:
    serial: int
    number: int  # 0 unless it is confirmed
    existence: float
    floor: float  # the existence under which it is dropped
    time: float  # of its beliefs
    reported: float  # the time of its last estimate
    seen: float  # and of its last sure detection
    echo: float  # the log odds that it is an echo, and no target
    doubt: float  # the chance that its last measured velocity was false
    age: int  # scans
    hits: int
    parent: int  # the sensor whose births it counts for; -1 if it was there from the start
    is_established: int


class Run:
    """A track's latest misses by one sensor."""

    misses: int
    in_view: float  # the chance that it is where this sensor can see it


class Sample:
    """A detection that no track explained."""

    x: float  # its place, as in a Plot
    y: float
    z: float
    height: float
    weight: float  # the detections that it stands for
    scan: int
    sensor: int
    serial: int  # of the tentative track that may yet explain it


SCENE_SIZE, TRACK_SIZE, SAMPLE_SIZE = size_of(Scene), size_of(Track), size_of(Sample)
_SOURCE_HEAD, _RUN_SIZE = size_of(Source), size_of(Run)
_SOURCES_AT, _SOURCE_SIZE = SCENE_SIZE + MODES, _SOURCE_HEAD + 2 * RUNS
_CHANCES_AT = TRACK_SIZE + FRAME_SIZE

as_scene, as_track, as_sample = overlay(Scene), overlay(Track), overlay(Sample)
_as_source, _as_run = overlay(Source), overlay(Run)


def head_size(sensors: int) -> int:
    return _SOURCES_AT + sensors * _SOURCE_SIZE


def track_size(n: int, sensors: int) -> int:
    return _CHANCES_AT + MODES * (1 + belief_size(n)) + sensors * _RUN_SIZE


def pack(head: Array, tracks: Array, samples: Array) -> bytes:
    _, _, track_count, sample_count = _COUNTS.unpack_from(head.data)
    return b"".join((head.data, tracks[:track_count].data, samples[:sample_count].data))


def unpack(state: bytes, sensors: int, size: int, room: int) -> tuple[Array, Array, Array]:
    """The head, the tracks and the samples, the last two with `room` more rows."""
    head = np.zeros(head_size(sensors))
    if not state:
        head[:2].view(np.int64)[:] = FORMAT, sensors
        return head, np.empty((room, size)), np.empty((room, SAMPLE_SIZE))
    found, sources, held, sampled = _COUNTS.unpack_from(state.ljust(_COUNTS.size))
    split = len(head) + held * size
    fits = min(held, sampled) >= 0 and len(state) == 8 * (split + sampled * SAMPLE_SIZE)
    if not fits or (found, sources) != (FORMAT, sensors):
        raise ValueError(f"state: expected one of format {FORMAT}, from a tracker like this one")
    numbers = np.frombuffer(state)
    tracks, samples = np.empty((held + room, size)), np.empty((sampled + room, SAMPLE_SIZE))
    head[:] = numbers[: len(head)]
    tracks.ravel()[: held * size] = numbers[len(head) : split]
    samples.ravel()[: sampled * SAMPLE_SIZE] = numbers[split:]
    return head, tracks, samples


@inlined
def shares(head: Array) -> Array:
    """How much of their time the scene's targets spend in each mode."""
    return view(head, SCENE_SIZE, (MODES,))


@inlined
def source_of(head: Array, sensor: int) -> Source:
    return _as_source(view(head, _SOURCES_AT + sensor * _SOURCE_SIZE, (_SOURCE_HEAD,)))


@inlined
def tallies(head: Array, sensor: int) -> tuple[Array, Array]:
    """A sensor's hits and trials on targets known to exist, by the misses that went before."""
    at = _SOURCES_AT + sensor * _SOURCE_SIZE + _SOURCE_HEAD
    return view(head, at, (RUNS,)), view(head, at + RUNS, (RUNS,))


@inlined
def frame_of(record: Array) -> Frame:
    return as_frame(view(record, TRACK_SIZE, (FRAME_SIZE,)))


@inlined
def chances(record: Array) -> Array:
    return view(record, _CHANCES_AT, (MODES,))


@inlined
def mode(n: int, record: Array, index: int) -> Array:
    return view(record, _CHANCES_AT + MODES + index * belief_size(n), (belief_size(n),))


@inlined
def run_of(record: Array, sensor: int) -> Run:
    return _as_run(view(record, len(record) - (sensor + 1) * _RUN_SIZE, (_RUN_SIZE,)))
