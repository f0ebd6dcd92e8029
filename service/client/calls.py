"""Each call's requests and retries, written once and without I/O.

A call is a generator. It yields a request or a pause in seconds; the client, plain or async,
carries that out and sends back the response or the failure.
"""

from collections.abc import Generator, Iterable, Mapping
from datetime import datetime
from decimal import Decimal
from itertools import islice
from typing import Any, NamedTuple, TypeVar
from uuid import uuid4

import httpx
import orjson

from service.client.connection import PASSING_STATUSES, Backoff, Connection, path_of
from service.client.errors import ServiceError, Unreachable
from service.client.messages import Config, Detail, Estimate, Invalid, Measurement, Track

_ROWS_IN_REQUEST = 10_000


class Request(NamedTuple):
    method: str
    url: str
    params: dict[str, Any]
    content: bytes | None


T = TypeVar("T")
Outcome = httpx.Response | httpx.RequestError | None
Call = Generator[Request | float, Outcome, T]


class _AlreadyDone(ServiceError):
    """A refusal that an earlier attempt, whose reply was lost, would explain."""


class Calls:
    def __init__(self, connection: Connection) -> None:
        self._connection = connection

    def create(self, config: Config, id: str | None) -> Call[Track]:
        # An id chosen here, not by the service, keeps a retry from making a second track.
        name = next(name for name in (id, config.get("id"), uuid4().hex) if name is not None)
        try:
            track: Track = yield from self._send(
                "POST", "/v1/tracks", {**config, "id": name}, done_if=409
            )
        except _AlreadyDone as refusal:
            track = yield from self.get(name)
            asked = orjson.loads(_encoded({**config, "id": None}))
            if not _covers(track["config"], asked):
                raise ServiceError(*refusal.args) from None
        return track

    def get(self, track: str) -> Call[Track]:
        return self._send("GET", path_of("tracks", track))

    def page(self, cursor: str | None, detail: Detail) -> Call[tuple[list[Track], str | None]]:
        page = yield from self._send("GET", "/v1/tracks", cursor=cursor, limit=1000, detail=detail)
        return page["tracks"], page["next"]

    def delete(self, collection: str, name: str) -> Call[None]:
        try:
            yield from self._send("DELETE", path_of(collection, name), done_if=404)
        except _AlreadyDone:
            return

    def put_profile(self, name: str, config: Config) -> Call[dict[str, Any]]:
        return self._send("PUT", path_of("profiles", name), config)

    def get_profile(self, name: str) -> Call[dict[str, Any]]:
        return self._send("GET", path_of("profiles", name))

    def push(self, track: str, measurement: Measurement, detail: Detail) -> Call[Estimate]:
        path = path_of("tracks", track) + "/measurements"
        return self._send("POST", path, _repeatable(measurement), detail=detail)

    def push_many(
        self, track: str, measurements: Iterable[Measurement], detail: Detail
    ) -> Call[list[Estimate]]:
        path = path_of("tracks", track) + "/measurements"
        return self._send("POST", path, [_repeatable(row) for row in measurements], detail=detail)

    def bulk(
        self, rows: Iterable[Measurement], profile: str | None, detail: Detail
    ) -> Call[list[Estimate | Invalid]]:
        answers: list[Estimate | Invalid] = []
        remaining = map(_repeatable, rows)
        while batch := list(islice(remaining, _ROWS_IN_REQUEST)):
            answers += yield from self._batch(batch, profile=profile, detail=detail)
        return answers

    def history(
        self, track: str, after: int | None, limit: int | None, smooth: bool, detail: Detail
    ) -> Call[list[Estimate]]:
        path = path_of("tracks", track) + "/history"
        answer = yield from self._send(
            "GET", path, after=after, limit=limit, smooth=smooth, detail=detail
        )
        estimates: list[Estimate] = answer["estimates"]
        return estimates

    def forecast(self, track: str, time: float | str | None, steps: int | None) -> Call[Estimate]:
        return self._send("GET", path_of("tracks", track) + "/forecast", time=time, steps=steps)

    def _batch(self, rows: list[Measurement], **query: Any) -> Call[list[Estimate | Invalid]]:
        """Send rows, then again those that met a passing failure of the store."""
        backoff = Backoff(self._connection.retry_for)
        answers = list((yield from self._send("POST", "/v1/measurements", rows, backoff, **query)))
        while failed := [place for place, answer in enumerate(answers) if _may_pass(answer)]:
            if (pause := backoff.next_pause()) is None:
                break
            yield pause
            again = [rows[place] for place in failed]
            retried = yield from self._send("POST", "/v1/measurements", again, backoff, **query)
            for place, answer in zip(failed, retried, strict=True):
                answers[place] = answer
        return answers

    def _send(
        self,
        method: str,
        path: str,
        body: object = None,
        backoff: Backoff | None = None,
        *,
        done_if: int | None = None,
        **query: Any,
    ) -> Call[Any]:
        params = {name: value for name, value in query.items() if value is not None}
        request = Request(method, path, params, None if body is None else _encoded(body))
        backoff = backoff or Backoff(self._connection.retry_for)
        maybe_applied = False
        while True:
            outcome = yield request
            if isinstance(outcome, httpx.Response):
                status = outcome.status_code
                if outcome.is_success:
                    return _decoded(outcome)
                if maybe_applied and status == done_if:
                    raise _AlreadyDone(status, outcome.content)
                pause = backoff.next_pause(outcome.headers.get("Retry-After"))
                if status not in PASSING_STATUSES or pause is None:
                    raise ServiceError(status, outcome.content)
            elif (pause := backoff.next_pause()) is None:
                cause = str(outcome) or type(outcome).__name__
                raise Unreachable(
                    f"no answer from {self._connection.address}: {cause}"
                ) from outcome
            maybe_applied |= not isinstance(outcome, httpx.ConnectError | httpx.ConnectTimeout)
            yield pause


def _repeatable(measurement: Measurement) -> Measurement:
    """The service knows a retry by its time or its id, so a measurement needs one of them."""
    if measurement.get("time") is None and measurement.get("id") is None:
        return {**measurement, "id": uuid4().hex}
    return measurement


def _may_pass(answer: Estimate | Invalid) -> bool:
    return answer["status"] == "invalid" and answer["error"]["status"] in PASSING_STATUSES


def _covers(stored: Any, asked: Any) -> bool:
    """Whether a stored configuration is the one asked for, with its defaults filled in."""
    if isinstance(stored, dict) and isinstance(asked, str):
        asked = {"type": asked}
    if isinstance(stored, dict) and isinstance(asked, dict):
        return all(_covers(stored.get(key), value) for key, value in asked.items())
    # A time that was sent as text is stored as a number.
    return asked is None or stored == asked or (type(asked) is str and type(stored) is float)


def _encoded(body: object) -> bytes:
    return orjson.dumps(body, default=_plain, option=orjson.OPT_SERIALIZE_NUMPY)


def _plain(value: Any) -> Any:
    """What orjson leaves: pandas' times, a database's decimals, other mappings, array slices."""
    if isinstance(value, datetime):
        return value.isoformat()
    if isinstance(value, Decimal):
        return float(value)
    return dict(value) if isinstance(value, Mapping) else value.tolist()


def _decoded(response: httpx.Response) -> Any:
    try:
        return orjson.loads(response.content) if response.status_code != 204 else None
    except orjson.JSONDecodeError:
        detail = {"detail": "the answer is not JSON: is this a Steadytrack service?"}
        raise ServiceError(response.status_code, orjson.dumps(detail)) from None
