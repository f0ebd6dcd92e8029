"""Routes that take measurements."""

import json
from typing import BinaryIO

from starlette.requests import Request
from starlette.responses import Response

from service.api.bodies import Body, parse_json
from service.api.documents import Schema, any_of, array_of, as_json, operation, ref
from service.api.queries import BulkQuery, Full, query_of
from service.api.responses import JSON, json_response, streamed
from service.api.routing import bare_router, parts_of
from service.api.tables import TABLE_COST, TABLE_FORMATS, read_rows
from service.runtime import metrics
from service.schemas.problems import Problem
from service.tracking.submission import Submission, for_many_tracks, for_one_track

router = bare_router()

ONE_OR_MANY = any_of(ref("Measurement"), array_of(ref("Measurement")))
ESTIMATES = any_of(ref("Estimate"), array_of(ref("Estimate")))
ROW_ANSWERS = array_of(any_of(ref("Estimate"), ref("Invalid")))
PLOT = {"time": 0, "range": 9000, "bearing": 45}
_PLOTS = [{"time": 4, "range": 9400, "bearing": 45.2}, {"time": 8, "range": 9800, "bearing": 45.3}]
_SENT_AT_ONCE = 1 << 20
_CSV = "track,time,range,bearing\nb2,4,9400,45.2\n"
_ANY_ROW = {"description": "A bad row is answered `invalid` in its place."}
_ROWS: Schema = as_json(array_of(any_of(ref("Row"), _ANY_ROW)), rows=[{"track": "b2"} | PLOT]) | {
    "text/csv": {"schema": {"type": "string"}, "examples": {"rows": {"value": _CSV}}},
    "application/x-ndjson": {"schema": {"type": "string", "description": "One row on each line."}},
}


@router.post(
    "/v1/tracks/{id}/measurements",
    **operation(
        "measurements",
        as_json(ESTIMATES),
        (409, 507),
        path="id",
        query=Full,
        body=as_json(ONE_OR_MANY, one=PLOT, several=_PLOTS),
    ),
)
async def push(request: Request) -> Response:
    """An estimate for an object, an array for an array. One bad row refuses the whole array.

    The `Steadytrack-Too-Late` header counts the rows from before the kept history, if any.
    """
    parts = parts_of(request)
    track_id, view = request.path_params["id"], query_of(request, Full).view
    with Body(request, parts.body_bytes) as body:
        await body.read()
        try:
            submission = await body.parsed(
                lambda file: for_one_track(track_id, parse_json(file.read()), view)
            )
        except Problem:
            metrics.MEASUREMENTS.labels("invalid").inc()
            raise
        if not submission.rows:
            await parts.catalog.read(track_id, view)  # an unknown track is still a 404
            return json_response([])
        await parts.dispatcher.submit(submission)
    result = submission.result()
    if isinstance(result, Problem):
        raise result
    return json_response(result, headers=_too_late(submission))


@router.post(
    "/v1/measurements",
    **operation("measurements", as_json(ROW_ANSWERS), (404, 409, 507), query=BulkQuery, body=_ROWS),
)
async def push_rows(request: Request) -> Response:
    """Rows for many tracks, each with `track`, answered in the same order.

    For CSV, the `Steadytrack-Columns` header of the answer says which columns were used. After a
    503 or 507 some rows may have applied: send the request again.
    """
    parts = parts_of(request)
    query = query_of(request, BulkQuery)
    profile = await parts.catalog.profile(query.profile) if query.profile else None
    content_type = request.headers.get("content-type", "")
    media_type = content_type.partition(";")[0].strip().lower()
    by_slot = parts.store.router.is_cluster
    headers: dict[str, str] = {}

    def from_json(file: BinaryIO) -> Submission:
        rows = parse_json(file.read())
        if not isinstance(rows, list):
            raise Problem(422, "body: got one JSON value, expected an array of rows")
        return for_many_tracks(rows, query.view, query.profile, by_slot=by_slot)

    def from_table(file: BinaryIO) -> Submission:
        rows, table = read_rows(file, content_type, query, profile)
        if table.columns:
            headers["Steadytrack-Columns"] = json.dumps(dict(table.columns))
        return for_many_tracks(rows, query.view, query.profile, table.format == "csv", by_slot)

    with Body(request, parts.body_bytes) as body:
        await body.read(may_be_table=media_type != JSON)
        is_json = media_type == JSON or (media_type not in TABLE_FORMATS and body.is_json_array())
        submission = await (
            body.parsed(from_json) if is_json else body.parsed(from_table, TABLE_COST)
        )
        submission.texts = {} if submission.in_spans else None
        await parts.dispatcher.submit(submission)
    if submission.store_error:
        raise submission.store_error
    headers |= _too_late(submission)
    if (texts := submission.texts) is None:
        return json_response(submission.answers, headers=headers)
    pieces = [piece for start in sorted(texts) for piece in (b",", texts[start])]
    pieces = [b"[", *pieces[1:], b"]"]
    if sum(map(len, pieces)) > _SENT_AT_ONCE:
        return streamed(pieces, JSON, headers)
    return Response(b"".join(pieces), headers=headers, media_type=JSON)


def _too_late(submission: Submission) -> dict[str, str]:
    return {"Steadytrack-Too-Late": str(submission.too_late)} if submission.too_late else {}
