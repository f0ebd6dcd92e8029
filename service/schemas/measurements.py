"""A measurement as it arrives. Whether it suits a track's sensor is checked in tracking/rows.py."""

from functools import lru_cache
from typing import Annotated, Any, Required

from pydantic import Field, TypeAdapter, ValidationError, with_config
from pydantic_core import SchemaValidator, core_schema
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
_MANY = 50
_measurement = TypeAdapter(Measurement)
_row = TypeAdapter(Row)


def valid_measurement(value: object) -> Fields:
    try:
        fields: Fields = _measurement.validator.validate_python(value)
    except ValidationError as error:
        raise from_validation(error.errors()) from None
    return fields


def valid_measurements(values: list[Any]) -> list[Fields]:
    """All of `values`, or the refusal of the first bad one."""
    measurements: list[Fields] = []
    try:
        for start in range(0, len(values), _PIECE):
            piece = values[start : start + _PIECE]
            for fields in _all_alike(_measurement, piece) or map(valid_measurement, piece):
                measurements.append(fields)
    except Problem as problem:
        raise problem.in_row(len(measurements)) from None
    return measurements


def valid_rows(values: list[Any]) -> list[Fields | Problem]:
    """Each of `values`, or its refusal in its place."""
    rows: list[Fields | Problem] = []
    for start in range(0, len(values), _PIECE):
        piece = values[start : start + _PIECE]
        rows += _all_alike(_row, piece) or map(_valid_row, piece)
    return rows


def _valid_row(value: object) -> Fields | Problem:
    if isinstance(value, Problem):
        return value
    try:
        fields: Fields = _row.validator.validate_python(value)
    except ValidationError as error:
        return from_validation(error.errors())
    return fields


def _all_alike(kind: TypeAdapter[Any], values: list[Any]) -> list[Fields] | None:
    """A shortcut for many valid rows with no field that the first lacks."""
    if len(values) < _MANY or not isinstance(values[0], dict):
        return None
    names = frozenset(Row.__annotations__.keys() & values[0].keys())
    try:
        rows: list[Fields] = _validator_of(kind, names).validate_python(values)
    except ValidationError:
        return None
    return rows


@lru_cache(maxsize=64)
def _validator_of(kind: TypeAdapter[Any], names: frozenset[str]) -> SchemaValidator:
    """Validation looks for every field that a row may have, which is most of its time."""
    schema: Any = kind.core_schema
    fields = {n: each for n, each in schema["fields"].items() if n in names or each["required"]}
    return SchemaValidator(core_schema.list_schema(schema | {"fields": fields}, fail_fast=True))
