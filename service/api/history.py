"""Routes for a track's past and future."""

from starlette.requests import Request
from starlette.responses import Response

from service.api.documents import as_json, operation, ref
from service.api.queries import ForecastQuery, HistoryQuery, query_of
from service.api.responses import JSON, json_array, json_response, streamed
from service.api.routing import bare_router, parts_of
from service.picture import exports
from service.schemas import times
from service.schemas.problems import bad_field
from service.tracking import history
from service.tracking.estimates import View

router = bare_router()

_CSV, _GEOJSON = "text/csv", "application/geo+json"
_HISTORY = as_json(ref("History")) | {
    _CSV: {"schema": {"type": "string"}},
    _GEOJSON: {"schema": {"type": "object"}},
}


@router.get(
    "/v1/tracks/{id}/history",
    **operation("estimates", _HISTORY, (409,), path="id", query=HistoryQuery),
)
async def read_history(request: Request) -> Response:
    """The kept estimates in the order of their `seq`, each with its measurement."""
    query = query_of(request, HistoryQuery)
    store, track_id = parts_of(request).store, request.path_params["id"]
    found = await history.read_history(store, track_id, query.after, query.limit, query.smooth)
    setup = found.track.setup
    if query.format == "csv":
        pages = found.pages(View(full=False, measurement=True))
        tf = setup.filter
        return streamed(exports.as_csv(pages, tf.labels, tf.on_earth, setup.rows.columns()), _CSV)
    if query.format == "json":
        return streamed(json_array(found.pages(query.view), b'{"estimates":', b"}"), JSON)
    if not setup.filter.on_earth:
        expected = '"json" or "csv": GeoJSON needs a geodetic sensor, or a radar with a site'
        raise bad_field("format", query.format, expected)
    features = map(exports.geojson_features, found.pages(query.view))
    return streamed(
        json_array(features, b'{"type":"FeatureCollection","features":', b"}"), _GEOJSON
    )


@router.get(
    "/v1/tracks/{id}/forecast",
    **operation("estimates", as_json(ref("Estimate")), (409,), path="id", query=ForecastQuery),
)
async def forecast(request: Request) -> Response:
    """The estimate predicted for a later time, with status `coasted`. Changes nothing."""
    query = query_of(request, ForecastQuery)
    time = None if query.time is None else times.seconds_in_query(query.time)
    store, track_id = parts_of(request).store, request.path_params["id"]
    view = View(query.detail == "full")
    return json_response(await history.forecast(store, track_id, time, query.steps, view))
