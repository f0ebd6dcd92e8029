"""What the routes for many tracks take and answer, for the API's documents."""

from typing import Any

from pydantic import BaseModel, Field

from service.schemas.answers import Estimate, Problem
from service.schemas.config import TrackConfig
from service.schemas.fields import STRICT
from service.schemas.limits import MAX_HISTORY


class TrackPatch(BaseModel):
    """A JSON merge patch (RFC 7396): null removes a field, or restores its default."""

    model_config = STRICT | {"extra": "allow"}

    meta: dict[str, Any] | None = Field(None, description="up to 4 KiB; `name` labels the track")
    ttl: float | None = Field(None, gt=0, description="counted from now, if it changes")
    history: int | None = Field(None, ge=0, le=MAX_HISTORY)
    sensor: dict[str, Any] | None = Field(None, description="its noise: `std`, `…_std` or `R`")
    sensors: dict[str, Any] | None = Field(None, description="the same, by name")


class Patched(BaseModel):
    patched: int = Field(description="how many tracks now have their patch")
    errors: dict[str, Problem] = Field(description="for each of the others, by id")


class Sighting(Estimate):
    name: str | None = Field(description="the track's `meta.name`")
    age: float = Field(description="seconds since the track's estimate before this instant")


class Picture(BaseModel):
    time: float
    estimates: list[Sighting]
    next: str | None = Field(description="the cursor of the next page")


class Profile(BaseModel):
    name: str
    config: TrackConfig | None = Field(description="null if this release cannot read it")
    error: Problem | None = None


class ProfilePage(BaseModel):
    profiles: list[Profile]
    next: str | None = Field(description="the cursor of the next page")
