"""SBS, the BaseStation text that dump1090 and its kin serve on port 30003."""

import re
from dataclasses import dataclass

from service.feeds.clock import Calendar
from service.feeds.harvest import MOST_TARGETS, Harvest
from service.feeds.lines import LineReader, logged_time, number, unix_time
from service.feeds.recent import Recent
from service.feeds.sensors import SBS, Sensor
from service.feeds.units import FOOT, HOUR, KNOT
from service.files import Row

MESSAGE = re.compile(r"\b(MSG|MLAT|SEL|ID|AIR|STA|CLK),\d?,-?\d*,-?\d*,(~?[0-9A-Fa-f]{6})?,")
_WHOLE = re.compile(r"(?:,[^,]*){21}")
_TIME = re.compile(r"(\d{4})[/-](\d\d?)[/-](\d\d?) (\d\d?):(\d\d):(\d\d(?:\.\d+)?)")
_FIELDS = 22
_GENERATED, _LOGGED, _CALL_SIGN, _ALTITUDE, _SPEED, _COURSE, _LAT, _LON = 6, 8, *range(10, 16)
_FRESH_VELOCITY = 2.0
_ZONE_STEP = HOUR / 4
_CLOCK_ERROR = 120.0


@dataclass
class _Velocity:
    time: float
    fields: Row


class SbsReader(LineReader):
    def __init__(self, harvest: Harvest) -> None:
        super().__init__(harvest, MESSAGE, _WHOLE)
        self._calendar = Calendar(harvest.options.midnight)
        self._velocities: Recent[str, _Velocity] = Recent(MOST_TARGETS)
        self._zone: float | None = None
        self._lead = 0.0

    def _line(self, line: str) -> None:
        harvest = self._harvest
        start = MESSAGE.search(line)
        if start and start[1] not in ("MSG", "MLAT"):
            harvest.other["SBS status lines"] += 1
            return
        fields = line[start.start() :].split(",") if start and start[2] else []
        # A line cut in its longitude would still give a number, so one more field must follow.
        if not start or len(fields) <= _LON + 1 or MESSAGE.search(line, start.end()):
            harvest.skipped["damaged lines"] += bool(line.strip())
            return
        around = line[: start.start()] + ",".join(fields[_FIELDS:]) * (start[1] == "MSG")
        logged = logged_time(around, self._calendar) if around else None
        time = self._time(fields, self._arrived if logged is None else logged)
        if time is None:
            harvest.skipped["with no time"] += 1
        elif sensor := harvest.sensor("sbs", SBS):
            self._message(sensor, start[2].upper() + sensor.suffix, time, fields)

    def _message(self, sensor: Sensor, track: str, time: float, fields: list[str]) -> None:
        harvest = self._harvest
        if fields[_CALL_SIGN]:
            harvest.name(track, fields[_CALL_SIGN].strip("@_ "))
        if (knots := number(fields[_SPEED], 0, 4000)) is not None:
            velocity = self._velocities.put(track, _Velocity(time, {"speed": knots * KNOT}))
            if (course := number(fields[_COURSE], -180, 360)) is not None:
                velocity.fields["course"] = course % 360
        if not (fields[_LAT] or fields[_LON]):
            harvest.other["SBS messages with no position"] += 1
            return
        lat, lon = number(fields[_LAT], -90, 90), number(fields[_LON], -180, 180)
        if lat is None or lon is None:
            harvest.skipped["damaged lines"] += 1
        elif not harvest.is_repeat((track, time, lat, lon)):
            row: Row = {"track": track, "time": time, "lat": lat, "lon": lon}
            if (feet := number(fields[_ALTITUDE].rstrip("H"), -2000, 130_000)) is not None:
                row["alt"] = feet * FOOT
            # Each velocity is used once, or it would count as several measurements.
            last = self._velocities.pop(track, None)
            if last and abs(time - last.time) <= _FRESH_VELOCITY:
                row |= last.fields
            harvest.add(sensor, row)

    def _time(self, fields: list[str], arrived: float | None) -> float | None:
        """The receiver writes its local time. A clock beside it shows the zone."""
        local = _local_time(fields, _GENERATED) or _local_time(fields, _LOGGED)
        if local is None:
            return arrived
        if arrived is None:
            if self._zone is None:
                self._harvest.note("SBS times name no zone, and are read as UTC.")
            return local - (self._zone or 0.0)
        lead = local - arrived
        if self._zone is None:
            zone = _ZONE_STEP * round(lead / _ZONE_STEP)
            self._zone = zone if abs(zone) <= 14 * HOUR and abs(lead - zone) < _CLOCK_ERROR else 0.0
            if self._zone:
                self._harvest.note(f"SBS times are {zone / HOUR:+g} h from UTC, and are corrected.")
        elif abs(abs(lead - self._lead) - HOUR) < _CLOCK_ERROR:  # Summer time began or ended.
            self._zone += HOUR if lead > self._lead else -HOUR
        self._lead = lead
        return local - self._zone


def _local_time(fields: list[str], at: int) -> float | None:
    parts = _TIME.fullmatch(f"{fields[at]} {fields[at + 1]}")
    if parts is None:
        return None
    year, month, day, hours, minutes = map(int, parts.groups()[:5])
    return unix_time(year, month, day, hours * 3600 + minutes * 60 + float(parts[6]))
