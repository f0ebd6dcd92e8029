"""What the API answers, for its documents. Tests hold the real answers to these."""

from typing import Any, Literal

from pydantic import BaseModel, Field

from service.schemas.config import StoredConfig


class Problem(BaseModel):
    """RFC 9457."""

    type: str
    title: str
    status: int
    detail: str = Field(description="names the field, what arrived and what was expected")


class Geo(BaseModel):
    lat: float
    lon: float
    alt: float | None
    speed: float = Field(description="over the ground, m/s")
    course: float = Field(description="degrees clockwise from true north")


class Polar(BaseModel):
    range: float
    bearing: float


class Estimate(BaseModel):
    track: str
    seq: int = Field(description="counts the track's applied measurements from 1")
    time: float | None
    status: Literal[
        "started", "updated", "outlier", "recovered", "coasted", "late", "duplicate", "too_late"
    ]
    weight: float = Field(description="the λ that was used; the smallest, if per component")
    nis: float | None = Field(description="squared innovation, normalised by H P Hᵀ + R")
    state: list[float]
    std: list[float]
    weights: list[float | None] | None = Field(None, description="if weights are per component")
    velocity_weight: float | None = Field(None, description="if a sensor measures velocity")
    reason: Literal["no_fix", "stale", "no_altitude", "clock_ahead"] | None = Field(
        None, description="why the measurement, or its altitude, was set aside"
    )
    geo: Geo | None = Field(None, description="on tracks tied to the Earth")
    labels: list[str] | None = Field(None, description="with `detail=full`")
    cholesky: list[list[float]] | None = Field(None, description="with `detail=full`")
    covariance: list[list[float]] | None = Field(None, description="with `detail=full`")
    innovation: list[float | None] | None = Field(None, description="with `detail=full`")
    polar: Polar | None = Field(None, description="with `detail=full`, for a radar's measurement")
    measurement: dict[str, Any] | None = Field(
        None, description="in history, or with `measurement=true`"
    )


class Invalid(BaseModel):
    """Stands in place of an estimate for a refused row or frame."""

    status: Literal["invalid"]
    error: Problem


class Gap(BaseModel):
    """The subscriber has missed estimates that cannot be replayed."""

    status: Literal["gap"]
    track: str | None = Field(description="null: of any track")
    after: int | None = Field(description="the last seq before the gap")
    next: int | None = Field(description="the first seq after it")


class Track(BaseModel):
    id: str
    config: StoredConfig
    meta: dict[str, Any] = Field({}, description="the client's own; `name` labels the track")
    heard: float | None = Field(None, description="the server's clock at the last measurement")
    estimate: Estimate | None = Field(description="null before the first measurement")


class UnreadableTrack(BaseModel):
    id: str
    config: None
    estimate: None
    error: Problem


class TrackPage(BaseModel):
    tracks: list[Track | UnreadableTrack]
    next: str | None = Field(description="the cursor of the next page")


class History(BaseModel):
    estimates: list[Estimate]


class Health(BaseModel):
    status: Literal["ok"]
