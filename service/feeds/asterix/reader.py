"""One stream of ASTERIX, and the edition of each of its sources, which is not transmitted."""

from collections import Counter
from collections.abc import Iterable

from service.feeds.asterix.framing import Block, Framer, Readings
from service.feeds.asterix.records import Record
from service.feeds.asterix.rows import Rows
from service.feeds.asterix.tables import EDITIONS, Edition
from service.feeds.asterix.targets import READINGS
from service.feeds.harvest import Harvest

_ADS_B = 21
# One block in nine of an old edition also fits the new table, and gives nonsense there.
_VOTES = 8
_LONGEST_WAIT = 2.0
_MOST_SOURCES = 256

_Arrival = tuple[Readings, float | None]


class AsterixReader:
    def __init__(self, harvest: Harvest, rows: Rows) -> None:
        self._harvest = harvest
        self._rows = rows
        self._framer = Framer(harvest)
        self._undecided: dict[bytes | None, list[_Arrival]] = {}
        self._arrived: float | None = None

    def read(self, data: bytes, arrived: float | None, is_datagram: bool) -> None:
        self._arrived = arrived
        self._take(self._framer.blocks(data, is_datagram))

    def settle(self, arrived: float | None) -> None:
        if arrived is None:
            self._take(self._framer.finish())
        for source, waiting in list(self._undecided.items()):
            if arrived is None or arrived - (waiting[0][1] or 0) > _LONGEST_WAIT:
                self._decide(source, is_forced=True)

    def _take(self, blocks: Iterable[Block]) -> None:
        for (category, source), readings in blocks:
            editions = EDITIONS[category]
            edition = editions[0] if len(editions) == 1 else self._framer.editions.get(source)
            if edition is None or edition not in readings:
                self._vote(source, readings)
                continue
            if self._undecided and category == _ADS_B:
                self._damaged(len(self._undecided.pop(source, [])))
            self._rows.add(category, edition, readings[edition], self._arrived)

    def _vote(self, source: bytes | None, readings: Readings) -> None:
        waiting = self._undecided.setdefault(source, [])
        waiting.append((readings, self._arrived))
        if len(waiting) == _VOTES:
            self._decide(source, is_forced=False)
        elif len(self._undecided) > _MOST_SOURCES:
            self._decide(next(iter(self._undecided)), is_forced=True)

    def _decide(self, source: bytes | None, is_forced: bool) -> None:
        waiting = self._undecided.pop(source)
        if is_forced and source in self._framer.editions:
            self._damaged(len(waiting))
            return
        votes = Counter(edition for readings, _ in waiting for edition in readings)
        # A source that always sends the same items may fit two tables every time.
        sense = Counter(
            edition
            for readings, _ in waiting
            for edition, records in readings.items()
            if all(_makes_sense(edition, record) for record in records)
        )
        edition = max(EDITIONS[_ADS_B], key=lambda each: (sense[each], votes[each]))
        if not is_forced:
            self._framer.editions[source] = edition
        self._damaged(len(waiting) - votes[edition])
        for readings, arrived in waiting:
            if records := readings.get(edition):
                self._rows.add(_ADS_B, edition, records, arrived)

    def _damaged(self, blocks: int) -> None:
        if blocks:
            self._harvest.skipped["damaged CAT021 blocks"] += blocks


def _makes_sense(edition: Edition, record: Record) -> bool:
    target = READINGS[edition[0]](record)
    if target is None or not target.address or target.time is None:
        return False
    return target.geodetic is None or abs(target.geodetic[0]) <= 90
