"""Takes rows and scans past FastAPI's own middleware and router, a tenth of a POST's time."""

from collections.abc import Iterable

from starlette.routing import BaseRoute
from starlette.types import ASGIApp, Receive, Scope, Send

from service.api.routing import BareRoute


class Shortcut:
    """Stands inside the gate, which answers what these routes raise."""

    def __init__(self, app: ASGIApp, routes: Iterable[BaseRoute]) -> None:
        self._app = app
        self._routes = [
            r for r in routes if isinstance(r, BareRoute) and "POST" in (r.methods or ())
        ]

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope.get("method") == "POST":
            for route in self._routes:
                if match := route.path_regex.match(scope["path"]):
                    scope["route"], scope["path_params"] = route, match.groupdict()
                    return await route.handle(scope, receive, send)
        return await self._app(scope, receive, send)
