"""Tells a fix whose clock ran ahead from one that a backlog follows.

Either is followed by rows from long before it. But a misdated fix lies beside the rows that arrived
with it, and a true one beside those of its own time. A verdict is looked at again as the track's
time nears the fix's, so that a backlog still ends as its sorted rows would.
"""

import math
from bisect import bisect_left
from collections.abc import Sequence
from enum import IntEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from service.tracking.entries import seq_of, time_of
from service.tracking.record import as_table
from service.tracking.rows import Measured
from service.tracking.setup import Setup

# A smaller jump is ordinary disorder, and if it is a fault it is soon over.
_FAR_SECONDS, _FAR_INTERVALS = 120.0, 10.0
_FAR_FOR_THE_FIRST = 600.0  # its interval and its speed are not known yet
_ABSURD_SECONDS = 30 * 86_400.0  # wherever such a fix lies, waiting for its time is no option
_NEAR_STEPS, _NEAR_STDS = 3.0, 6.0
_RECENT_ARRIVALS = 3  # later rows say nothing of where the target was when a fix arrived
_EARTH_RADIUS = 6_371_000.0


class Role(IntEnum):
    LIVE = 0
    ASIDE = 1
    OVERTAKEN = 2  # live, but the rows that came after it are not late for that


class Verdict(NamedTuple):
    """By index: first the steps, then the new rows."""

    changes: dict[int, Role]
    due: float  # the time from which the rows that are aside need another look


class Review:
    def __init__(self, setup: Setup, steps: Sequence[bytes], new: Sequence[Measured]) -> None:
        self._setup, self._steps, self._new = setup, steps, new
        self._times = [*map(time_of, steps), *(each.time for each in new)]
        self._were_aside = {i for i, step in enumerate(steps) if setup.entries.is_aside(step)}
        self._old = [i for i in range(len(steps)) if i not in self._were_aside]

    def verdict(self, seq: int, due: float, lowest: int) -> Verdict:
        """Steps before `lowest` can no longer change."""
        times, suspects = self._times, self._suspects(seq)
        aside = self._were_aside | suspects.keys()
        if not aside:
            return Verdict({}, math.inf)
        live = [i for i in range(len(times)) if i not in aside]
        by_time = sorted(live, key=times.__getitem__)
        present = times[by_time[-1]]
        if present >= due:
            due = math.inf
            for index in self._were_aside:
                if index >= lowest and times[index] > times[self._old[-1]]:
                    at = bisect_left(live, index)
                    suspects[index] = live[max(0, at - 1) :][:2][::-1]
        changes = {}
        for index, beside in suspects.items():
            at = bisect_left(by_time, times[index], key=times.__getitem__)
            around = by_time[max(0, at - 1) : at + 1]
            nearest = min(around, key=lambda other: abs(times[other] - times[index]))
            if not self._is_misdated(index, beside, nearest, present):
                if times[index] < present:
                    changes[index] = Role.OVERTAKEN
                elif index in self._were_aside:
                    changes[index] = Role.LIVE
                continue
            if index not in self._were_aside:
                changes[index] = Role.ASIDE
            if times[index] > present:
                due = min(due, (present + times[index]) / 2 if beside[1:] else -math.inf)
        return Verdict(changes, due)

    def _suspects(self, seq: int) -> dict[int, list[int]]:
        """The rows that look misdated when the next one arrives, each with its neighbours."""
        times, suspects = self._times, {}
        previous, latest = [None, None, *self._old][-2:]
        is_open = latest is not None and seq_of(self._steps[latest]) > seq - _RECENT_ARRIVALS
        for index in range(len(self._steps), len(times)):
            if latest is not None and times[index] < times[latest]:
                is_between = previous is None or times[index] >= times[previous]
                if not (is_open and is_between and times[latest] - times[index] >= _FAR_SECONDS):
                    continue
                is_open = False
                other = index + 1 if previous is None else previous
                beside = [index, other] if other < len(times) else [index]
                is_judged = len(beside) == 2 or len(times) == 2
                if not (is_judged and self._is_misdated(latest, beside, index, times[index])):
                    continue
                suspects[latest], latest = beside, previous
            previous, latest, is_open = latest, index, True
        return suspects

    def _is_misdated(self, index: int, beside: list[int], nearest: int, present: float) -> bool:
        """`beside` arrived with the row, and `nearest` is the closest to it in time."""
        times = self._times
        jump = times[index] - max(times[each] for each in beside)
        if len(beside) < 2:
            return jump >= _FAR_FOR_THE_FIRST
        far = max(_FAR_SECONDS, _FAR_INTERVALS * abs(times[beside[0]] - times[beside[1]]))
        if jump < far:
            return False
        (fix, first, second, in_time), std = self._positions([index, *beside, nearest])
        margin, distance = _NEAR_STDS * std, math.dist(fix, first)
        # A row with no position is NaN here, and so never far away.
        if jump < _ABSURD_SECONDS and distance > _NEAR_STEPS * math.dist(first, second) + margin:
            return False
        return times[index] - present >= far or math.dist(fix, in_time) > distance + margin

    def _positions(self, indices: list[int]) -> tuple[NDArray[np.float64], float]:
        """Where each row alone puts the target, and the largest standard deviation."""
        tf, count, row_of = self._setup.locator, len(self._steps), self._setup.entries.row
        rows = [row_of(self._steps[i]) if i < count else self._new[i - count].row for i in indices]
        memories = np.tile(tf.blank_memory(), (len(rows), 1))
        estimates, _ = tf.advance(memories, np.arange(len(rows)), as_table(rows))
        across = min(tf.axes, 2)
        std = float(np.fmax.reduce(tf.layout.std(estimates)[:, :across], axis=None))
        if not tf.on_earth:
            return estimates[:, tf.layout.state][:, :across], std
        places = np.radians(estimates[:, tf.layout.geo][:, :2])
        places[np.abs(places).max(axis=1) < 1e-12] = math.nan  # 0, 0 stands for no fix
        lat, lon = places.T
        directions = np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)
        return _EARTH_RADIUS * np.transpose(directions), std
