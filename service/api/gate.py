"""What every request passes first: access, the bound on open requests, and timing."""

import logging
import time
from collections.abc import Callable
from functools import cache

from starlette.types import ASGIApp, Message, Receive, Scope, Send

from service.api.access import Access
from service.api.responses import problem_response
from service.runtime import metrics
from service.runtime.budget import Budget
from service.schemas.limits import MAX_OPEN_REQUESTS
from service.schemas.problems import Problem

log = logging.getLogger(__name__)


class Gate:
    def __init__(self, app: ASGIApp, access: Access) -> None:
        self._app = app
        self._access = access
        self._requests = Budget(MAX_OPEN_REQUESTS, "requests")

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "http":
            await self._request(scope, receive, send)
        elif scope["type"] == "websocket":
            try:
                scope["role"] = self._access.role(scope)
            except Problem as problem:
                await problem_response(problem)(scope, receive, send)
            else:
                await self._app(scope, receive, send)
        else:
            await self._app(scope, receive, send)

    async def _request(self, scope: Scope, receive: Receive, send: Send) -> None:
        started = time.perf_counter()
        status, method = 0, scope["method"]
        if method == "HEAD":
            # The server still sees HEAD in its own scope, and leaves the body out.
            scope = {**scope, "method": "GET"}

        async def noting_status(message: Message) -> None:
            nonlocal status
            status = status or message["status"]
            await send(message)

        try:
            self._access.role(scope)
            self._requests.take(1)
            try:
                await self._app(scope, receive, noting_status)
            finally:
                self._requests.give_back(1)
        except Exception as error:
            if status:
                raise
            if not isinstance(error, Problem):
                log.exception("a request failed", extra={"path": scope["path"]})
                error = Problem(500, "the service failed; see its log")
            await problem_response(error)(scope, receive, noting_status)
        finally:
            seconds = time.perf_counter() - started
            _timer(getattr(scope.get("route"), "name", "other"), status)(seconds)
            if log.isEnabledFor(logging.DEBUG):
                facts = {"method": method, "path": scope["path"], "seconds": seconds}
                log.debug("request", extra=facts | {"status": status})


@cache
def _timer(operation: str, status: int) -> Callable[[float], None]:
    return metrics.REQUEST_SECONDS.labels(operation, status).observe
