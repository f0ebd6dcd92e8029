"""JSON answers: whole when small, and streamed when large so that others are served meanwhile."""

import asyncio
from collections.abc import AsyncIterator, Iterable, Iterator, Mapping
from typing import Any

from starlette.responses import Response, StreamingResponse

from service.schemas.problems import Problem
from service.tracking.estimates import to_json

JSON = "application/json"
PROBLEM_JSON = "application/problem+json"
_PROBLEM_HEADERS = {401: {"WWW-Authenticate": "Bearer"}, 503: {"Retry-After": "1"}}
_ROWS_AT_ONCE = 1000


def json_response(
    value: object, status: int = 200, headers: Mapping[str, str] | None = None
) -> Response:
    if isinstance(value, list) and len(value) > _ROWS_AT_ONCE:
        return streamed(json_array(_emptied(value)), JSON, headers)
    return Response(to_json(value), status, headers, JSON)


def problem_response(problem: Problem, headers: Mapping[str, str] | None = None) -> Response:
    headers = {**_PROBLEM_HEADERS.get(problem.status, {}), **(headers or {})}
    return Response(to_json(problem.document()), problem.status, headers, PROBLEM_JSON)


def json_array(
    pages: Iterable[list[Any]], before: bytes = b"", after: bytes = b""
) -> Iterator[bytes]:
    opening = before + b"["
    for page in pages:
        yield opening + to_json(page)[1:-1]
        opening = b","
    yield (b"]" if opening == b"," else opening + b"]") + after


def streamed(
    pieces: Iterable[bytes], media_type: str, headers: Mapping[str, str] | None = None
) -> Response:
    async def taking_turns() -> AsyncIterator[bytes]:
        for piece in pieces:
            yield piece
            await asyncio.sleep(0)

    return StreamingResponse(taking_turns(), headers=headers, media_type=media_type)


def _emptied(rows: list[Any]) -> Iterator[list[Any]]:
    """Frees each page once sent: freeing 100,000 estimates at once stalls the worker."""
    for start in range(0, len(rows), _ROWS_AT_ONCE):
        page = rows[start : start + _ROWS_AT_ONCE]
        rows[start : start + _ROWS_AT_ONCE] = [None] * len(page)
        yield page
