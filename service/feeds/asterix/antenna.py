"""Where a radar stands and how fast it turns, from category 034 or else from its plots."""

from statistics import median

from service.feeds.asterix import items
from service.feeds.asterix.records import Record
from service.feeds.options import Site
from service.feeds.sensors import Sensor
from service.feeds.units import DAY

_NORTH_MARKER = b"\1"
_FASTEST_TURN, _SLOWEST_TURN = 0.2, 30.0
_ENOUGH_PAIRS = 15


class Antenna:
    def __init__(self) -> None:
        self._site: Site | None = None
        self._period: float | None = None
        self._has_spoken = False
        self._north_markers = 0
        self._north: float | None = None
        self._plot = (0.0, 0.0)
        self._guesses: list[float] = []

    def hear(self, record: Record) -> None:
        self._has_spoken = True
        if self._site is None and (item := record.get("120")):
            lat, lon = items.pair(item[2:], 180 / 2**23)
            if abs(lat) <= 90 and (lat or lon):
                self._site = Site(round(lat, 6), round(lon, 6), float(items.signed(item[:2])))
        if item := record.get("041"):
            self._turns_in(items.unsigned(item) / 128)
        if record.get("000") == _NORTH_MARKER:
            self._north_markers += 1
            time = items.time_of_day(record.get("030"))
            if time is not None and self._north is not None:
                self._turns_in((time - self._north) % DAY)
            self._north = time

    def see(self, time: float, bearing: float) -> None:
        """Two plots in a row show the rate, unless a whole turn lies between them."""
        elapsed, turned = time - self._plot[0], (bearing - self._plot[1]) % 360
        if 0 < elapsed < _SLOWEST_TURN and turned < 10:
            return
        self._plot = time, bearing
        if elapsed > 0 and turned > 0:
            self._guesses.append(elapsed * 360 / turned)
        if len(self._guesses) == _ENOUGH_PAIRS:
            self._turns_in(median(self._guesses))
            self._guesses.clear()

    def describe(self, sensor: Sensor) -> None:
        sensor.site = sensor.site or self._site
        sensor.scan_period = self._period
        sensor.may_name_site = self._has_spoken and not sensor.site and self._north_markers < 2

    def _turns_in(self, period: float) -> None:
        if self._period is None and _FASTEST_TURN <= period <= _SLOWEST_TURN:
            self._period = round(period, 3)
