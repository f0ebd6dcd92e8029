"""The time on an NMEA stream, where most sentences have none and AIS has only the second."""

from collections import deque
from statistics import median

from service.feeds.clock import UNDATED, Calendar, nearest
from service.feeds.harvest import Harvest

# A report is sent within this of its fix. A second further off is a faulty transponder's.
_LATEST = 12.0
_MINUTE = 60.0
_CROWD, _FEW = 15, 3
NO_CLOCK = (
    "The AIS messages have no time but their second, so minutes are counted as the seconds wrap. "
    "A silence of over 45 s is lost."
)


class SecondsHand:
    """Tells time by the seconds in AIS reports. A few ships' wrong seconds do not move it."""

    def __init__(self) -> None:
        self.now: float | None = None
        self._latest: deque[float] = deque(maxlen=_CROWD)
        self._ship: int | None = None
        self.is_sure = False

    def set(self, time: float, is_sure: bool) -> None:
        self.now, self._ship = time, None
        self._latest.clear()
        self._latest.extend([time] * (_CROWD if is_sure else 2))

    def advance(self, ship: int, second: int) -> float:
        if self.now is None:
            self.set(float(second), is_sure=False)
        assert self.now is not None
        if ship == self._ship:  # Its own reports come in order.
            time = self._latest[-1] + (second - self._latest[-1]) % _MINUTE
        else:
            time = nearest(second, _MINUTE, self.now + 15)
        self._latest.append(time)
        # Where reports are dense, many outvote the few. Where they are sparse, each counts.
        ordered = sorted(self._latest)
        self.is_sure = len(ordered) == _CROWD and ordered[-_FEW - 1] - ordered[_FEW] <= _LATEST / 2
        votes = ordered if self.is_sure else list(self._latest)[-3:]
        self._ship, self.now = ship, max(self.now, median(votes))
        return time


class StreamClock:
    """Set by whichever sentences have a time, and run on by arrivals or by AIS seconds."""

    def __init__(self, harvest: Harvest) -> None:
        self._harvest = harvest
        self.calendar = Calendar(harvest.options.midnight)
        self._hand = SecondsHand()
        self._lead = 0.0
        self._source: int | None = None
        self._is_told = False

    def set(self, time: float, arrived: float | None) -> None:
        self.calendar.set(time, arrived)
        self._tell(time, arrived)

    def set_by_station(self, station: int, time: float, arrived: float | None) -> None:
        """Some base stations' clocks are far out, so only one is followed, for want of better."""
        if arrived is None and not self._is_told and self._source in (None, station):
            self.calendar.set(time, None)
            self._hand.set(time, is_sure=True)
            self._source = station

    def wind(self, time: float) -> None:
        """To where the stream began, as worked out from a later sentence."""
        self._hand.set(time, is_sure=False)

    def dated(self, of_day: float, arrived: float | None) -> float:
        time = self.calendar.dated(of_day, arrived)
        if not self.calendar.has_date:
            self._harvest.note(UNDATED)
        return time

    def fixed_at(self, of_day: float, arrived: float | None) -> float:
        """As `dated`, for a sentence that is sent as soon as it is true."""
        time = self.dated(of_day, arrived)
        self._tell(time, arrived)
        return time

    def now(self, arrived: float | None) -> float | None:
        return self._hand.now if arrived is None else arrived + self._lead

    def of_report(self, ship: int, second: int | None, arrived: float | None) -> float | None:
        if self._hand.now is None and arrived is None and second is not None:
            self._harvest.note(NO_CLOCK)
            self.wind(self.dated(second, None))
        now = self.now(arrived)
        if second is None or now is None:
            return now
        if arrived is not None:
            time = nearest(second, _MINUTE, now)
        else:
            time = self._hand.advance(ship, second)
            now = self._hand.now if self._hand.is_sure else time
        return time if now is None or abs(time - now) <= _LATEST else now

    def _tell(self, time: float, arrived: float | None) -> None:
        self._hand.set(time, is_sure=True)
        self._is_told = True
        if arrived is not None:
            self._lead = time - arrived
