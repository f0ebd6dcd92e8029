"""Collects a commit's answers, so that they are described together and not one by one."""

from collections import defaultdict
from typing import Any

from service.tracking.estimates import View, describe
from service.tracking.setup import Setup

_DESCRIBED_AT_ONCE = 2000  # no other thread runs during one NumPy conversion

# (the list to put it in, its index there, track id, entry)
Answer = tuple[list[Any], int, str, bytes]


class Answers:
    def __init__(self) -> None:
        self._groups: dict[tuple[Setup, View], list[Answer]] = defaultdict(list)

    def group(self, setup: Setup, view: View) -> list[Answer]:
        return self._groups[setup, view]

    def fill_in(self) -> None:
        for (setup, view), group in self._groups.items():
            for start in range(0, len(group), _DESCRIBED_AT_ONCE):
                piece = group[start : start + _DESCRIBED_AT_ONCE]
                lists, indices, track_ids, entries = zip(*piece, strict=True)
                estimates = describe(setup, track_ids, entries, view)
                for answers, index, estimate in zip(lists, indices, estimates, strict=True):
                    answers[index] = estimate
