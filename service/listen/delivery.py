"""Send the outbox to the service, each batch until it is acknowledged."""

import hashlib
import threading
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

import orjson

from service.listen.job import Job, ListenError
from service.listen.naming import Naming
from service.listen.outbox import Batch, Outbox, Route
from steadytrack import Client, ClientError, ServiceError

_FIRST_PAUSE, _LONGEST_PAUSE = 0.1, 2.0
# A trickle is gathered for this long, so that each row does not cost a request and a sync.
_GATHERING = 0.05
_REASONS_SHOWN = 10
_REFUSED = (400, 413, 422)


class Delivery(threading.Thread):
    def __init__(self, job: Job, outbox: Outbox, naming: Naming, say: Callable[[str], None]):
        super().__init__(daemon=True)
        self._client = Client(job.url, api_key=job.api_key, timeout=30, retry_for=0)
        self._outbox, self._naming, self._say = outbox, naming, say
        self._names: dict[Route, str] = {}
        self._reasons_shown = 0
        self._is_ending = threading.Event()
        self.statuses: Counter[str] = Counter()
        self.is_away = False
        self.failure: BaseException | None = None

    def run(self) -> None:
        try:
            self._persist(lambda: next(iter(self._client.profiles()), None))
            while not self._is_ending.is_set():
                if batch := self._outbox.take(timeout=0.2):
                    self._persist(partial(self._send, batch))
                    self._outbox.done()
                self._persist(partial(self._naming.send, self._client))
                if not self._outbox.has_a_full_batch:
                    self._is_ending.wait(_GATHERING)
            self._tidy()
        except BaseException as error:
            self.failure = error
        finally:
            self._client.close()

    def end(self, timeout: float | None) -> None:
        self._is_ending.set()
        self.join(timeout)

    def _tidy(self) -> None:
        with suppress(ClientError):
            self._naming.send(self._client)
            for route, name in self._names.items():
                if not route.tracker:
                    self._client.delete_profile(name)

    def _persist(self, call: Callable[[], object]) -> None:
        """The service knows a whole request that is sent again, so none applies twice."""
        pause = _FIRST_PAUSE
        while True:
            try:
                call()
                break
            except ClientError as error:
                _require_passing(error)
                if not self.is_away:
                    self._say(f"The service is away: {error}. Rows are queued until it is back.")
                self.is_away = True
            if self._is_ending.wait(pause):
                raise ListenError("The service is away")
            pause = min(2 * pause, _LONGEST_PAUSE)
        if self.is_away:
            self._say("The service is back.")
        self.is_away = False

    def _send(self, batch: Batch) -> None:
        send = self._send_scans if batch.route.tracker else self._send_rows
        try:
            send(self._name_of(batch.route), batch.items)
        except ServiceError as error:
            if error.status != 404 or self._names.pop(batch.route, None) is None:
                raise
            # Someone has deleted the profile or the tracker, or the store is a new one.
            send(self._name_of(batch.route), batch.items)

    def _send_rows(self, profile: str, rows: list[dict[str, Any]]) -> None:
        answers: list[Any] = self._client.bulk(rows, profile=profile)
        statuses = Counter([answer["status"] for answer in answers])
        if statuses["invalid"]:
            answered = zip(rows, answers, strict=True)
            errors = [(row, answer["error"]) for row, answer in answered if "error" in answer]
            for _, error in errors:
                if error["status"] >= 500 or error["status"] == 404:
                    raise ServiceError(error["status"], orjson.dumps(error))
            for row, error in errors:
                self._refused(f"A row of {row['track']!r}", error["detail"])
        self.statuses += statuses
        started = [a["track"] for a in answers if a.get("seq") == 1] if statuses["started"] else []
        self._naming.answered({row["track"] for row in rows}, started)

    def _send_scans(self, tracker: str, scans: list[dict[str, Any]]) -> None:
        bodies: list[Any] = scans
        try:
            answers = self._client.push_scans(tracker, bodies)
        except ServiceError as error:
            if error.status not in _REFUSED:
                raise
            if len(scans) == 1:
                self._refused("A scan", error.problem["detail"])
                self.statuses["invalid"] += len(scans[0]["detections"])
            else:  # One bad scan refuses them all.
                self._send_scans(tracker, scans[: len(scans) // 2])
                self._send_scans(tracker, scans[len(scans) // 2 :])
            return
        for answer in answers:
            status = "in scans" if answer["status"] == "applied" else answer["status"]
            self.statuses[status] += len(answer["assignments"])

    def _refused(self, what: str, reason: str) -> None:
        self._reasons_shown += 1
        if self._reasons_shown <= _REASONS_SHOWN:
            self._say(f"{what} was refused: {reason}")

    def _name_of(self, route: Route) -> str:
        if route not in self._names:
            try:
                self._names[route] = self._put(route)
            except ServiceError as error:
                if error.status in _REFUSED:
                    raise ListenError(f"--config: {error.problem['detail']}") from None
                raise
        return self._names[route]

    def _put(self, route: Route) -> str:
        # Named after its content, so that a listener that is killed leaves only one behind.
        digest = hashlib.sha256(orjson.dumps(route.config)).hexdigest()
        if route.tracker is None:
            self._client.put_profile(name := f"listen-{digest[:16]}", route.config)
            return name
        try:
            self._client.put_tracker(name := route.tracker, route.config)
        except ServiceError as error:
            if error.status != 409:
                raise
            self._client.put_tracker(name := f"{route.tracker}-{digest[:6]}", route.config)
            self._say(f"The tracker {route.tracker} has other settings, so {name} takes the plots.")
        return name


def _require_passing(error: ClientError) -> None:
    if isinstance(error, ServiceError) and error.status < 500 and error.status not in (408, 429):
        advice = ". Give a key that may write with --api-key" * (error.status in (401, 403))
        raise ListenError(f"The service refused: {error}{advice}") from None
