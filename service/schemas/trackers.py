"""A tracker's configuration, its scans, and what the API answers about them."""

from typing import Annotated, Any, Literal, Required

from pydantic import BaseModel, BeforeValidator, Field, TypeAdapter, ValidationError, with_config
from typing_extensions import TypedDict

from filters.association import MOST_DETECTIONS
from service.schemas.answers import Estimate
from service.schemas.config import Geodetic, Position, Radar, Section
from service.schemas.fields import STRICT, NotNegative, Positive, RetryKey, Time
from service.schemas.limits import MAX_HISTORY, MAX_ID_LENGTH, MAX_REQUEST_ROWS, MAX_SENSORS
from service.schemas.measurements import Fields, Measurement
from service.schemas.problems import Problem, from_validation

MAX_NAME_LENGTH = 100  # leaves room in a track's id for any number
MAX_SCANS = 1000
MAX_ESTIMATES = MAX_REQUEST_ROWS

_Sensor = Annotated[
    Radar | Position | Geodetic,
    Field(discriminator="type"),
    BeforeValidator(lambda value: {"type": value} if isinstance(value, str) else value),
]
_Label = Annotated[str, Field(min_length=1, max_length=MAX_ID_LENGTH)]
_Sensors = Annotated[dict[_Label, _Sensor], Field(min_length=1, max_length=MAX_SENSORS)]


class TrackerConfig(Section):
    sensor: _Sensor | None = None
    sensors: _Sensors | None = Field(None, description="instead of `sensor`, by name")
    max_speed: Positive = Field(description="of any target, m/s")
    detection_probability: float | None = Field(None, gt=0, le=1, description="left out: learned")
    clutter: NotNegative | None = Field(
        None, description="false detections a scan; left out: learned"
    )
    max_coast: Positive | None = Field(
        None, description="seconds without a detection after which a track ends"
    )
    confirm: float | None = Field(
        None, gt=0, lt=1, description="the existence from which a track is reported"
    )
    history: int = Field(256, ge=0, le=MAX_HISTORY, description="estimates kept of each track")
    ttl: float | None = Field(
        3600.0, gt=0, le=1e10, description="seconds that an ended track is kept; null: for ever"
    )
    max_future: NotNegative = Field(
        3600.0, description="seconds that a time may be ahead of the server's clock"
    )


@with_config(STRICT)
class Scan(TypedDict, total=False):
    """All that one sensor saw in one look. `time` may be left out if detections have their own."""

    time: Time | None
    detections: Required[Annotated[list[Measurement], Field(fail_fast=True)]]
    id: RetryKey | None
    sensor: RetryKey | None
    sensor_x: float | None
    sensor_y: float | None
    sensor_z: float | None


class TrackedEstimate(Estimate):
    existence: float = Field(description="the probability that there is such a target")
    candidate: int | None = Field(None, description="with `candidates=true`")


class ScanAnswer(BaseModel):
    tracker: str
    seq: int = Field(description="counts the tracker's applied scans from 1")
    time: float
    status: Literal["applied", "duplicate", "too_late"]
    tracks: list[TrackedEstimate] = Field(description="every confirmed track")
    assignments: list[str | None] = Field(description="each detection's confirmed track")
    ended: list[str] = Field(description="the tracks that ended with this scan")
    candidates: list[int | None] | None = Field(
        None, description="with `candidates=true`: each detection's track, confirmed or not"
    )
    detections: list[dict[str, Any]] | None = Field(None, description="with `detections=true`")
    sensor: str | None = Field(None, description="where the tracker has `sensors`")


class ScanGap(BaseModel):
    """The subscriber has missed answers that are no longer kept."""

    status: Literal["gap"]
    tracker: str
    after: int = Field(description="the last seq before the gap")
    next: int = Field(description="the first seq after it")


class Learned(BaseModel):
    """What is in force for a sensor, whether it was given or learned."""

    detection_probability: float
    clutter: float = Field(description="false detections a scan")
    births: float = Field(description="new targets a scan")


class ListedTracker(BaseModel):
    name: str
    config: TrackerConfig
    seq: int = Field(description="of its last scan; 0 before any")
    time: float | None = Field(description="of its last scan")


class Tracker(ListedTracker):
    tracks: list[str] = Field(description="the ids of its confirmed tracks")
    learned: Learned | dict[str, Learned] = Field(description="with `sensors`, by name")
    scan: ScanAnswer | None = Field(description="the answer to its last scan")


class TrackerPage(BaseModel):
    trackers: list[ListedTracker]
    next: str | None = Field(description="the cursor of the next page")


_scan = TypeAdapter(Scan).validator


def valid_scans(body: object) -> list[Fields]:
    """A scan or an array of them, or the refusal of the first bad one."""
    if not isinstance(body, list):
        return [_valid_scan(body)]
    if len(body) > MAX_SCANS:
        raise past_limit("body", len(body), MAX_SCANS, "scans")
    scans: list[Fields] = []
    room = MAX_REQUEST_ROWS
    for index, value in enumerate(body):
        try:
            scans.append(_valid_scan(value))
        except Problem as problem:
            raise Problem(problem.status, f"[{index}].{problem.detail}") from None
        room -= len(scans[-1]["detections"])
        if room < 0:
            raise past_limit("body", None, MAX_REQUEST_ROWS, "detections")
    return scans


def past_limit(field: str, count: int | None, limit: int, what: str) -> Problem:
    got = "more" if count is None else f"{count:,}"
    advice = "send the scans in several requests"
    return Problem(413, f"{field}: expected at most {limit:,} {what}, got {got}; {advice}")


def _valid_scan(value: object) -> Fields:
    detections = value.get("detections") if isinstance(value, dict) else None
    if isinstance(detections, list) and len(detections) > MOST_DETECTIONS:
        cause = f"expected at most {MOST_DETECTIONS:,} in a scan, got {len(detections):,}"
        raise Problem(413, f"detections: {cause}; share the area among several trackers")
    try:
        fields: Fields = _scan.validate_python(value)
    except ValidationError as error:
        raise from_validation(error.errors()) from None
    return fields
