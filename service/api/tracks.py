"""Routes for tracks and profiles."""

from urllib.parse import quote

from pydantic import TypeAdapter, ValidationError
from starlette.requests import Request
from starlette.responses import Response

from service.api.bodies import Body, parse_json, read_model
from service.api.documents import any_of, as_json, operation, ref
from service.api.queries import Full, ListQuery, PageQuery, query_of
from service.api.responses import json_response
from service.api.routing import bare_router, parts_of
from service.picture.pages import profile_page, track_page
from service.schemas.config import NewTrack, TrackConfig
from service.schemas.fields import Name
from service.schemas.limits import MAX_PAGE
from service.schemas.problems import Problem, bad_field, from_validation
from service.tracking.patches import patch_tracks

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
_NAMING = {"meta": {"name": "Sea Breeze"}}
_PATCH = as_json(ref("TrackPatch"), name=_NAMING, lifetime={"ttl": 600, "history": 1000})
_PATCH |= {"application/merge-patch+json": {"schema": ref("TrackPatch")}}
_ANY_PATCH = any_of(ref("TrackPatch"), {"description": "A bad patch is answered in `errors`."})
_PATCHES = as_json({"type": "object", "additionalProperties": _ANY_PATCH}, names={"a1": _NAMING})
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
    """A page of the tracks that pass the filters, in a fixed but arbitrary order."""
    query, store = query_of(request, ListQuery), parts_of(request).store
    return json_response(
        await track_page(store, query.selection(), query.cursor, query.limit, query.view)
    )


@router.patch("/v1/tracks", **operation("tracks", as_json(ref("Patched")), (507,), body=_PATCHES))
async def patch_many_tracks(request: Request) -> Response:
    """A merge patch for each of up to 1,000 tracks, by id. A bad one does not stop the others."""
    patches = await _read_object(request)
    if len(patches) > MAX_PAGE:
        raise Problem(413, f"body: got {len(patches):,} tracks, expected at most {MAX_PAGE:,}")
    problems = await patch_tracks(parts_of(request).store, patches)
    errors = {track_id: problem.document() for track_id, problem in problems.items()}
    return json_response({"patched": len(patches) - len(errors), "errors": errors})


@router.get("/v1/tracks/{id}", **operation("tracks", _TRACK, (409,), path="id", query=Full))
async def read_track(request: Request) -> Response:
    """The track's configuration, with its defaults filled in, and its present estimate."""
    view = query_of(request, Full).view
    return json_response(await parts_of(request).catalog.read(request.path_params["id"], view))


@router.patch(
    "/v1/tracks/{id}", **operation("tracks", _TRACK, (409, 507), path="id", query=Full, body=_PATCH)
)
async def patch_track(request: Request) -> Response:
    """Changes `meta`, `ttl`, `history` or a sensor's noise, and keeps the state."""
    parts, track_id = parts_of(request), request.path_params["id"]
    view = query_of(request, Full).view
    if problems := await patch_tracks(parts.store, {track_id: await _read_object(request)}):
        raise problems[track_id]
    return json_response(await parts.catalog.read(track_id, view))


@router.delete("/v1/tracks/{id}", **operation("tracks", None, status=204, path="id"))
async def delete_track(request: Request) -> Response:
    """Deletes the track and its history."""
    await parts_of(request).catalog.delete(request.path_params["id"])
    return Response(status_code=204)


@router.get("/v1/profiles", **operation("profiles", as_json(ref("ProfilePage")), query=PageQuery))
async def list_profiles(request: Request) -> Response:
    """A page of profiles, in the order of their names."""
    query = query_of(request, PageQuery)
    return json_response(await profile_page(parts_of(request).store, query.cursor, query.limit))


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


async def _read_object(request: Request) -> dict[str, object]:
    with Body(request, parts_of(request).body_bytes) as body:
        await body.read()
        found = await body.parsed(lambda file: parse_json(file.read()))
    if not isinstance(found, dict):
        raise bad_field("body", found, "a JSON object")
    return found
