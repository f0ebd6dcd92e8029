"""One sensor's rows on their way to the outbox: labelled ones as they are, and plots in scans."""

import json
from collections.abc import Callable

from service.feeds import configuring
from service.feeds.sensors import Config, Sensor
from service.files import FileError, Row
from service.files.scans import Scan, Scanner
from service.listen.job import Job
from service.listen.outbox import Outbox, Route

_OF_TRACKERS = ("max_speed", "detection_probability", "clutter", "max_coast", "confirm")
_OF_BOTH = ("sensor", "sensors", "history", "ttl", "max_future")
# A track cannot be given a site later, so a radar's first rows wait while it may yet name one.
_WAIT_FOR_SERVICE_MESSAGE = 1.0
_SLOWEST_TURN = 13.0
_MOST_HELD = 20_000
_LATEST_PLOT = 0.5


class Lane:
    def __init__(self, sensor: Sensor, job: Job, outbox: Outbox, say: Callable[[str], None]):
        self._sensor, self._job, self._outbox, self._say = sensor, job, outbox, say
        self._held: list[Row] = []
        self._began: float | None = None
        self._heard = 0.0
        self._site = sensor.site
        self._tracks: Route | None = None
        self._tracker: Route | None = None
        self._scanner: Scanner[None] | None = None
        self._left_out: frozenset[str] = frozenset()

    def add(self, rows: list[Row], now: float) -> None:
        self._held += rows
        self._began, self._heard = now if self._began is None else self._began, now
        if not self._should_wait(now):
            self._pass_on()

    def settle(self, now: float | None) -> None:
        """Let go of what has waited long enough by now; with None, of everything."""
        if self._held and (now is None or not self._should_wait(now)):
            self._pass_on()
        scanner = self._scanner
        if scanner and (now is None or now - self._heard > (scanner.period or 0) + _LATEST_PLOT):
            self._send_scans(scanner.close())

    def _should_wait(self, now: float) -> bool:
        sensor, held = self._sensor, self._held
        if self._tracks or sensor.kind.scan_period is None or len(held) > _MOST_HELD:
            return False
        waited = now - (self._began or now)
        if (
            max(waited, held[-1]["time"] - held[0]["time"]) > _SLOWEST_TURN
            or "range" not in held[0]
        ):
            return False
        has_plots = self._job.associate or any("track" not in row for row in held)
        if has_plots and not (self._job.scan_period or sensor.scan_period):
            return True
        return not sensor.site and (sensor.may_name_site or waited < _WAIT_FOR_SERVICE_MESSAGE)

    def _pass_on(self) -> None:
        rows, self._held = self._held, []
        if self._tracks is None or self._site != self._sensor.site:
            self._tracks = self._configure()
        for name in self._left_out:
            for row in rows:
                row.pop(name, None)
        labelled = [] if self._job.associate else [row for row in rows if "track" in row]
        if len(labelled) < len(rows):
            self._scan([row for row in rows if self._job.associate or "track" not in row])
        if prefix := self._job.prefix:
            for row in labelled:
                row["track"] = prefix + row["track"]
        if labelled:
            self._outbox.add(self._tracks, labelled)

    def _configure(self) -> Route:
        sensor, given = self._sensor, self._job.config
        self._site = sensor.site
        if sensor.name.startswith("rows") and ("sensor" in given or "sensors" in given):
            sensors = {key: given[key] for key in ("sensor", "sensors") if key in given}
            self._left_out = frozenset() if "sensors" in given else frozenset(["sensor"])
        else:
            sensors = {"sensor": configuring.sensor_config(sensor, given)}
            self._left_out = configuring.fields_left_out(sensors["sensor"]) | {"sensor"}
            try:
                configuring.require_a_match([sensor], {"sensor": given.get("sensor")})
            except FileError:
                self._say(f"The sensor in --config is not of the type of {sensor.name}.")
        self._say(f"Reading {sensor.name} ({sensor.kind.title}) as {json.dumps(sensors)}")
        rest = {k: v for k, v in configuring.track_config(given).items() if k not in _OF_TRACKERS}
        return Route(sensors | {"ttl": sensor.kind.ttl} | rest)

    def _scan(self, plots: list[Row]) -> None:
        if self._scanner is None:
            sensor = self._sensor
            period = self._job.scan_period or sensor.scan_period or sensor.kind.scan_period
            self._scanner, self._tracker = Scanner(period), self._tracker_route()
            every = f", in scans of {period:g} s" if period else ""
            self._say(f"Its plots go to the tracker {self._tracker.tracker}{every}.")
        self._send_scans([scan for plot in plots for scan in self._scanner.add(plot, None)])

    def _tracker_route(self) -> Route:
        assert self._tracks is not None
        config: Config = {"max_speed": self._sensor.kind.max_speed}
        config |= {key: value for key, value in self._tracks.config.items() if key in _OF_BOTH}
        config |= {key: value for key, value in self._job.config.items() if key in _OF_TRACKERS}
        return Route(config, self._job.prefix + self._sensor.name)

    def _send_scans(self, scans: list[Scan[None]]) -> None:
        if scans and self._tracker:
            self._outbox.add(self._tracker, [scan.body() for scan in scans])
