"""Listen until the source ends or a signal comes, then send what is left."""

import threading
import time
from collections import Counter, defaultdict
from urllib.parse import urlsplit

from service.feeds.decoder import Decoder
from service.feeds.harvest import listed
from service.feeds.sensors import Sensor
from service.files import Row
from service.listen.delivery import Delivery
from service.listen.display import Display
from service.listen.job import Job, ListenError
from service.listen.lanes import Lane
from service.listen.naming import Naming
from service.listen.outbox import Outbox
from service.listen.streams import StandardInput, Tcp
from service.listen.udp import Udp

_TICK = 0.2
# Within the 10 s that Docker allows between its signal and its kill.
_LAST_SENDING, _TIDYING = 6.0, 2.0


class Listener:
    def __init__(self, job: Job, stop: threading.Event) -> None:
        self._job, self._stop = job, stop
        self._display = display = Display()
        self._decoder = Decoder(job.options)
        self._harvest = self._decoder.harvest
        self._source = self._open_source()
        self._outbox = Outbox(job.queue)
        self._delivery = Delivery(job, self._outbox, Naming(self._harvest, job.prefix), display.say)
        self._lanes: dict[Sensor, Lane] = {}
        self._read = 0
        self._notes_said = 0
        self._is_dropping = False

    def run(self) -> None:
        self._display.say(f"{self._source.greeting}. Ctrl-C stops.")
        self._delivery.start()
        try:
            self._listen()
        finally:
            self._source.close()
        self._sort()
        for lane in self._lanes.values():
            lane.settle(None)
        self._send_the_rest()
        self._summarise()

    def _open_source(self) -> Udp | Tcp | StandardInput:
        job = self._job
        if job.source == "-":
            return StandardInput(self._decoder)
        try:
            parts = urlsplit(job.source.replace("://@", "://"))
            host, port = parts.hostname, parts.port
            (host or "").encode("idna")
        except ValueError:
            host = port = None
        if port is not None and parts.scheme == "udp":
            return Udp(host or "0.0.0.0", port, job.interface, self._decoder)
        if port and host and parts.scheme == "tcp":
            return Tcp(host, port, self._decoder, self._display.say)
        raise ListenError(f"Got {job.source!r}, expected udp://HOST:PORT, tcp://HOST:PORT or -")

    def _listen(self) -> None:
        source, due = self._source, 0.0
        while not (self._stop.is_set() or source.has_ended):
            # A stream waits for a slow service, and a file for one that is away too.
            waits = source.is_recorded or (source.can_wait and not self._delivery.is_away)
            is_held_up = waits and not self._outbox.wait_for_room(_TICK)
            is_idle = not is_held_up and not source.pump(_TICK)
            now = time.monotonic()
            if now >= due and not (source.is_recorded or is_held_up):
                self._decoder.settle(time.time() if is_idle else None)
                self._sort()
                for lane in self._lanes.values():
                    lane.settle(now)
            self._sort()
            if not waits:
                self._outbox.trim()
            if now >= due:
                due = now + _TICK
                self._report()

    def _sort(self) -> None:
        rows: dict[Sensor, list[Row]] = defaultdict(list)
        for sensor, row in self._harvest.take():
            rows[sensor].append(row)
        for sensor, its_rows in rows.items():
            if sensor not in self._lanes:
                self._lanes[sensor] = Lane(sensor, self._job, self._outbox, self._display.say)
            self._read += len(its_rows)
            self._lanes[sensor].add(its_rows, time.monotonic())

    def _report(self) -> None:
        if failure := self._delivery.failure:
            raise failure
        for note in list(self._harvest.notes)[self._notes_said :]:
            self._display.say(note)
            self._notes_said += 1
        was_dropping, self._is_dropping = self._is_dropping, self._outbox.is_overflowing
        if self._is_dropping and not was_dropping:
            self._display.say(
                f"The queue is full at {self._job.queue:,} rows: dropping the oldest."
            )
        self._display.show(self._counts(), time.monotonic())

    def _counts(self) -> str:
        counts = {
            "read": self._read,
            "sent": sum(list(self._delivery.statuses.values())),
            "queued": self._outbox.rows,
            "dropped": self._outbox.dropped,
            "set aside": self._set_aside(in_bytes=False),
        }
        rare = {
            "refused": self._delivery.statuses["invalid"],
            "bytes unread": self._set_aside(in_bytes=True),
            "datagrams lost": self._source.lost,
        }
        counts |= {name: count for name, count in rare.items() if count}
        line = ", ".join(f"{count:,} {name}" for name, count in counts.items())
        return line + "; the service is away" * self._delivery.is_away

    def _set_aside(self, in_bytes: bool) -> int:
        skipped = list(self._harvest.skipped.items())
        return sum(count for reason, count in skipped if ("bytes" in reason) == in_bytes)

    def _send_the_rest(self) -> None:
        deadline = None
        while not self._outbox.wait_until_sent(_TICK):
            self._report()
            if self._stop.is_set():
                deadline = deadline or time.monotonic() + _LAST_SENDING
                if time.monotonic() > deadline:
                    break
        self._report()
        self._delivery.end(_TIDYING if self._stop.is_set() else None)

    def _summarise(self) -> None:
        say = self._display.say
        say(f"{self._counts()}.")
        if statuses := Counter(dict(self._delivery.statuses)):
            say(f"Answers: {listed(+statuses)}.")
        for account in self._harvest.accounts():
            say(account)
        if unsent := self._outbox.rows:
            say(f"Dropped from the queue, since the service did not take them in time: {unsent:,}.")
        if self._source.has_ended and not self._read:
            raise ListenError("The input held no usable position")
