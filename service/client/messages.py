"""What the service answers: plain dictionaries, typed for editors and checkers."""

from collections.abc import Mapping
from typing import Any, Literal, NotRequired, TypedDict

Config = Mapping[str, Any]
Measurement = Mapping[str, Any]
Detail = Literal["brief", "full"]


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
    geo: NotRequired[Geo]
    # These come with full detail.
    labels: NotRequired[list[str]]
    cholesky: NotRequired[list[list[float]]]
    covariance: NotRequired[list[list[float]]]
    innovation: NotRequired[list[float | None]]
    polar: NotRequired[Polar]
    # This comes in history.
    measurement: NotRequired[dict[str, Any]]


class Track(TypedDict):
    id: str
    config: dict[str, Any]
    estimate: Estimate | None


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
