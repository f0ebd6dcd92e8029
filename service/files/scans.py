"""Group detections into the scans that a tracker takes."""

from dataclasses import dataclass, field
from typing import Any, Generic, TypeVar

from service.files.rows import Row

TagT = TypeVar("TagT")

_POSITIONS = ("range", "bearing", "lat", "lon", "x", "y")
_OF_THE_SCAN = ("track", "sensor", "id")
_PLATFORM = ("sensor_x", "sensor_y", "sensor_z")


@dataclass
class Scan(Generic[TagT]):
    """One look of one sensor. Each row comes with a tag, by which its sender knows it again."""

    sensor: str | None
    start: float
    time: float
    detections: list[Row] = field(default_factory=list)
    tags: list[TagT] = field(default_factory=list)
    """One for each detection."""
    empty_tags: list[TagT] = field(default_factory=list)
    """Of rows with no position, which say only that the sensor looked."""
    platform: Row = field(default_factory=dict)

    def add(self, row: Row, tag: TagT) -> None:
        self.time = max(self.time, row["time"])
        if any(row.get(name) is not None for name in _POSITIONS):
            self.detections.append({k: v for k, v in row.items() if k not in _OF_THE_SCAN})
            self.tags.append(tag)
        else:
            self.platform = {name: row[name] for name in _PLATFORM if row.get(name) is not None}
            self.empty_tags.append(tag)

    def body(self) -> dict[str, Any]:
        """The scan as it is posted. Its time is that of its last row."""
        detections = self.detections
        if all(row["time"] == self.time for row in detections):
            detections = [{k: v for k, v in row.items() if k != "time"} for row in detections]
        named = {} if self.sensor is None else {"sensor": self.sensor}
        platform = {} if detections else self.platform
        return {"time": self.time, **named, **platform, "detections": detections}


class Scanner(Generic[TagT]):
    """Takes rows in about the order of their times, and gives scans in that order.

    With no period, the rows of one time and sensor are a scan. With one, each sensor's time is
    cut into periods from its first row on, so that a turning antenna sees a target once in each.
    """

    def __init__(self, period: float | None = None) -> None:
        self.period = period
        self._open: dict[str | None, Scan[TagT]] = {}
        self._origins: dict[str | None, float] = {}

    def add(self, row: Row, tag: TagT) -> list[Scan[TagT]]:
        """Returns the scans that this row's time shows to be over."""
        time, sensor = row["time"], row.get("sensor")
        sensor = None if sensor is None else str(sensor)
        over = self.close(before=time)
        if sensor not in self._open:
            start = time
            if self.period:
                start -= (time - self._origins.setdefault(sensor, time)) % self.period
            self._open[sensor] = Scan(sensor, start, time)
        self._open[sensor].add(row, tag)
        return over

    def close(self, before: float | None = None) -> list[Scan[TagT]]:
        """The scans that are over by a time, or else all of them."""
        over = [scan for scan in self._open.values() if before is None or self._ends(scan, before)]
        for scan in over:
            del self._open[scan.sensor]
        return sorted(over, key=lambda scan: scan.time)

    def _ends(self, scan: Scan[TagT], time: float) -> bool:
        return time >= scan.start + self.period if self.period else time > scan.start
