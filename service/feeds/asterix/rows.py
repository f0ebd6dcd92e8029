"""Targets to rows: their sensor, their date, their track and their name."""

from service.feeds.asterix import items
from service.feeds.asterix.antenna import Antenna
from service.feeds.asterix.records import Record
from service.feeds.asterix.tables import Edition
from service.feeds.asterix.targets import READINGS, Target
from service.feeds.clock import UNDATED, Calendar
from service.feeds.harvest import MOST_TARGETS, Harvest
from service.feeds.numbers import TrackNumbers
from service.feeds.options import Site
from service.feeds.recent import Recent
from service.feeds.sensors import Kind, Sensor, local
from service.feeds.units import moved
from service.files import Row

# Trackers drop a track after a few missed turns, and may then give its number to another.
_LONGEST_SILENCE = 90.0
_FORMS = ("polar", "geodetic", "xy")


class Rows:
    """One for a whole feed, since redundant links carry the same sources."""

    def __init__(self, harvest: Harvest) -> None:
        self._harvest = harvest
        self._calendar = Calendar(harvest.options.midnight)
        self._numbers = TrackNumbers(_LONGEST_SILENCE)
        self._antennas: Recent[bytes, Antenna] = Recent(1024)
        self._call_signs: Recent[str, bytes] = Recent(MOST_TARGETS)
        self._has_pressure_altitude: Recent[str, bool] = Recent(MOST_TARGETS)
        self._sensors: dict[tuple[int, bytes, str], Sensor] = {}

    def add(
        self, category: int, edition: Edition, records: list[Record], arrived: float | None
    ) -> None:
        source, reading = b"\0\0", READINGS.get(edition[0])
        for record in records:
            source = record.get("010", source)
            if reading is None:
                self._service_message(source, record)
            elif target := reading(record):
                self._target(category, source, target, arrived)
            else:
                self._harvest.other[f"CAT{category:03} service messages"] += 1

    def _service_message(self, source: bytes, record: Record) -> None:
        self._harvest.other["CAT034 service messages"] += 1
        antenna = self._antenna(source)
        antenna.hear(record)
        if sensor := self._sensors.get((48, source, "polar")):
            antenna.describe(sensor)

    def _antenna(self, source: bytes) -> Antenna:
        return self._antennas.get(source) or self._antennas.put(source, Antenna())

    def _target(self, category: int, source: bytes, target: Target, arrived: float | None) -> None:
        harvest, number = self._harvest, target.number
        place = target.polar or target.geodetic or target.cartesian
        key = category, source, "polar" if target.polar else "geodetic" if target.geodetic else "xy"
        time = arrived if target.time is None else self._calendar.dated(target.time, arrived)
        if harvest.is_repeat((category, time, place, number, target.address)):
            return
        if target.set_aside or place is None or time is None:
            missing = "with no position" if place is None else "with no time"
            harvest.skipped[target.set_aside or missing] += 1
        elif target.geodetic and not (abs(place[0]) <= 90 and abs(place[1]) <= 180):
            harvest.skipped["with an impossible position"] += 1
        elif sensor := self._sensors.get(key) or self._new_sensor(key, target.kind):
            if target.begins and number is not None:
                self._numbers.end(sensor, number)
            harvest.add(sensor, self._row(sensor, target, time))
            if target.polar and sensor.scan_period is None:
                antenna = self._antenna(source)
                antenna.see(time, place[1])
                antenna.describe(sensor)
        if target.ends and number is not None:
            for form in _FORMS:
                if ended := self._sensors.get((category, source, form)):
                    self._numbers.end(ended, number)

    def _new_sensor(self, key: tuple[int, bytes, str], kind: Kind) -> Sensor | None:
        category, source, form = key
        # An aircraft reports its own position, whichever ground station hears it.
        name = "021" if category == 21 else f"{category:03}-{source[0]}-{source[1]}"
        if category != 21 and name in self._harvest.sensors:
            name += f"-{form}"
        if form == "xy" and not self._harvest.options.site_of(name):
            kind = local(kind)
        if sensor := self._harvest.sensor(name, kind):
            self._sensors[key] = sensor
        if not self._calendar.has_date:
            self._harvest.note(UNDATED)
        return sensor

    def _row(self, sensor: Sensor, target: Target, time: float) -> Row:
        row: Row = {"time": time}
        altitude = target.pressure_altitude
        if target.number is not None:
            track = self._numbers.track(sensor, target.number, time, target.address)
        else:
            track = target.address + sensor.suffix if target.address else ""
        if track:
            row["track"] = track
            if target.call_sign and target.call_sign != self._call_signs.get(track):
                self._call_signs.put(track, target.call_sign)
                self._harvest.name(track, items.call_sign(target.call_sign))
        if target.height is not None:
            # The two differ by hundreds of metres, so a track keeps to the one that it has.
            if altitude is not None:
                self._has_pressure_altitude.put(track, bool(track))
            elif not self._has_pressure_altitude.get(track):
                altitude = target.height
        _place(row, target, sensor.site, altitude)
        return row


def _place(row: Row, target: Target, site: Site | None, altitude: float | None) -> None:
    turn = 0.0
    if target.polar:
        row["range"], row["bearing"] = target.polar
    elif target.geodetic:
        row["lat"], row["lon"] = target.geodetic
    elif target.cartesian and site:
        row["lat"], row["lon"], turn = moved(site.lat, site.lon, *target.cartesian)
    elif target.cartesian:
        row["x"], row["y"] = target.cartesian
    if altitude is not None:
        row["z" if "x" in row else "alt"] = altitude
    if target.polar:
        if target.range_rate is not None:
            row["range_rate"] = target.range_rate
        return
    if target.velocity:
        row["speed"], row["course"] = target.velocity[0], (target.velocity[1] + turn) % 360
    if target.accuracy:
        row["accuracy"] = target.accuracy
