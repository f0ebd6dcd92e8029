"""Query parameters."""

from functools import lru_cache
from typing import Annotated, Literal, TypeVar, get_origin
from urllib.parse import parse_qs

from pydantic import BaseModel, ConfigDict, Field, ValidationError
from starlette.requests import HTTPConnection

from service.api.unknown_parameters import QUERY_MODEL
from service.picture.boxes import earth_box, local_box
from service.picture.selection import Selection
from service.schemas.fields import NAME_PATTERN
from service.schemas.limits import MAX_FOLLOWED_TRACKS, MAX_HISTORY, MAX_ID_LENGTH, MAX_PAGE
from service.schemas.problems import Problem, from_validation
from service.tracking.estimates import View
from service.tracking.places import HORIZON_SECONDS

QueryT = TypeVar("QueryT", bound=BaseModel)

Detail = Literal["brief", "full"]
NameText = Annotated[str, Field(min_length=1, max_length=MAX_ID_LENGTH, pattern=NAME_PATTERN)]
_DETAIL = "`full` adds labels, cholesky, covariance, innovation and polar"
_Seconds = Annotated[float, Field(ge=0, allow_inf_nan=False)]
_CURSOR = "the `next` of the page before"
_TIME = "seconds, or ISO 8601"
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


class PageQuery(BaseModel):
    cursor: str | None = Field(None, description=_CURSOR)
    limit: int = Field(100, ge=1, le=MAX_PAGE)


class Filters(Brief):
    bbox: str | None = Field(None, description="W,S,E,N in degrees; W > E crosses the antimeridian")
    box: str | None = Field(None, description="X0,Y0,X1,Y1, for local tracks")
    prefix: str = Field("", max_length=MAX_ID_LENGTH, description="what the ids start with")
    active: _Seconds | None = Field(
        None, description="heard from within so many seconds, on the server's clock"
    )

    def selection(self) -> Selection:
        if self.bbox and self.box:
            raise Problem(422, "box: got both `box` and `bbox`, expected one: no track is in both")
        box = earth_box(self.bbox) if self.bbox else local_box(self.box) if self.box else None
        return Selection(box, self.prefix, self.active)


class ListQuery(Filters, PageQuery):
    pass


class PictureQuery(Filters):
    time: str | None = Field(
        None, description=f"{_TIME}; left out: now, on the server's clock", examples=["30"]
    )
    max_age: _Seconds = Field(
        HORIZON_SECONDS, description="leave out tracks with no estimate so long before `time`"
    )
    format: Literal["json", "geojson", "csv"] = "json"
    cursor: str | None = Field(None, description=_CURSOR)
    limit: int | None = Field(
        None, ge=1, le=MAX_PAGE, description=f"left out: {MAX_PAGE} in JSON, and else all"
    )


class ExportQuery(Filters):
    start: str | None = Field(None, alias="from", description=_TIME)
    end: str | None = Field(None, alias="to", description=_TIME)
    smooth: bool = Field(False, description="use later measurements too")
    format: Literal["csv", "ndjson", "geojson", "gpx"] = "csv"
    geometry: Literal["points", "lines"] = Field(
        "points", description="in GeoJSON: a feature for each estimate, or for each track"
    )
    limit: int = Field(
        MAX_HISTORY, ge=1, le=MAX_HISTORY, description="the first so many of each track"
    )


class HistoryQuery(Full):
    measurement: bool = Field(True, description="add the measurement behind each estimate")
    after: int = Field(0, ge=0, le=_MAX_SEQ, description="only estimates with a higher `seq`")
    limit: int = Field(MAX_HISTORY, ge=1, le=MAX_HISTORY, description="the first so many")
    smooth: bool = Field(False, description="use later measurements too")
    format: Literal["json", "csv", "geojson"] = "json"


class ForecastQuery(BaseModel):
    detail: Detail = Field("full", description=_DETAIL)
    time: str | None = Field(None, description=_TIME, examples=["30"])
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
    fields = {field.alias or name: field for name, field in model.model_fields.items()}
    values = {
        name: given[name] if get_origin(field.annotation) is list else given[name][-1]
        for name, field in fields.items()
        if name in given
    }
    try:
        return model.model_validate(values)
    except ValidationError as error:
        raise from_validation(error.errors()) from None
