"""What the service answers: plain dictionaries, typed for editors and checkers."""

from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import Any, Literal, NotRequired, TypedDict

Config = Mapping[str, Any]
Measurement = Mapping[str, Any]
Scan = Mapping[str, Any]
Detail = Literal["brief", "full"]
Time = float | str | datetime
Box = Sequence[float]


class Geo(TypedDict):
    lat: float
    lon: float
    alt: float | None
    speed: float
    course: float


class Polar(TypedDict):
    range: float
    bearing: float


class Estimate(TypedDict):
    track: str
    seq: int
    time: float | None
    status: Literal[
        "started", "updated", "outlier", "recovered", "coasted", "late", "duplicate", "too_late"
    ]
    weight: float
    nis: float | None
    state: list[float]
    std: list[float]
    weights: NotRequired[list[float | None]]
    velocity_weight: NotRequired[float]
    reason: NotRequired[str]  # why the measurement was set aside
    geo: NotRequired[Geo]
    # These come with full detail.
    labels: NotRequired[list[str]]
    cholesky: NotRequired[list[list[float]]]
    covariance: NotRequired[list[list[float]]]
    innovation: NotRequired[list[float | None]]
    polar: NotRequired[Polar]
    # This comes in history.
    measurement: NotRequired[dict[str, Any]]
    # These come in a picture.
    name: NotRequired[str | None]
    age: NotRequired[float]


class Track(TypedDict):
    id: str
    config: dict[str, Any]
    meta: NotRequired[dict[str, Any]]
    heard: NotRequired[float | None]
    estimate: Estimate | None


class Profile(TypedDict):
    name: str
    config: dict[str, Any]


class Patched(TypedDict):
    patched: int
    errors: dict[str, "Problem"]


class Picture(TypedDict):
    time: float
    estimates: list[Estimate]


class TrackedEstimate(Estimate):
    existence: float
    candidate: NotRequired[int]


class ScanAnswer(TypedDict):
    tracker: str
    seq: int
    time: float
    status: Literal["applied", "duplicate", "too_late"]
    tracks: list[TrackedEstimate]
    assignments: list[str | None]
    ended: list[str]
    # These come when asked for.
    candidates: NotRequired[list[int | None]]
    detections: NotRequired[list[dict[str, Any]]]
    sensor: NotRequired[str]


class Tracker(TypedDict):
    name: str
    config: dict[str, Any]
    seq: int
    time: float | None
    tracks: NotRequired[list[str]]
    learned: NotRequired[dict[str, Any]]
    scan: NotRequired[ScanAnswer | None]


class Problem(TypedDict):
    type: str
    title: str
    status: int
    detail: str


class Invalid(TypedDict):
    """The answer to a row that was refused while the others were applied."""

    status: Literal["invalid"]
    error: Problem


class Gap(TypedDict):
    """Estimates between `after` and `next` were missed. None stands for any, or unknown."""

    status: Literal["gap"]
    track: str | None
    after: int | None
    next: int | None


class ScanGap(TypedDict):
    """The answers to a tracker's scans between `after` and `next` were missed."""

    status: Literal["gap"]
    tracker: str
    after: int
    next: int
