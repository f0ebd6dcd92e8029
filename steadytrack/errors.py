"""How a call can fail."""

from contextlib import suppress
from http.client import responses

import orjson

from steadytrack.messages import Problem


class ClientError(Exception):
    """Either of the two below."""


class Unreachable(ClientError):
    """No answer came in the time allowed. The request may or may not have been applied."""


class ServiceError(ClientError):
    """The service refused the request."""

    def __init__(self, status: int, body: bytes) -> None:
        super().__init__(status, body)
        self.status = status
        self.problem = _problem(status, body)

    def __str__(self) -> str:
        return f"{self.problem['detail']} (HTTP {self.status})"


def _problem(status: int, body: bytes) -> Problem:
    """The service's own account, or a stand-in where a proxy answered with a page."""
    title = responses.get(status, "Error")
    problem = Problem(type="about:blank", title=title, status=status, detail=title)
    with suppress(ValueError, TypeError):
        problem.update(orjson.loads(body))
    return problem
