"""A request and its retries, without I/O.

A call is a generator. It yields a request or a pause in seconds; the client, plain or async,
carries that out and sends back the response or the failure.
"""

from collections.abc import Generator, Mapping
from datetime import datetime
from decimal import Decimal
from typing import Any, NamedTuple, TypeVar

import httpx
import orjson

from steadytrack.connection import PASSING_STATUSES, Backoff, Connection
from steadytrack.download import Download
from steadytrack.errors import ServiceError, Unreachable


class Request(NamedTuple):
    options: dict[str, Any]  # of httpx's `stream`
    download: Download | None  # takes the body of a success, which is then not kept


T = TypeVar("T")
Outcome = httpx.Response | httpx.RequestError | None
Call = Generator[Request | float, Outcome, T]


class AlreadyDone(ServiceError):
    """A refusal that an earlier attempt, whose reply was lost, would explain."""


def send(
    connection: Connection,
    method: str,
    path: str,
    body: object = None,
    *,
    backoff: Backoff | None = None,
    done_if: int | None = None,
    download: Download | None = None,
    **query: Any,
) -> Call[Any]:
    params = {name: _in_query(value) for name, value in query.items() if value is not None}
    content = None if body is None else encoded(body)
    options = {"method": method, "url": path, "params": params, "content": content}
    backoff = backoff or Backoff(connection.retry_for)
    maybe_applied = False
    while True:
        outcome = yield Request(options, download)
        if isinstance(outcome, httpx.Response):
            status = outcome.status_code
            if outcome.is_success:
                return None if download else _decoded(outcome)
            if maybe_applied and status == done_if:
                raise AlreadyDone(status, outcome.content)
            pause = backoff.next_pause(outcome.headers.get("Retry-After"))
            if status not in PASSING_STATUSES or pause is None:
                raise ServiceError(status, outcome.content)
        elif (pause := backoff.next_pause()) is None or (download and not download.can_restart):
            cause = str(outcome) or type(outcome).__name__
            raise Unreachable(f"no answer from {connection.address}: {cause}") from outcome
        maybe_applied |= not isinstance(outcome, httpx.ConnectError | httpx.ConnectTimeout)
        yield pause


def encoded(body: object) -> bytes:
    return orjson.dumps(body, default=_plain, option=orjson.OPT_SERIALIZE_NUMPY)


def _plain(value: Any) -> Any:
    """What orjson leaves: pandas' times, a database's decimals, other mappings, array slices."""
    if isinstance(value, datetime):
        return value.isoformat()
    if isinstance(value, Decimal):
        return float(value)
    return dict(value) if isinstance(value, Mapping) else value.tolist()


def _in_query(value: Any) -> Any:
    return value.isoformat() if isinstance(value, datetime) else value


def _decoded(response: httpx.Response) -> Any:
    try:
        return orjson.loads(response.content) if response.status_code != 204 else None
    except orjson.JSONDecodeError:
        detail = {"detail": "the answer is not JSON: is this a Steadytrack service?"}
        raise ServiceError(response.status_code, orjson.dumps(detail)) from None
