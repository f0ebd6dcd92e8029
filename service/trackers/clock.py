"""Which scans come too late. It keeps a retry that is no longer remembered from applying twice."""

import math
from array import array
from dataclasses import dataclass
from typing import Self

from service.schemas.limits import WINDOW

# In usual intervals between one sensor's scans. Association takes a scan that is 200 behind for a
# clock that was set back, and ends every track, so no mere lag may come near that.
_MOST_LAG = 100
_LEAP = 200


@dataclass(slots=True)
class Clock:
    latest: list[float]  # for each sensor
    interval: float = math.nan
    # A leap ahead is in doubt for some scans, since one wrong time must not stop the tracker.
    leapt_from: float = math.nan
    doubt: float = 0

    @classmethod
    def unpacked(cls, data: bytes, sensors: int) -> Self:
        numbers = array("d", data).tolist()
        return cls(numbers[:sensors], *numbers[sensors:]) if data else cls([-math.inf] * sensors)

    def packed(self) -> bytes:
        return array("d", [*self.latest, self.interval, self.leapt_from, self.doubt]).tobytes()

    def admit(self, sensor: int, time: float) -> bool:
        """Moves on to a scan, unless it is too late."""
        if self.doubt and 0 < time - self.leapt_from < max(self.latest) - time:
            self.latest, self.doubt = [min(each, self.leapt_from) for each in self.latest], 0
        now, step = max(self.latest), time - self.latest[sensor]
        if step < 0 or now - time > _MOST_LAG * self.interval:
            return False
        self.doubt = max(0, self.doubt - 1)
        if time - now > _LEAP * self.interval:
            self.leapt_from, self.doubt = self.leapt_from if self.doubt else now, WINDOW
        if 0 < step < math.inf:
            usual = step if math.isnan(self.interval) else self.interval
            self.interval = usual * (step / usual) ** (1 / WINDOW)
        self.latest[sensor] = time
        return True
