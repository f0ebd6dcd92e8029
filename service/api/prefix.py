"""Serves under the path prefix of a proxy, whether or not the proxy takes it off."""

from collections.abc import Collection

from starlette.responses import RedirectResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send


class Prefix:
    """Stands outside all else, so that routes and access rules see paths without the prefix."""

    def __init__(self, app: ASGIApp, prefix: str, own_paths: Collection[str]) -> None:
        self._app = app
        self._prefix = prefix
        self._own_paths = own_paths
        self._own_roots = set(map(_first_segment, own_paths))

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def with_prefixed_location(message: Message) -> None:
            if message["type"] == "http.response.start":
                message["headers"] = list(map(self._prefixed, message["headers"]))
            await send(message)

        app, path = self._app, scope.get("path", "")
        rest = path.removeprefix(self._prefix)
        if path == self._prefix and scope["type"] == "http" and path not in self._own_paths:
            app = RedirectResponse("/")  # the console's links are relative to the slash
        elif rest.startswith("/") and self._is_own(rest):
            scope["path"] = rest
        await app(scope, receive, with_prefixed_location)

    def _is_own(self, path: str) -> bool:
        """Tells /v1/tracks from /v1/v1/tracks where the prefix is /v1."""
        return _first_segment(path) in self._own_roots

    def _prefixed(self, header: tuple[bytes, bytes]) -> tuple[bytes, bytes]:
        name, value = header
        is_own_location = name == b"location" and value.startswith(b"/")
        return (name, self._prefix.encode() + value) if is_own_location else header


def _first_segment(path: str) -> str:
    return path[1:].partition("/")[0]
