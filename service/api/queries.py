"""Query parameters."""

from functools import lru_cache
from typing import Annotated, Literal, TypeVar, get_origin
from urllib.parse import parse_qs

from pydantic import BaseModel, ConfigDict, Field, ValidationError
from starlette.requests import HTTPConnection

from service.api.unknown_parameters import QUERY_MODEL
from service.schemas.fields import NAME_PATTERN
from service.schemas.limits import MAX_FOLLOWED_TRACKS, MAX_HISTORY, MAX_ID_LENGTH, MAX_PAGE
from service.schemas.problems import from_validation
from service.tracking.estimates import View

QueryT = TypeVar("QueryT", bound=BaseModel)

Detail = Literal["brief", "full"]
NameText = Annotated[str, Field(min_length=1, max_length=MAX_ID_LENGTH, pattern=NAME_PATTERN)]
_DETAIL = "`full` adds labels, cholesky, covariance, innovation and polar"
_MAX_SEQ = 2**53
_MAX_STEPS = 10_000


class Full(BaseModel):
    model_config = ConfigDict(frozen=True)

    detail: Detail = Field("full", description=_DETAIL)
    measurement: bool = Field(False, description="add the measurement behind each estimate")

    @property
    def view(self) -> View:
        return View(self.detail == "full", self.measurement)


class Brief(Full):
    detail: Detail = Field("brief", description=_DETAIL)


class ListQuery(Brief):
    cursor: str | None = Field(None, description="the `next` of the page before")
    limit: int = Field(100, ge=1, le=MAX_PAGE)


class HistoryQuery(Full):
    measurement: bool = Field(True, description="add the measurement behind each estimate")
    after: int = Field(0, ge=0, le=_MAX_SEQ, description="only estimates with a higher `seq`")
    limit: int = Field(MAX_HISTORY, ge=1, le=MAX_HISTORY, description="the first so many")
    smooth: bool = Field(False, description="use later measurements too")
    format: Literal["json", "csv", "geojson"] = "json"


class ForecastQuery(BaseModel):
    detail: Detail = Field("full", description=_DETAIL)
    time: str | None = Field(None, description="seconds, or ISO 8601", examples=["30"])
    steps: int | None = Field(
        None, ge=1, le=_MAX_STEPS, description="for `linear` and `paper_radar`; default 1"
    )


class ProfileQuery(Brief):
    profile: str | None = Field(
        None, description="creates unknown tracks from this profile", examples=["harbour"]
    )


class BulkQuery(ProfileQuery):
    column: list[str] = Field([], description="which column holds a field, as in `track=TN`")
    unit: list[str] = Field([], description="a column's unit, as in `range=nmi`")
    day_first: bool | None = Field(None, description="whether 01/02/2026 is in February")
    encoding: str | None = Field(None, description="the file's code page, as in `cp1252`")
    decimal: str | None = Field(None, description="the file's decimal mark")


class TrackStreamQuery(Full):
    after: int | None = Field(
        None, ge=0, le=_MAX_SEQ, description="first replay the history after this `seq`"
    )


class StreamQuery(ProfileQuery):
    tracks: list[str] = Field([], description="ids to follow, with commas between; `*` for all")
    track: list[NameText] = Field(
        [], max_length=MAX_FOLLOWED_TRACKS, description="one id to follow, which may hold commas"
    )


def query_of(connection: HTTPConnection, model: type[QueryT]) -> QueryT:
    connection.scope[QUERY_MODEL] = model
    query: QueryT = _parsed(connection.scope["query_string"], model)
    return query


# A feed sends the same few query strings for ever.
@lru_cache(maxsize=64)
def _parsed(query_string: bytes, model: type[QueryT]) -> QueryT:
    # An empty value counts as left out.
    given = parse_qs(query_string.decode(errors="replace"))
    values = {
        name: given[name] if get_origin(field.annotation) is list else given[name][-1]
        for name, field in model.model_fields.items()
        if name in given
    }
    try:
        return model.model_validate(values)
    except ValidationError as error:
        raise from_validation(error.errors()) from None
