"""One sender's NMEA: hand each sentence to its reader, once the date is known."""

import re

from service.feeds.clock import Calendar
from service.feeds.harvest import Harvest, count
from service.feeds.lines import LineReader
from service.feeds.nmea.ais import Assembler, Message, read_message
from service.feeds.nmea.own_ship import FIXES, HEADINGS, Bridge, OwnShip
from service.feeds.nmea.radar import RadarTargets
from service.feeds.nmea.sentences import STAMP, Sentence, Sentences, full_time, time_of_day
from service.feeds.nmea.timekeeping import SecondsHand, StreamClock

_START = re.compile(r"[$!][A-Z]|\\[a-z]:|UdPbC")
_WHOLE = re.compile(r"[$!].*\*[0-9A-Fa-f]{2}")
_TIMED = ("ZDA", "PGHP", "VSI", STAMP)
_TIME_FIELDS = {"GGA": 1, "GNS": 1, "GLL": 5, "VSI": 3}
_READ = frozenset([*FIXES, *HEADINGS, *_TIMED, "VTG", "TTM", "TLL"])
_RUN_TOGETHER = re.compile(r"(\*[0-9A-Fa-f]{2})(?=[$!]|\\[a-z]:)")
# The start of a stream waits for a date for at most so many sentences, or so long if it is live.
_MOST_WAITING = 5000
_LONGEST_WAIT = 1.5


class NmeaReader(LineReader):
    def __init__(self, harvest: Harvest, bridge: Bridge, sender: str) -> None:
        super().__init__(harvest, _START, _WHOLE)
        self._sentences = Sentences(harvest.skipped, Calendar(harvest.options.midnight))
        self._clock = StreamClock(harvest)
        self._ais = Assembler(harvest)
        self._own = OwnShip(harvest, self._clock, bridge, sender)
        self._radar = RadarTargets(harvest, self._clock, bridge)
        self._waiting: list[Sentence | Message] | None = []
        self._logged: float | None = None
        self._announced: float | None = None
        self._has_rmc = False

    def settle(self, arrived: float | None) -> None:
        super().settle(arrived)
        if arrived is None:
            self._ais.finish()
        if self._waiting and (
            arrived is None or arrived - (self._waiting[0].arrived or 0) > _LONGEST_WAIT
        ):
            self._release(None)
        self._own.fixes.settle(arrived)
        self._radar.plots.settle(arrived)

    def _in_lines(self, text: str) -> str:
        """Datagrams that were saved one after another may have no line ends between them."""
        return _RUN_TOGETHER.sub("\\1\n", super()._in_lines(text))

    def _line(self, line: str) -> None:
        for sentence in self._sentences.on(line, self._arrived):
            event: Sentence | Message | None = sentence
            if sentence.kind in ("VDM", "VDO"):
                event = self._ais.add(sentence)
            elif sentence.kind not in _READ:
                count(self._harvest.other, f"{sentence.kind} sentences")
                continue
            if event is None:
                continue
            if self._waiting is None:
                self._handle(event)
                continue
            self._waiting.append(event)
            time = _date_in(event)
            if time is not None or len(self._waiting) == _MOST_WAITING or _is_stamped_ais(event):
                self._release(time)

    def _release(self, time: float | None) -> None:
        """Work back from the first full time to when the stream began."""
        waiting, self._waiting = self._waiting or [], None
        last = waiting[-1]
        arrived = last.arrived if last.logged is None else last.logged
        if time is not None and arrived is not None:
            self._clock.set(time, arrived)
        elif time is not None:
            self._clock.calendar.set(time, None)
        if arrived is None:
            self._wind(waiting, time)
        for event in waiting:
            self._handle(event)

    def _wind(self, waiting: list[Sentence | Message], time: float | None) -> None:
        for place, event in enumerate(waiting):
            if (of_day := _time_of_day_in(event)) is not None:
                waiting, time = waiting[:place], self._clock.dated(of_day, None)
                break
        if time is not None:
            self._clock.wind(time - _elapsed(waiting))

    def _handle(self, event: Sentence | Message) -> None:
        # A logger's time, once there has been one, says more than when the bytes reached us.
        self._logged = self._logged if event.logged is None else event.logged
        arrived = event.arrived if self._logged is None else self._logged
        if isinstance(event, Message):
            if event.logged is None and self._announced is not None:
                event = event._replace(logged=self._announced)
            self._announced = None
            read_message(event, arrived, self._clock, self._harvest)
            return
        kind, time = event.kind, full_time(event)
        # A receiver sends ZDA with no fix too, when its date may be the factory's.
        if time is not None and not (kind == "ZDA" and self._has_rmc):
            self._clock.set(time, arrived)
            self._has_rmc |= kind == "RMC"
        if kind in FIXES:
            self._own.fix(event, arrived)
        elif kind in ("TTM", "TLL"):
            self._radar.read(event, arrived)
        elif kind in HEADINGS:
            self._own.heading(event)
        elif kind == "VTG":
            self._own.ground_velocity(event.fields)
        elif kind == "PGHP":
            self._announced = time
        elif kind == STAMP:
            self._announced = event.logged
        elif kind == "VSI" and (of_day := time_of_day(event.fields[3])) is not None:
            self._clock.fixed_at(of_day, arrived)


def _date_in(event: Sentence | Message) -> float | None:
    if isinstance(event, Sentence):
        return full_time(event)
    return event.station_time if event.arrived is None and event.logged is None else None


def _time_of_day_in(event: Sentence | Message) -> float | None:
    if isinstance(event, Sentence) and event.kind in _TIME_FIELDS:
        return time_of_day(event.fields[_TIME_FIELDS[event.kind]])
    return None


def _is_stamped_ais(event: Sentence | Message) -> bool:
    return isinstance(event, Message) and event.logged is not None


def _elapsed(events: list[Sentence | Message]) -> float:
    """As far as the seconds of their AIS reports show."""
    hand, start = SecondsHand(), None
    for event in events:
        if isinstance(event, Message) and event.second is not None:
            time = hand.advance(event.content.mmsi, event.second)
            start = time if start is None else start
    return 0.0 if start is None or hand.now is None else hand.now - start
