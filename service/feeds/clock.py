"""Dates for times of day."""

from math import floor

from service.feeds.units import DAY, HOUR


class Calendar:
    """Dates a feed's times of day, across midnight.

    The first day is the one given, else the one in which the first report arrived, else day 0.
    """

    def __init__(self, midnight: float | None) -> None:
        self._midnight = midnight
        self._now: float | None = None
        self._arrived: float | None = None
        self._stray = 0.0
        self.has_date = midnight is not None

    def set(self, time: float, arrived: float | None) -> None:
        self._now, self._arrived, self.has_date = time, arrived, True

    def dated(self, of_day: float, arrived: float | None) -> float:
        now = self._now
        if now is None:
            self._now, self._arrived = self._first(of_day, arrived), arrived
            return self._now
        if arrived is not None and self._arrived is not None:
            now += arrived - self._arrived
        # A recording pauses for hours more often than it steps back by as many.
        time = of_day + DAY * floor((now + 18 * HOUR - of_day) / DAY)
        # One damaged time must not move the calendar: a jump counts once another agrees.
        if -HOUR < time - now < HOUR or abs(time - self._stray) < HOUR:
            self._now, self._arrived = time, arrived
        else:
            self._stray = time
        return time

    def _first(self, of_day: float, arrived: float | None) -> float:
        if self._midnight is not None or arrived is None:
            return of_day + (self._midnight or 0.0)
        self.has_date = True
        return nearest(of_day, DAY, arrived)


def nearest(phase: float, period: float, time: float) -> float:
    """The moment nearest to `time` that lies `phase` into a period."""
    return phase + period * round((time - phase) / period)


UNDATED = "The feed has no date, so times count from its first midnight. --date gives it one."
