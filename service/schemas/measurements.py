"""A measurement as it arrives. Whether it suits a track's sensor is checked in tracking/rows.py."""

from typing import Annotated, Any, Required

from pydantic import Field, TypeAdapter, ValidationError, with_config
from typing_extensions import TypedDict

from service.schemas.fields import (
    STRICT,
    Latitude,
    Longitude,
    Matrix,
    Name,
    NotNegative,
    OwnStd,
    RetryKey,
    Time,
    Vector,
)
from service.schemas.limits import MAX_MEASURED
from service.schemas.problems import Problem, from_validation

Fields = dict[str, Any]


# Typed dictionaries, because they validate several times faster than models.
@with_config(STRICT)
class Measurement(TypedDict, total=False):
    """Carries the fields of the track's sensor; `null` marks a missing component."""

    time: Time | None
    id: RetryKey | None
    sensor: RetryKey | None
    range: NotNegative | None
    bearing: float | None
    elevation: Annotated[float, Field(ge=-90, le=90)] | None
    sensor_x: float | None
    sensor_y: float | None
    sensor_z: float | None
    x: float | None
    y: float | None
    z: float | None
    lat: Latitude | None
    lon: Longitude | None
    alt: float | None
    speed: Annotated[float | None, Field(description="m/s; needs the sensor's `velocity_std`")]
    course: Annotated[float | None, Field(description="degrees; needs the sensor's `velocity_std`")]
    range_rate: Annotated[float | None, Field(description="m/s, away; needs `range_rate_std`")]
    accuracy: Annotated[float | None, Field(description="m, the 68% radius; can only widen `std`")]
    vertical_accuracy: Annotated[float | None, Field(description="m; can only widen `std`")]
    hdop: Annotated[float | None, Field(description="multiplies the sensor's horizontal `std`")]
    values: Annotated[list[float | None], Field(max_length=MAX_MEASURED, fail_fast=True)]
    std: OwnStd | None
    control: Vector | None
    F: Matrix | None
    G: Matrix | None
    Q: Matrix | None
    H: Matrix | None
    R: Matrix | None


@with_config(STRICT)
class Row(Measurement, total=False):
    """A measurement that names its track."""

    track: Required[Name]


_PIECE = 1000  # validated in one call, during which no other thread runs
_measurement = TypeAdapter(Measurement).validator
_row = TypeAdapter(Row).validator
_rows = TypeAdapter(Annotated[list[Row], Field(fail_fast=True)]).validator


def valid_measurement(value: object) -> Fields:
    try:
        fields: Fields = _measurement.validate_python(value)
    except ValidationError as error:
        raise from_validation(error.errors()) from None
    return fields


def valid_measurements(values: list[Any]) -> list[Fields]:
    """All of `values`, or the refusal of the first bad one."""
    measurements: list[Fields] = []
    try:
        for value in values:
            measurements.append(valid_measurement(value))
    except Problem as problem:
        raise problem.in_row(len(measurements)) from None
    return measurements


def valid_rows(values: list[Any]) -> list[Fields | Problem]:
    """Each of `values`, or its refusal in its place."""
    rows: list[Fields | Problem] = []
    for start in range(0, len(values), _PIECE):
        piece = values[start : start + _PIECE]
        try:
            rows += _rows.validate_python(piece)
        except ValidationError:
            rows += map(_valid_row, piece)
    return rows


def _valid_row(value: object) -> Fields | Problem:
    if isinstance(value, Problem):
        return value
    try:
        fields: Fields = _row.validate_python(value)
    except ValidationError as error:
        return from_validation(error.errors())
    return fields
