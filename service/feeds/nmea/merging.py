"""Several sentences tell of one fix: GGA and RMC, or TLL and TTM. They make one row."""

from collections.abc import Callable
from dataclasses import dataclass

from service.feeds.clock import nearest
from service.feeds.recent import Recent
from service.feeds.units import DAY
from service.files import Row

_LONGEST_WAIT = 1.5
_MOST_TARGETS = 2000
_HUNDREDTH = 0.0095  # Less than one, whatever the floats make of it.
_PLACE = ("lat", "lon")


@dataclass
class _Fix:
    row: Row
    kinds: set[str]
    arrived: float | None
    is_open: bool = True


class Merger:
    def __init__(self, complete: set[str], emit: Callable[[str, Row], None]) -> None:
        """A fix is emitted once it has these kinds of sentence, or has waited for them in vain."""
        self._complete = complete
        self._emit = emit
        self._fixes: Recent[str, _Fix] = Recent(_MOST_TARGETS)

    def add(self, target: str, kind: str, row: Row, arrived: float | None, is_timed: bool) -> None:
        """Where two sentences give one field, the first wins."""
        fix = self._fixes.get(target)
        if fix is None or not _is_same(fix, kind, row, is_timed):
            if fix or len(self._fixes) == _MOST_TARGETS:
                self.close(target if fix else next(iter(self._fixes)))
            fix = self._fixes.put(target, _Fix({}, set(), arrived))
        fix.row = row | fix.row
        if kind == "RMC":  # The others' date was a guess, which is wrong where logs were joined.
            fix.row["time"] = nearest(fix.row["time"], DAY, row["time"])
        fix.kinds.add(kind)
        if fix.kinds >= self._complete:
            self.close(target)

    def amend(self, target: str, fields: Row) -> None:
        if fix := self._fixes.get(target):
            fix.row = fields | fix.row

    def settle(self, arrived: float | None) -> None:
        for target, fix in self._fixes.items():
            if arrived is None or arrived - (fix.arrived or 0) > _LONGEST_WAIT:
                self.close(target)

    def close(self, target: str) -> None:
        fix = self._fixes.get(target)
        if fix and fix.is_open:
            fix.is_open = False
            self._emit(target, dict(fix.row))


def _is_same(fix: _Fix, kind: str, row: Row, is_timed: bool) -> bool:
    apart = abs(row["time"] - nearest(fix.row["time"], DAY, row["time"]))
    if kind in fix.kinds:
        return row["time"] == fix.row["time"] and all(
            row.get(key) == fix.row.get(key, row.get(key)) for key in _PLACE
        )
    # One sentence may give the time to the thousandth, and the next more coarsely or not at all.
    is_rounded = row["time"] % 1 == 0 or fix.row["time"] % 1 == 0
    return bool(apart < _HUNDREDTH or (apart < 1 and (is_rounded or not is_timed)))
