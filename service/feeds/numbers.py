"""Track ids for the numbers that a sensor hands out, takes back and hands out again."""

from dataclasses import dataclass

from service.feeds.harvest import MOST_TARGETS
from service.feeds.recent import Recent
from service.feeds.sensors import Sensor


@dataclass(slots=True)
class _Use:
    track: str
    heard: float
    times_used: int
    is_over: bool = False


class TrackNumbers:
    """Number 617 is track `617`, then `617-2` for its next target. An address goes before it."""

    def __init__(self, longest_silence: float) -> None:
        self._longest_silence = longest_silence
        self._uses: Recent[tuple[Sensor, int | str], _Use] = Recent(MOST_TARGETS)

    def track(self, sensor: Sensor, number: int | str, time: float, address: str | None) -> str:
        use = self._uses.get((sensor, number))
        if use is None:
            use = self._uses.put((sensor, number), _Use("", time, 0, is_over=True))
        if address:
            use.track = address + sensor.suffix
        elif use.is_over or time - use.heard > self._longest_silence:
            use.times_used += 1
            again = f"-{use.times_used}" if use.times_used > 1 else ""
            use.track = f"{number}{again}{sensor.suffix}"
        use.heard, use.is_over = time, False
        return use.track

    def end(self, sensor: Sensor, number: int | str) -> None:
        if use := self._uses.get((sensor, number)):
            use.is_over = True
