"""The application: its routes, its refusals and its life."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from typing import Any

from fastapi import FastAPI
from fastapi.routing import APIRoute
from starlette.exceptions import HTTPException
from starlette.middleware.cors import CORSMiddleware
from starlette.requests import HTTPConnection
from starlette.responses import Response
from starlette.routing import Match

from service import __version__
from service.api import health, history, measurements, picture, sockets, trackers, tracks
from service.api.access import Access
from service.api.documents import component_schemas
from service.api.gate import Gate
from service.api.parts import Parts
from service.api.prefix import Prefix
from service.api.responses import problem_response
from service.api.shortcut import Shortcut
from service.api.unknown_parameters import UnknownParameters
from service.console import mount_console
from service.runtime.settings import Settings
from service.schemas.problems import Problem, shown

_DESCRIPTION = """Create a track, push measurements, get back its state and uncertainty.

Units are metres, seconds and degrees. x is east, y north and z up; bearing and course run
clockwise from north. The WebSocket routes are in the AsyncAPI document."""
_EXPOSED_HEADERS = [
    "Content-Disposition",
    "Location",
    "Retry-After",
    "Steadytrack-Columns",
    "Steadytrack-Next",
    "Steadytrack-Too-Late",
    "Steadytrack-Unknown-Parameters",
]


class Application(FastAPI):
    def openapi(self) -> dict[str, Any]:
        if self.openapi_schema is None:
            super().openapi()["components"] = {
                "schemas": component_schemas(),
                "securitySchemes": {"key": {"type": "http", "scheme": "bearer"}},
            }
        return super().openapi()


def create_app(settings: Settings, redis_url: str) -> FastAPI:
    @asynccontextmanager
    async def lifespan(_: FastAPI) -> AsyncIterator[dict[str, Parts]]:
        parts = Parts(settings, redis_url)
        async with parts.running():
            yield {"parts": parts}

    routers = (measurements, tracks, history, picture, trackers, health, sockets)
    app = Application(
        title="Steadytrack",
        version=__version__,
        description=_DESCRIPTION,
        license_info={"name": "MIT", "identifier": "MIT"},
        routes=[route for module in routers for route in module.router.routes],
        servers=[{"url": settings.root_path}] if settings.root_path else None,
        lifespan=lifespan,
        telemetry={"tracing": False, "metrics": False, "logs": False},
        docs_url=None,
        redoc_url=None,
        redirect_slashes=False,
        exception_handlers={Problem: _refusal, HTTPException: _no_route},
    )
    for route in app.routes:
        if isinstance(route, APIRoute):
            route.operation_id = route.name
    mount_console(app, settings.tile_url, settings.tile_credit)
    app.add_middleware(Shortcut, routes=[*measurements.router.routes, *trackers.router.routes])
    app.add_middleware(UnknownParameters)
    app.add_middleware(Gate, access=Access(settings))
    if settings.allow_origin:
        app.add_middleware(
            CORSMiddleware,
            allow_origins=[origin.rstrip("/") for origin in settings.allow_origin],
            allow_methods=["*"],
            allow_headers=["Authorization", "Content-Type", "Content-Encoding"],
            expose_headers=_EXPOSED_HEADERS,
        )
    if settings.root_path:
        own_paths = [getattr(route, "path", "") for route in app.routes]
        app.add_middleware(Prefix, prefix=settings.root_path, own_paths=own_paths)
    return app


async def _refusal(_: HTTPConnection, problem: Problem) -> Response:
    return problem_response(problem)


async def _no_route(connection: HTTPConnection, error: HTTPException) -> Response:
    scope = connection.scope
    matching = (r for r in connection.app.routes if r.matches(scope)[0] is Match.PARTIAL)
    if error.status_code == 405:
        allowed = {m for route in matching for m in getattr(route, "methods", ())} or {"GET"}
        methods = ", ".join(sorted(allowed | {"HEAD"} if "GET" in allowed else allowed))
        problem = Problem(405, f"method: got {scope['method']}, expected one of {methods}")
        return problem_response(problem, {"Allow": methods})
    detail = f"there is nothing at {shown(scope['path'])}; the routes are listed at /docs"
    return problem_response(Problem(error.status_code, detail))
