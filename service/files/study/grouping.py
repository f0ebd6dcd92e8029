"""What becomes of a file's first positions when they are grouped by a column."""

from collections.abc import Iterable
from contextlib import suppress
from functools import cached_property
from itertools import islice, pairwise

from service.files import motion
from service.files.columns import SAMPLE_ROWS, Headers
from service.files.motion import Fix
from service.files.plan import Plan
from service.files.rows import CellError, RowReader

# A file that is sorted by target shows a second one only further down.
_WIDE_SAMPLE = 20_000


class Grouping:
    def __init__(self, plan: Plan, headers: Headers, rows: int = SAMPLE_ROWS) -> None:
        self._plan = plan
        self._headers = headers
        self._rows = rows

    def widened(self) -> "Grouping":
        return Grouping(self._plan, self._headers, _WIDE_SAMPLE)

    @cached_property
    def _fixes(self) -> list[Fix]:
        """Each one's row holds its record's `cells`."""
        reader, fixes = RowReader(self._plan, self._headers.options), []
        for _, cells in islice(self._headers.records(), self._rows):
            if len(cells) >= len(self._headers.names):
                with suppress(CellError):
                    fixes.append(motion.fix_of(reader.read(cells) | {"cells": cells}))
        return [fix for fix in fixes if fix]

    def paths(self, place: int | None) -> list[list[Fix]]:
        return motion.paths(
            (place is not None and fix.row["cells"][place].strip(), fix) for fix in self._fixes
        )

    def alike(self, place: int, other: int) -> bool:
        """Whether two columns part the rows in the same way."""
        rows = [row for row in self._headers.sample if len(row) > max(place, other)]
        pairs = {(row[place].strip(), row[other].strip()) for row in rows}
        return len(pairs) == len({a for a, _ in pairs}) == len({b for _, b in pairs})

    def smoothing(self, place: int, *, instead_of: int | None) -> float:
        """How many times shorter a column makes the steps, if it leaves most rows a neighbour."""
        return self.gains([place], instead_of).get(place, 0.0)

    def gains(self, places: Iterable[int], instead_of: int | None = None) -> dict[int, float]:
        gains, before = {}, None
        for place in places:
            labels = {fix.row["cells"][place] for fix in self._fixes}
            if 1 < len(labels) <= len(self._fixes) / 2:
                before = before or motion.usual_step(self.paths(instead_of))
                if before and (after := motion.usual_step(self.paths(place))):
                    gains[place] = before / after
        return gains

    def take_turns(self, place: int) -> bool:
        """Targets report in turn. The addresses at which one target stops do not."""
        labels = [fix.row["cells"][place] for fix in sorted(self._fixes, key=lambda fix: fix.time)]
        returns = sum(a != b for a, b in pairwise(labels)) - len(set(labels)) + 1
        return returns > len(labels) / 8

    def is_one_path(self) -> bool:
        return motion.is_one_path(self._fixes)

    def is_spread_in_time(self) -> bool:
        return len({fix.time for fix in self._fixes}) > max(len(self._fixes) / 4, 2)
