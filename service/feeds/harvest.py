"""What the readers of one feed have gathered, and what they set aside."""

from collections import Counter, deque
from collections.abc import Hashable

from service.feeds.options import FeedOptions
from service.feeds.recent import Recent
from service.feeds.sensors import Kind, Sensor
from service.files import Row
from service.schemas.limits import MAX_SENSORS

MOST_TARGETS = 100_000
_REPORTS_REMEMBERED = 20_000

Report = tuple[Sensor, Row]


class Harvest:
    def __init__(self, options: FeedOptions) -> None:
        self.options = options
        self.sensors: dict[str, Sensor] = {}
        self.names: Recent[str, str] = Recent(MOST_TARGETS)
        self.renamed: deque[str] = deque(maxlen=MOST_TARGETS)
        self.skipped: Counter[str] = Counter()
        """Reports and bytes that were set aside, by reason."""
        self.other: Counter[str] = Counter()
        """Sound messages that place no target, by kind."""
        self.notes: dict[str, None] = {}
        self._reports: list[Report] = []
        self._newer: set[int] = set()
        self._older: set[int] = set()

    def sensor(self, name: str, kind: Kind) -> Sensor | None:
        """The sensor of a report, or None if the report is to be set aside."""
        sensor = self.sensors.get(name)
        if sensor is not None:
            return sensor
        if not self.options.selects(name):
            count(self.skipped, f"from {name}, not selected")
        elif len(self.sensors) == MAX_SENSORS:
            self.skipped[f"from sensors after the first {MAX_SENSORS}"] += 1
        else:
            has_rival = _kind_of_ids(name) in map(_kind_of_ids, self.sensors)
            suffix = f"@{name}" if has_rival else ""
            sensor = Sensor(name, kind, self.options.site_of(name), suffix=suffix)
            self.sensors[name] = sensor
        return sensor

    def is_repeat(self, report: Hashable) -> bool:
        """Redundant links and neighbouring receivers deliver one report several times."""
        digest = hash(report)  # A number is small, and no work for the garbage collector.
        if digest in self._newer or digest in self._older:
            self.skipped["repeated"] += 1
            return True
        if len(self._newer) == _REPORTS_REMEMBERED:
            self._older, self._newer = self._newer, set()
        self._newer.add(digest)
        return False

    def add(self, sensor: Sensor, row: Row) -> None:
        self._reports.append((sensor, row))

    def name(self, track: str, text: str) -> None:
        if text := " ".join("".join(filter(str.isprintable, text)).split())[:128]:
            is_new = text != self.names.get(track)
            self.names.put(track, text)
            if is_new:
                self.renamed.append(track)

    def note(self, sentence: str) -> None:
        self.notes[sentence] = None

    def take(self) -> list[Report]:
        reports, self._reports = self._reports, []
        return reports

    def accounts(self) -> list[str]:
        """Of all that gave no row."""
        titled = (("Set aside", +self.skipped), ("Other messages", self.other))
        return [f"{title}: {listed(counts)}." for title, counts in titled if counts]


def _kind_of_ids(sensor: str) -> str:
    """Sensors of one kind could give one id to different tracks."""
    if sensor.startswith("rows"):
        return sensor
    return "aircraft" if sensor == "sbs" or sensor[0].isdigit() else sensor.partition("-")[0]


def count(counts: Counter[str], kind: str) -> None:
    """Count under a name that the feed chose, and so could vary without end."""
    counts[kind if kind in counts or len(counts) < 200 else "of other kinds"] += 1


def listed(counts: Counter[str], most: int = 12) -> str:
    common = counts.most_common(most)
    rest = counts.total() - sum(number for _, number in common)
    parts = [f"{number:,} {kind}" for kind, number in common]
    return "; ".join(parts + [f"{rest:,} more"] * (rest > 0))
