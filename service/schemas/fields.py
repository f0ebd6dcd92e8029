"""Field types that configurations and measurements share."""

from typing import Annotated, Any

from pydantic import ConfigDict, Field, GetPydanticSchema, WithJsonSchema
from pydantic_core import core_schema

from service.schemas.limits import MAX_ID_LENGTH, MAX_MEASURED, MAX_STATES

# Strict, so that `true` and "5" are not taken for numbers.
STRICT = ConfigDict(strict=True, extra="forbid", allow_inf_nan=False)

NAME_PATTERN = r"^[^/\x00-\x1f\x7f-\x9f]+$"
_TEXT = {"type": "string", "minLength": 1, "maxLength": MAX_ID_LENGTH}


def _either(first: Any, second: Any, expected: str) -> GetPydanticSchema:
    """A union that fails with one sentence, and not with one for each member."""
    schema = core_schema.union_schema(
        [first, second],
        mode="left_to_right",
        custom_error_type="either",
        custom_error_message=f"expected {expected}",
    )
    return GetPydanticSchema(lambda _type, _handler: schema)


def _text_or_integer(expected: str, pattern: str | None = None) -> GetPydanticSchema:
    text = core_schema.str_schema(
        strict=True, min_length=1, max_length=MAX_ID_LENGTH, pattern=pattern
    )
    integer = core_schema.no_info_after_validator_function(
        str, core_schema.int_schema(strict=True, gt=-(10**100), lt=10**100)
    )
    return _either(text, integer, f"{expected}, or an integer")


Name = Annotated[
    str,
    _text_or_integer(
        f'text of 1 to {MAX_ID_LENGTH} characters without "/" or control characters', NAME_PATTERN
    ),
    WithJsonSchema({"anyOf": [_TEXT | {"pattern": NAME_PATTERN}, {"type": "integer"}]}),
]
RetryKey = Annotated[
    str,
    _text_or_integer(f"text of 1 to {MAX_ID_LENGTH} characters"),
    WithJsonSchema({"anyOf": [_TEXT, {"type": "integer"}]}),
]
Time = Annotated[
    float | str,
    _either(
        core_schema.float_schema(strict=True, allow_inf_nan=False),
        core_schema.str_schema(strict=True, max_length=64),
        "a number of seconds or an ISO 8601 time",
    ),
]
_STD = core_schema.float_schema(strict=True, allow_inf_nan=False, ge=0)
OwnStd = Annotated[
    list[float | None] | float,
    _either(
        core_schema.list_schema(
            core_schema.nullable_schema(_STD), max_length=MAX_MEASURED, fail_fast=True, strict=True
        ),
        _STD,
        f"a number, or a list of up to {MAX_MEASURED} numbers or nulls, none negative",
    ),
]

Positive = Annotated[float, Field(gt=0)]
NotNegative = Annotated[float, Field(ge=0)]
Latitude = Annotated[float, Field(ge=-90, le=90)]
Longitude = Annotated[float, Field(ge=-360, le=360)]
Vector = Annotated[list[float], Field(min_length=1, max_length=MAX_STATES, fail_fast=True)]
Matrix = Annotated[list[Vector], Field(min_length=1, max_length=MAX_STATES, fail_fast=True)]
