"""The receiver's own fixes and heading."""

from service.feeds.harvest import Harvest
from service.feeds.lines import number
from service.feeds.nmea.merging import Merger
from service.feeds.nmea.sentences import Sentence, position, time_of_day, velocity
from service.feeds.nmea.timekeeping import StreamClock
from service.feeds.numbers import TrackNumbers
from service.feeds.sensors import GPS
from service.feeds.units import KNOT
from service.files import Row

FIXES = ("GGA", "RMC", "GLL", "GNS")
HEADINGS = ("HDT", "THS", "HDG", "VHW", "OSD")
# Not valid, dead reckoning, and typed in.
_NO_FIX_QUALITIES, _NO_FIX_MODES = ("", "0", "6", "7"), ("N", "E", "M")
_LONGEST_SILENCE = 180.0


class Bridge:
    """What a feed's senders share, and what outlasts a connection."""

    def __init__(self) -> None:
        self.fix: Row | None = None
        self.heading: float | None = None
        self.first_sender: str | None = None
        self.target_numbers = TrackNumbers(_LONGEST_SILENCE)


class OwnShip:
    def __init__(self, harvest: Harvest, clock: StreamClock, bridge: Bridge, sender: str) -> None:
        self._harvest = harvest
        self._clock = clock
        self._bridge = bridge
        self._sender = sender
        self._variation: float | None = None
        self._has_true_heading = False
        self.fixes = Merger({"GGA", "RMC"}, self._emit)

    def fix(self, sentence: Sentence, arrived: float | None) -> None:
        text, row = _fix(sentence)
        of_day = time_of_day(text)
        if sentence.kind == "RMC":
            self._variation = _angle(*sentence.fields[10:12]) or self._variation
        if row is None:
            self._harvest.skipped["sentences with no fix"] += 1
            return
        time = self._clock.now(arrived) if of_day is None else self._clock.fixed_at(of_day, arrived)
        if time is None:
            self._harvest.skipped["with no time"] += 1
            return
        self._bridge.fix = row = {"time": time, **row}
        self.fixes.add("", sentence.kind, row, sentence.arrived, of_day is not None)

    def ground_velocity(self, fields: list[str]) -> None:
        if fields[2] == "T" and fields[9] not in _NO_FIX_MODES:
            self.fixes.amend("", velocity(fields[5], KNOT, fields[1]))

    def heading(self, sentence: Sentence) -> None:
        kind, fields = sentence.kind, sentence.fields
        heading = number(fields[1], 0, 360)
        if heading is None or fields[2] == "V":
            return
        if kind == "HDG":
            variation = _angle(*fields[4:6])
            variation = self._variation if variation is None else variation
            if self._has_true_heading or variation is None:
                return
            heading += (_angle(*fields[2:4]) or 0) + variation
        elif kind == "VHW" and self._has_true_heading:
            return
        self._has_true_heading |= kind not in ("HDG", "VHW")
        self._bridge.heading = heading

    def _emit(self, _: str, row: Row) -> None:
        if sensor := self._harvest.sensor("gps", GPS):
            if self._bridge.first_sender is None:
                self._bridge.first_sender = self._sender
            track = "gps" if self._sender == self._bridge.first_sender else f"gps@{self._sender}"
            self._harvest.add(sensor, {"track": track, **row})


def _fix(sentence: Sentence) -> tuple[str, Row | None]:
    """The time's field, and the fix if there is one."""
    kind, fields = sentence.kind, sentence.fields
    if kind == "RMC":
        is_fix = fields[2] == "A" and fields[12] not in _NO_FIX_MODES
        time, place, more = fields[1], position(fields, 3), velocity(fields[7], KNOT, fields[8])
    elif kind == "GLL":
        is_fix = fields[6] != "V" and fields[7] not in _NO_FIX_MODES
        time, place, more = fields[5], position(fields, 1), {}
    else:
        # GNS has a mode for each constellation.
        modes = set(fields[6]) - set(_NO_FIX_MODES)
        is_fix = fields[6] not in _NO_FIX_QUALITIES if kind == "GGA" else bool(modes)
        values = {"alt": number(fields[9], -1e4, 1e6), "hdop": number(fields[8], 0.01, 99)}
        more = {name: value for name, value in values.items() if value is not None}
        time, place = fields[1], position(fields, 2)
    return time, place | more if is_fix and place else None


def _angle(degrees: str, side: str) -> float | None:
    angle = number(degrees, 0, 180)
    return -angle if angle and side == "W" else angle
