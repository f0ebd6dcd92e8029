"""Names the query parameters that a route ignored. Refusing them would break released clients."""

from functools import lru_cache
from urllib.parse import parse_qs, quote

from starlette.types import ASGIApp, Message, Receive, Scope, Send

HEADER = "Steadytrack-Unknown-Parameters"
QUERY_MODEL = "query_model"  # the scope's key for what a socket's endpoint has parsed

_STARTS = ("http.response.start", "websocket.accept", "websocket.http.response.start")
# Proxies refuse an answer whose headers pass 4 KiB.
_MOST_NAMES, _LONGEST_NAME_BYTES = 16, 40


class UnknownParameters:
    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def naming_them(message: Message) -> None:
            known = _known(scope) if message["type"] in _STARTS else None
            if known is not None and (names := _unknown(scope["query_string"], known)):
                header = (HEADER.lower().encode(), names)
                message = {**message, "headers": [*(message.get("headers") or ()), header]}
            await send(message)

        await self._app(scope, receive, naming_them if scope.get("query_string") else send)


def _known(scope: Scope) -> tuple[str, ...] | None:
    """None where no route of the API has the request: the console's pages read their own."""
    if operation := getattr(scope.get("route"), "openapi_extra", None):
        parameters = operation.get("parameters", ())
        return tuple([each["name"] for each in parameters if each["in"] == "query"])
    return tuple(scope[QUERY_MODEL].model_fields) if QUERY_MODEL in scope else None


@lru_cache(maxsize=64)
def _unknown(query_string: bytes, known: tuple[str, ...]) -> bytes:
    given = parse_qs(query_string.decode(errors="replace"), keep_blank_values=True)
    names = [name for name in given if name and name not in known][:_MOST_NAMES]
    return ", ".join(quote(name.encode()[:_LONGEST_NAME_BYTES], safe="") for name in names).encode()
