"""A track's configuration. Shapes and combinations are checked by `filters`."""

from dataclasses import asdict
from typing import Annotated, Any, Literal, get_args

from pydantic import BaseModel, BeforeValidator, Field

import filters
from service.schemas.fields import (
    STRICT,
    Latitude,
    Longitude,
    Matrix,
    Name,
    NotNegative,
    Positive,
    Time,
    Vector,
)
from service.schemas.limits import MAX_HISTORY, MAX_ID_LENGTH, MAX_MEASURED, MAX_SENSORS, MAX_STATES

_PAPER = asdict(filters.PaperRadar())
_Label = Annotated[str, Field(min_length=1, max_length=MAX_ID_LENGTH)]
_MeasuredRows = Annotated[list[Vector], Field(min_length=1, max_length=MAX_MEASURED)]


class Section(BaseModel):
    model_config = STRICT


class ConstantVelocity(Section):
    type: Literal["constant_velocity"]
    process_noise: NotNegative | None = Field(None, description="m²/s³; left out: automatic")
    max_acceleration: Positive | None = Field(None, description="m/s²; bounds the automatic choice")


class ConstantAcceleration(Section):
    type: Literal["constant_acceleration"]
    process_noise: NotNegative | None = Field(None, description="m²/s⁵; left out: automatic")


class PaperRadar(Section):
    """Example 1 of Kulikova's paper. Measurements are `values: [metres, radians]`."""

    type: Literal["paper_radar"]
    T: Positive = Field(_PAPER["T"], description="sampling period, s")
    rho: float = Field(_PAPER["rho"], description="correlation of the manoeuvre noise")
    sigma_r: NotNegative = Field(_PAPER["sigma_r"], description="range noise, m")
    sigma_theta: NotNegative = Field(_PAPER["sigma_theta"], description="bearing noise, rad")
    sigma_1: NotNegative = Field(_PAPER["sigma_1"], description="manoeuvre noise in range")
    sigma_2: NotNegative = Field(_PAPER["sigma_2"], description="manoeuvre noise in bearing")


class LinearModel(Section):
    """x ← F x + B u + G w, where w has covariance Q."""

    type: Literal["linear"]
    F: Matrix
    Q: Matrix
    G: Matrix | None = None
    B: Matrix | None = None
    labels: Annotated[list[_Label], Field(max_length=MAX_STATES)] | None = None


class Site(Section):
    lat: Latitude
    lon: Longitude
    alt: float = 0.0


class Radar(Section):
    type: Literal["radar"]
    range_std: NotNegative = Field(description="m")
    bearing_std: NotNegative = Field(description="degrees")
    elevation_std: NotNegative | None = Field(None, description="degrees; makes the radar 3-D")
    position: Annotated[list[float], Field(min_length=2, max_length=3)] | None = None
    site: Site | None = None
    range_rate_std: Positive | None = Field(None, description="m/s; lets it measure `range_rate`")
    alt_std: NotNegative | None = Field(None, description="m; lets a 2-D radar take `alt`")


_VELOCITY_STD = "m/s on each axis; lets it measure `speed` and `course`"


class Position(Section):
    type: Literal["position"]
    std: list[NotNegative] = Field(min_length=1, max_length=3, description="of x, y and z, m")
    velocity_std: Positive | None = Field(None, description=_VELOCITY_STD)


class Geodetic(Section):
    type: Literal["geodetic"]
    std: list[NotNegative] = Field(min_length=2, max_length=3, description="east, north and up, m")
    velocity_std: Positive | None = Field(None, description=_VELOCITY_STD)


class LinearSensor(Section):
    """y = H x + v, where v has covariance R."""

    type: Literal["linear"]
    H: _MeasuredRows
    R: _MeasuredRows


class Adaptive(Section):
    type: Literal["adaptive"]
    patience: NotNegative = Field(
        filters.Adaptive().patience, description="seconds before agreeing outliers are believed"
    )


class Fixed(Section):
    type: Literal["fixed"]
    size: Positive = Field(description="the paper's σ")


class Innovation(Section):
    type: Literal["innovation"]


class NoKernel(Section):
    type: Literal["none"]


class Initial(Section):
    state: Vector
    covariance: Matrix | None = None
    cholesky: Matrix | None = None
    time: Time | None = None


def _typed(value: object) -> object:
    return {"type": value} if isinstance(value, str) else value


def _or_bare_type(sections: Any) -> BeforeValidator:
    """Lets "name" stand for {"type": "name"}."""
    names = tuple(get_args(s.model_fields["type"].annotation)[0] for s in get_args(sections))
    return BeforeValidator(_typed, json_schema_input_type=sections | Literal[names])


_BY_TYPE = Field(discriminator="type")
Model = ConstantVelocity | ConstantAcceleration | PaperRadar | LinearModel
Sensor = Radar | Position | Geodetic | LinearSensor
Kernel = Adaptive | Fixed | Innovation | NoKernel
_SensorField = Annotated[Sensor, _BY_TYPE, BeforeValidator(_typed)]
_NamedSensors = Annotated[dict[_Label, _SensorField], Field(min_length=1, max_length=MAX_SENSORS)]


class TrackConfig(Section):
    model: Annotated[Model, _BY_TYPE, _or_bare_type(Model)] = ConstantVelocity(
        type="constant_velocity"
    )
    sensor: _SensorField | None = None
    sensors: _NamedSensors | None = Field(None, description="instead of `sensor`, by name")
    algorithm: Literal["1b", "1a", "1"] = "1b"
    kernel: Annotated[Kernel, _BY_TYPE, _or_bare_type(Kernel)] = Adaptive(type="adaptive")
    weights: Literal["scalar", "per_component"] = "scalar"
    initial: Initial | None = Field(None, description="left out: from the first measurement")
    history: int = Field(256, ge=0, le=MAX_HISTORY, description="estimates kept")
    ttl: float | None = Field(
        None, gt=0, le=1e10, description="seconds of silence after which the track is deleted"
    )
    max_future: NotNegative = Field(
        3600.0, description="seconds that a time may be ahead of the server's clock"
    )


class NewTrack(TrackConfig):
    id: Name | None = Field(None, description="left out: generated")
    meta: dict[str, Any] | None = Field(None, description="up to 4 KiB; `name` labels the track")


class StoredConfig(TrackConfig):
    tracker: str | None = Field(
        None, exclude_if=lambda name: name is None, description="the tracker that feeds the track"
    )
