"""Routes for tracks and profiles."""

from urllib.parse import quote

from pydantic import TypeAdapter, ValidationError
from starlette.requests import Request
from starlette.responses import Response

from service.api.bodies import read_model
from service.api.documents import as_json, operation, ref
from service.api.queries import Full, ListQuery, query_of
from service.api.responses import json_response
from service.api.routing import bare_router, parts_of
from service.schemas.config import NewTrack, TrackConfig
from service.schemas.fields import Name
from service.schemas.problems import from_validation

router = bare_router()

_RADAR = {"type": "radar", "range_std": 50, "bearing_std": 0.15}
_NEW_TRACKS = as_json(
    ref("NewTrack"),
    radar={"id": "a1", "sensor": _RADAR},
    radar_and_gps={
        "sensors": {
            "tower": _RADAR | {"site": {"lat": 41.3, "lon": 2.1, "alt": 30}},
            "gps": {"type": "geodetic", "std": [5, 5]},
        }
    },
    linear={
        "model": {"type": "linear", "F": [[1, 1], [0, 1]], "Q": [[0.25, 0.5], [0.5, 1]]},
        "sensor": {"type": "linear", "H": [[1, 0]], "R": [[4]]},
        "initial": {"state": [0, 0], "covariance": [[100, 0], [0, 100]]},
    },
)
_PROFILE = as_json(ref("TrackConfig"), radar={"sensor": _RADAR, "ttl": 600})
_TRACK, _CONFIG = as_json(ref("Track")), as_json(ref("TrackConfig"))
_names = TypeAdapter(dict[str, Name])


@router.post("/v1/tracks", **operation("tracks", _TRACK, (409, 507), status=201, body=_NEW_TRACKS))
async def create_track(request: Request) -> Response:
    """Creates a track. Its filter starts at the first measurement."""
    parts = parts_of(request)
    track = await parts.catalog.create(await read_model(request, parts.body_bytes, NewTrack))
    return json_response(track, 201, {"Location": f"/v1/tracks/{quote(track['id'], safe='')}"})


@router.get("/v1/tracks", **operation("tracks", as_json(ref("TrackPage")), query=ListQuery))
async def list_tracks(request: Request) -> Response:
    """A page of tracks, in a fixed but arbitrary order."""
    query = query_of(request, ListQuery)
    return json_response(
        await parts_of(request).catalog.page(query.cursor, query.limit, query.view)
    )


@router.get("/v1/tracks/{id}", **operation("tracks", _TRACK, (409,), path="id", query=Full))
async def read_track(request: Request) -> Response:
    """The track's configuration, with its defaults filled in, and its present estimate."""
    view = query_of(request, Full).view
    return json_response(await parts_of(request).catalog.read(request.path_params["id"], view))


@router.delete("/v1/tracks/{id}", **operation("tracks", None, status=204, path="id"))
async def delete_track(request: Request) -> Response:
    """Deletes the track and its history."""
    await parts_of(request).catalog.delete(request.path_params["id"])
    return Response(status_code=204)


@router.put(
    "/v1/profiles/{name}", **operation("profiles", _CONFIG, (507,), path="name", body=_PROFILE)
)
async def put_profile(request: Request) -> Response:
    """Names a configuration. Tracks that were created from an earlier one keep theirs."""
    parts = parts_of(request)
    try:
        name = _names.validate_python(request.path_params)["name"]
    except ValidationError as error:
        raise from_validation(error.errors()) from None
    config = await read_model(request, parts.body_bytes, TrackConfig)
    return json_response(await parts.catalog.put_profile(name, config))


@router.get("/v1/profiles/{name}", **operation("profiles", _CONFIG, (409,), path="name"))
async def read_profile(request: Request) -> Response:
    """The profile's configuration, with its defaults filled in."""
    setup = await parts_of(request).catalog.profile(request.path_params["name"])
    return json_response(setup.config_document)


@router.delete("/v1/profiles/{name}", **operation("profiles", None, status=204, path="name"))
async def delete_profile(request: Request) -> Response:
    """Deletes the profile, and none of its tracks."""
    await parts_of(request).catalog.delete_profile(request.path_params["name"])
    return Response(status_code=204)
