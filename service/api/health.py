"""Routes for whoever runs the service."""

from prometheus_client import CONTENT_TYPE_LATEST
from starlette.requests import Request
from starlette.responses import Response

from service.api.documents import as_json, operation, ref
from service.api.responses import json_response
from service.api.routing import bare_router, parts_of
from service.runtime import metrics
from service.schemas.problems import Problem
from service.store import StoreError

router = bare_router()

_HEALTH = as_json(ref("Health"))


@router.get("/healthz", **operation("operations", _HEALTH, needs_key=False))
async def health(request: Request) -> Response:
    """The worker is alive, whatever the state of the store."""
    return json_response({"status": "ok"})


@router.get("/readyz", **operation("operations", _HEALTH, needs_key=False))
async def readiness(request: Request) -> Response:
    """The store is reachable, and takes writes."""
    try:
        await parts_of(request).readiness.check()
    except StoreError as error:
        raise Problem(503, error.detail) from None
    return json_response({"status": "ok"})


@router.get("/metrics", **operation("operations", {"text/plain": {"schema": {"type": "string"}}}))
async def read_metrics(request: Request) -> Response:
    """Prometheus metrics, summed over this service's workers."""
    return Response(metrics.exposition(), media_type=CONTENT_TYPE_LATEST)
