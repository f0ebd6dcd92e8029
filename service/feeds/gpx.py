"""GPX 1.0 and 1.1, as a stream. No entity is expanded, and damage costs only its own point."""

import datetime
import re
from xml.parsers import expat

from service.feeds.harvest import MOST_TARGETS, Harvest
from service.feeds.lines import number
from service.feeds.recent import Recent
from service.feeds.sensors import GPX
from service.files import Row

_FOOTING = re.compile(rb"<(?:\w{1,16}:)?trk(?:pt)?[\s>]")
_LONGEST_MARKUP = 1 << 20
_LONGEST_TEXT = 256
_DEEPEST = 64
_PLANS = {"rtept": "points of a planned route, which have no times", "wpt": "waypoints"}
_RANGES = {"ele": (-12_000, 1e6), "speed": (0, 1e4), "course": (0, 360), "hdop": (0.01, 99)}


class GpxReader:
    def __init__(self, harvest: Harvest) -> None:
        self._harvest = harvest
        self._encoding: str | None = None
        self._parser: expat.XMLParserType | None = None
        self._unparsed = b""
        self._given = 0
        self._path: list[str] = []
        self._text = ""
        self._point: dict[str, str] = {}
        self._name = ""
        self._track: str | None = None
        self._namesakes: Recent[str, int] = Recent(MOST_TARGETS)
        self._begin(b"")

    def read(self, data: bytes, arrived: float | None, is_datagram: bool) -> None:
        while data:
            if self._parser is None:
                data = self._unparsed + data
                footing = _FOOTING.search(data)
                if footing is None:
                    self._unparsed = data[-32:]
                    return
                data = data[footing.start() :]
                self._begin(b"<gpx><trkseg>" if b"trkpt" in footing[0] else b"<gpx>")
            data = self._parse(data)

    def settle(self, arrived: float | None) -> None:
        if arrived is None and self._parser and "trkpt" in self._path:
            self._harvest.skipped["places where the XML is damaged"] += 1

    def _begin(self, opening: bytes) -> None:
        self._parser = parser = expat.ParserCreate(self._encoding)
        parser.XmlDeclHandler = self._declared
        parser.StartDoctypeDeclHandler = self._refuse
        parser.StartElementHandler = self._opened
        parser.EndElementHandler = self._closed
        parser.CharacterDataHandler = self._characters
        self._path, self._unparsed, self._given = [], b"", len(opening)
        parser.Parse(opening)

    def _parse(self, data: bytes) -> bytes:
        """Returns what follows any damage."""
        parser = self._parser
        assert parser is not None
        self._given += len(data)
        data, new = self._unparsed + data, data
        try:
            parser.Parse(new)
            waiting = self._given - parser.CurrentByteIndex
            if waiting < _LONGEST_MARKUP:
                self._unparsed = data[max(len(data) - waiting, 0) :]
                return b""
        except (expat.ExpatError, ValueError, LookupError):
            waiting = self._given - parser.ErrorByteIndex
        # Reading that began again inside a track meets end tags that it has not seen open.
        if self._path[-1:] != ["gpx"]:
            self._harvest.skipped["places where the XML is damaged"] += 1
        self._parser, self._unparsed = None, b""
        rest = data[max(len(data) - waiting, 0) :]
        return rest[1:] if len(rest) == len(data) else rest

    def _declared(self, version: str | None, encoding: str | None, standalone: int) -> None:
        is_latin = (encoding or "").lower().startswith(("iso-8859", "windows-125"))
        self._encoding = "ISO-8859-1" if is_latin else None

    def _refuse(self, *_: object) -> None:
        raise ValueError("A document type could declare entities")

    def _opened(self, tag: str, attributes: dict[str, str]) -> None:
        name = tag.rpartition(":")[2]
        if len(self._path) == _DEEPEST:
            raise ValueError("Elements are being left open")
        self._path.append(name)
        self._text = ""
        if name == "trkpt":
            self._point = {key: attributes.get(key, "") for key in ("lat", "lon")}
        elif name == "trk":
            self._name, self._track = "", None
        elif name in _PLANS:
            self._harvest.other[_PLANS[name]] += 1

    def _characters(self, text: str) -> None:
        self._text = (self._text + text).lstrip()[:_LONGEST_TEXT]

    def _closed(self, tag: str) -> None:
        name = self._path.pop()
        if name == "trkpt":
            self._add(self._point)
        elif name == "name" and self._path[-1:] == ["trk"]:
            self._name = self._text
        elif (name in _RANGES or name in ("time", "fix")) and "trkpt" in self._path:
            self._point.setdefault(name, self._text.strip())

    def _add(self, point: dict[str, str]) -> None:
        harvest = self._harvest
        time = _time(point.get("time", ""))
        # Some programs write numbers as their locale does.
        point = {name: text.replace(",", ".") for name, text in point.items()}
        lat, lon = number(point["lat"], -90, 90), number(point["lon"], -180, 360)
        if lat is None or lon is None or point.get("fix") == "none":
            harvest.skipped["with no fix"] += 1
        elif time is None:
            harvest.skipped["with no time"] += 1
        elif sensor := harvest.sensor("gpx", GPX):
            self._track = self._track or self._new_track()
            row: Row = {"track": self._track, "time": time, "lat": lat, "lon": lon}
            for name, limits in _RANGES.items():
                if (value := number(point.get(name, ""), *limits)) is not None:
                    row["alt" if name == "ele" else name] = value
            harvest.add(sensor, row)

    def _new_track(self) -> str:
        words = "".join(filter(str.isprintable, " ".join(self._name.split())))
        track = stem = words.replace("/", "-")[:100].strip() or "track"
        while track in self._namesakes:
            track = f"{stem}-{self._namesakes.put(stem, self._namesakes.get(stem, 1) + 1)}"
        self._namesakes.put(track, 1)
        self._harvest.name(track, words)
        return track


def _time(text: str) -> float | None:
    try:
        moment = datetime.datetime.fromisoformat(text.replace("z", "Z"))
        return moment.replace(tzinfo=moment.tzinfo or datetime.UTC).timestamp()
    except (ValueError, OverflowError):
        return None
