"""Routes that take the bare request.

FastAPI's own parameter handling costs more than filtering and storing a measurement, and holds a
whole body in memory before any limit is checked. So endpoints read what they need themselves,
and declare it for the OpenAPI document with `documents.operation`.
"""

from collections.abc import Callable, Coroutine
from typing import Any

from fastapi import APIRouter
from fastapi.routing import APIRoute
from starlette.requests import HTTPConnection, Request
from starlette.responses import Response

from service.parts import Parts


class BareRoute(APIRoute):
    def get_route_handler(self) -> Callable[[Request], Coroutine[Any, Any, Response]]:
        return self.endpoint


def bare_router() -> APIRouter:
    return APIRouter(route_class=BareRoute)


def parts_of(connection: HTTPConnection) -> Parts:
    parts: Parts = connection.scope["state"]["parts"]
    return parts
