"""Routes that take the bare request.

FastAPI's own parameter handling costs more than filtering and storing a measurement, and holds a
whole body in memory before any limit is checked. So endpoints read what they need themselves,
and declare it for the OpenAPI document with `documents.operation`.
"""

from fastapi import APIRouter
from fastapi.routing import APIRoute
from starlette.exceptions import HTTPException
from starlette.requests import HTTPConnection, Request
from starlette.types import Receive, Scope, Send

from service.api.parts import Parts


class BareRoute(APIRoute):
    async def handle(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["method"] not in (self.methods or ()):
            raise HTTPException(405)
        response = await self.endpoint(Request(scope, receive))
        await response(scope, receive, send)


def bare_router() -> APIRouter:
    return APIRouter(route_class=BareRoute)


def parts_of(connection: HTTPConnection) -> Parts:
    parts: Parts = connection.scope["state"]["parts"]
    return parts
