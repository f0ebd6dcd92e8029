"""A marine radar's tracked targets: TLL on the Earth, and TTM from the ship."""

import math

from service.feeds.harvest import Harvest
from service.feeds.lines import number
from service.feeds.nmea.merging import Merger
from service.feeds.nmea.own_ship import Bridge
from service.feeds.nmea.sentences import Sentence, position, time_of_day, velocity
from service.feeds.nmea.timekeeping import StreamClock
from service.feeds.sensors import LONE_MARINE_RADAR, MARINE_RADAR
from service.feeds.units import HOUR, NAUTICAL_MILE, moved
from service.files import Row

_UNITS = {"N": NAUTICAL_MILE, "": NAUTICAL_MILE, "K": 1000.0, "S": 1609.344}
_BEARING_STD = math.radians(LONE_MARINE_RADAR.noise["bearing_std"])
_OLDEST_FIX = 30.0


class RadarTargets:
    def __init__(self, harvest: Harvest, clock: StreamClock, bridge: Bridge) -> None:
        self._harvest = harvest
        self._clock = clock
        self._bridge = bridge
        self._numbers = bridge.target_numbers
        self.plots = Merger({"TLL", "TTM"}, self._emit)

    def read(self, sentence: Sentence, arrived: float | None) -> None:
        fields, is_ttm = sentence.fields, sentence.kind == "TTM"
        name, status, of_day = (fields[at] for at in ((11, 12, 14) if is_ttm else (6, 8, 7)))
        if not (fields[1].isdecimal() and len(fields[1]) <= 5):
            self._harvest.skipped["damaged sentences"] += 1
            return
        target = fields[1].zfill(2)
        if status == "L":
            self._lose(target)
            return
        seconds = time_of_day(of_day)
        time = self._clock.now(arrived) if seconds is None else self._clock.dated(seconds, arrived)
        row = self._ttm(fields, time) if is_ttm else position(fields, 2) or "with no position"
        if isinstance(row, str) or time is None:
            self._harvest.skipped[row if isinstance(row, str) else "with no time"] += 1
            return
        row = {"time": time, "name": name, **row}
        self.plots.add(target, sentence.kind, row, sentence.arrived, seconds is not None)

    def _ttm(self, fields: list[str], time: float | None) -> Row | str:
        """The row, or why there is none."""
        unit = _UNITS.get(fields[10])
        distance, bearing = number(fields[2], 0, 1000), number(fields[3], 0, 360)
        if unit is None or distance is None or bearing is None:
            return "with no position"
        if fields[4] == "R":
            if self._bridge.heading is None:
                return "with a relative bearing, and no heading from the ship"
            bearing += self._bridge.heading
        row: Row = {"range": distance * unit, "bearing": bearing % 360}
        fix = self._bridge.fix
        if site := self._harvest.options.site_of("arpa"):
            row["from"] = site.lat, site.lon
        elif fix and time is not None and abs(time - fix["time"]) <= _OLDEST_FIX:
            row["from"] = fix["lat"], fix["lon"]
        # A target that is being acquired has no velocity yet, and a relative one is not its own.
        if fields[12] != "Q" and fields[7] == "T":
            row |= velocity(fields[5], unit / HOUR, fields[6])
        return row

    def _lose(self, target: str) -> None:
        self._harvest.skipped["of targets that the radar has lost"] += 1
        self.plots.close(target)
        for name in ("arpa", "arpa-local"):
            if sensor := self._harvest.sensors.get(name):
                self._numbers.end(sensor, target)

    def _emit(self, target: str, row: Row) -> None:
        harvest, name, origin = self._harvest, row.pop("name"), row.pop("from", None)
        if "lat" in row or origin:
            sensor = harvest.sensor("arpa", MARINE_RADAR)
            distance, bearing = row.pop("range", None), math.radians(row.pop("bearing", 0))
            if "lat" not in row:  # TLL's position is the finer one.
                east, north = distance * math.sin(bearing), distance * math.cos(bearing)
                row["lat"], row["lon"], _ = moved(origin[0], origin[1], east, north)
            if distance:
                row["accuracy"] = distance * _BEARING_STD
        elif self._bridge.fix:
            harvest.skipped["TTM targets while the ship had no fix"] += 1
            return
        else:
            sensor = harvest.sensor("arpa-local", LONE_MARINE_RADAR)
        if sensor:
            track = self._numbers.track(sensor, target, row["time"], None)
            harvest.name(track, name)
            harvest.add(sensor, {"track": track, **row})
