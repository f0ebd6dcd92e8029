"""AIS: sentences to messages, which pyais decodes, and those to rows and names."""

import re
from typing import Any, NamedTuple

from service.feeds.harvest import Harvest
from service.feeds.lines import unix_time
from service.feeds.nmea.sentences import Sentence
from service.feeds.nmea.timekeeping import StreamClock
from service.feeds.recent import Recent
from service.feeds.sensors import AIS
from service.feeds.units import KNOT
from service.files import Row

_PAYLOAD = re.compile(r"[0-W`-w]{1,200}")
_REPORTS, _NAMES, _BASE_STATION, _LONG_RANGE = (1, 2, 3, 9, 18, 19, 27), (5, 19, 24), 4, 27
# The characters up to the last field that is read. Receivers often drop what follows.
_SHORTEST = {1: 24, 2: 24, 3: 24, 4: 14, 5: 39, 9: 23, 18: 24, 19: 44, 24: 26, 27: 16}
_LONG_RANGE_ACCURACY = 100.0  # It is rounded to a tenth of a minute.


class Message(NamedTuple):
    kind: int
    content: Any
    logged: float | None
    arrived: float | None

    @property
    def second(self) -> int | None:
        second = getattr(self.content, "second", None) if self.kind in _REPORTS else None
        return second if second is not None and second < 60 else None

    @property
    def station_time(self) -> float | None:
        at = self.content
        if self.kind != _BASE_STATION or at.year < 1990 or at.hour > 23 or at.minute > 59:
            return None
        of_day = at.hour * 3600 + at.minute * 60 + at.second
        return unix_time(at.year, at.month, at.day, of_day) if at.second < 60 else None


class Assembler:
    """The sentences of long messages interleave, and only the first may have a time."""

    def __init__(self, harvest: Harvest) -> None:
        self._harvest = harvest
        self._open: Recent[tuple[str, ...], list[Sentence]] = Recent(256)

    def add(self, sentence: Sentence) -> Message | None:
        talker, total, part, sequence, channel, payload = sentence.fields[:6]
        is_numbered = len(total) == len(part) == 1 and "1" <= part <= total <= "9"
        if not (is_numbered and _PAYLOAD.fullmatch(payload)):
            self._harvest.skipped["damaged sentences"] += 1
            return None
        if total == "1":
            return self._decode([sentence])
        key: tuple[str, ...] = (talker, total, sequence, channel, sentence.station)
        if part != "1" and key not in self._open:  # Often only the first part names its station.
            key = next((other for other in reversed(self._open) if other[:4] == key[:4]), key)
        parts = self._open.pop(key, [])
        if int(part) != len(parts) + 1:
            self._lost(len(parts) + (part != "1"))
            if part != "1":
                return None
            parts = []
        parts.append(sentence)
        if part == total:
            return self._decode(parts)
        self._open.put(key, parts)
        return None

    def finish(self) -> None:
        self._lost(sum(map(len, self._open.values())))
        self._open.clear()

    def _lost(self, parts: int) -> None:
        if parts:
            self._harvest.skipped["parts of AIS messages whose other parts are missing"] += parts

    def _decode(self, parts: list[Sentence]) -> Message | None:
        # Loading pyais takes longer than reading most files of other formats.
        from pyais import decode
        from pyais.exceptions import AISBaseException

        payload = "".join(part.fields[5] for part in parts)
        kind = ord(payload[0]) - (48 if payload[0] <= "W" else 56)
        if kind not in _REPORTS:
            self._harvest.other[f"AIS messages of type {kind}"] += 1
        if kind not in _SHORTEST:
            return None
        try:
            if len(payload) < _SHORTEST[kind]:
                raise ValueError
            content = decode(f"!AIVDM,1,1,,A,{payload[:72]},0*00")
        except (AISBaseException, ValueError):
            self._harvest.skipped["damaged AIS messages"] += 1
            return None
        logged = next((part.logged for part in parts if part.logged is not None), None)
        return Message(kind, content, logged, parts[0].arrived)


def read_message(
    message: Message, arrived: float | None, clock: StreamClock, harvest: Harvest
) -> None:
    kind, content = message.kind, message.content
    track = f"{content.mmsi:09}"
    if (time := message.station_time) is not None:
        clock.set_by_station(content.mmsi, time, arrived)
    if kind in _NAMES:
        harvest.name(track, (getattr(content, "shipname", None) or "").partition("@")[0])
    if kind not in _REPORTS:
        return
    time = message.logged
    if time is None:
        time = clock.of_report(content.mmsi, message.second, arrived)
    if abs(content.lat) > 90 or abs(content.lon) > 180:
        harvest.skipped["with no position"] += 1
    elif time is None:
        harvest.skipped["with no time"] += 1
    elif not harvest.is_repeat((track, time, content.lat, content.lon)):
        row: Row = {"track": track, "time": time, "lat": content.lat, "lon": content.lon}
        if content.speed < {9: 1023, _LONG_RANGE: 63}.get(kind, 102.3):
            row["speed"] = content.speed * KNOT
            if content.course < 360:
                row["course"] = float(content.course)
        if kind == _LONG_RANGE:
            row["accuracy"] = _LONG_RANGE_ACCURACY
        if sensor := harvest.sensor("ais", AIS):
            harvest.add(sensor, row)
