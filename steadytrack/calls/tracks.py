"""Calls on tracks, their measurements, and profiles."""

from collections.abc import Iterable, Mapping
from itertools import islice
from typing import Any
from uuid import uuid4

import orjson

from steadytrack.calls.base import PAGE, Caller
from steadytrack.connection import PASSING_STATUSES, Backoff, path_of
from steadytrack.errors import ServiceError
from steadytrack.exchange import AlreadyDone, Call, encoded
from steadytrack.messages import (
    Config,
    Detail,
    Estimate,
    Gap,
    Invalid,
    Measurement,
    Patched,
    Profile,
    Time,
    Track,
)
from steadytrack.methods import Pages, call, listing, subscription
from steadytrack.resuming import MANY_TRACKS, Place

_ROWS_IN_REQUEST = 10_000


class TrackCalls(Caller):
    @call
    def create(
        self, config: Config, *, id: str | None = None, meta: Mapping[str, Any] | None = None
    ) -> Call[Track]:
        """Create a track. Its id is `id`, or the configuration's, or a new one."""
        # An id chosen here, not by the service, keeps a retry from making a second track.
        name = next(name for name in (id, config.get("id"), uuid4().hex) if name is not None)
        body = {**config, "id": name} | ({} if meta is None else {"meta": meta})
        try:
            track: Track = yield from self._send("POST", "/v1/tracks", body, done_if=409)
        except AlreadyDone as refusal:
            track = yield from self._send("GET", path_of("tracks", name))
            stored = track["config"] | {"meta": track.get("meta")}
            if not _covers(stored, orjson.loads(encoded(body | {"id": None}))):
                raise ServiceError(*refusal.args) from None
        return track

    @call
    def get(self, track: str) -> Call[Track]:
        return self._send("GET", path_of("tracks", track))

    @call
    def patch(self, track: str, changes: Config) -> Call[Track]:
        """Change `meta`, `ttl`, `history` or a sensor's noise. None removes a field."""
        return self._send("PATCH", path_of("tracks", track), changes)

    @call
    def patch_many(self, changes: Mapping[str, Config]) -> Call[Patched]:
        """`patch` for any number of tracks, by id. Those that are refused come back as `errors`."""
        total = Patched(patched=0, errors={})
        remaining = ((str(track), patch) for track, patch in changes.items())
        while batch := dict(islice(remaining, PAGE)):
            answer = yield from self._send("PATCH", "/v1/tracks", batch)
            total["patched"] += answer["patched"]
            total["errors"] |= answer["errors"]
        return total

    @call
    def delete(self, track: str) -> Call[None]:
        return self._delete("tracks", track)

    @call
    def put_profile(self, name: str, config: Config) -> Call[dict[str, Any]]:
        return self._send("PUT", path_of("profiles", name), config)

    @call
    def get_profile(self, name: str) -> Call[dict[str, Any]]:
        return self._send("GET", path_of("profiles", name))

    @listing
    def profiles(self) -> Pages[Profile]:
        """Every profile, fetched a page at a time."""
        return self._pages("profiles")

    @call
    def delete_profile(self, name: str) -> Call[None]:
        return self._delete("profiles", name)

    @call
    def push(
        self, track: str, measurement: Measurement, *, detail: Detail = "full"
    ) -> Call[Estimate]:
        path = path_of("tracks", track) + "/measurements"
        return self._send("POST", path, _repeatable(measurement), detail=detail)

    @call
    def push_many(
        self, track: str, measurements: Iterable[Measurement], *, detail: Detail = "full"
    ) -> Call[list[Estimate]]:
        """Apply all of one track's measurements, or none if one is bad."""
        path = path_of("tracks", track) + "/measurements"
        return self._send("POST", path, [_repeatable(row) for row in measurements], detail=detail)

    @call
    def bulk(
        self, rows: Iterable[Measurement], *, profile: str | None = None, detail: Detail = "brief"
    ) -> Call[list[Estimate | Invalid]]:
        """Send rows that each name their `track`. Unknown tracks are created from `profile`."""
        answers: list[Estimate | Invalid] = []
        remaining = map(_repeatable, rows)
        while batch := list(islice(remaining, _ROWS_IN_REQUEST)):
            answers += yield from self._batch(batch, profile=profile, detail=detail)
        return answers

    @call
    def history(
        self,
        track: str,
        *,
        after: int | None = None,
        limit: int | None = None,
        smooth: bool = False,
        detail: Detail = "full",
    ) -> Call[list[Estimate]]:
        path = path_of("tracks", track) + "/history"
        answer = yield from self._send(
            "GET", path, after=after, limit=limit, smooth=smooth, detail=detail
        )
        estimates: list[Estimate] = answer["estimates"]
        return estimates

    @call
    def forecast(
        self, track: str, time: Time | None = None, *, steps: int | None = None
    ) -> Call[Estimate]:
        """The estimate predicted for `time`, or `steps` ahead for a model without time."""
        return self._send("GET", path_of("tracks", track) + "/forecast", time=time, steps=steps)

    @subscription
    def subscribe(
        self, track: str, *, after: int | None = None, detail: Detail = "full"
    ) -> Place[Estimate | Gap]:
        """A track's estimates from now, or from after that `seq`: each once, or else a gap."""
        return Place(self._connection, path_of("tracks", track), {"detail": detail}, after)

    @subscription
    def watch(self, *tracks: str, detail: Detail = "brief") -> Place[Estimate | Gap]:
        """The estimates of these tracks, or of all. After a break comes a gap."""
        which = {"track": tracks} if tracks else {"tracks": "*"}
        return Place(self._connection, MANY_TRACKS, {"detail": detail, **which})

    def _batch(self, rows: list[Measurement], **query: Any) -> Call[list[Estimate | Invalid]]:
        """Send rows, then again those that met a passing failure of the store."""
        backoff = Backoff(self._connection.retry_for)
        path = "/v1/measurements"
        answers = list((yield from self._send("POST", path, rows, backoff=backoff, **query)))
        while failed := [place for place, answer in enumerate(answers) if _may_pass(answer)]:
            if (pause := backoff.next_pause()) is None:
                break
            yield pause
            again = [rows[place] for place in failed]
            retried = yield from self._send("POST", path, again, backoff=backoff, **query)
            for place, answer in zip(failed, retried, strict=True):
                answers[place] = answer
        return answers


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
