"""The numbers that are written for an estimate."""

import math
from collections.abc import Collection

import orjson

from steadytrack import Estimate


class Layout:
    """The state, any latitude and longitude, and then what people ask of a track."""

    def __init__(
        self, full: Estimate, columns: list[str] | None, room_for: Collection[str]
    ) -> None:
        """With `columns`, estimates of another model are fitted under those.

        Without, it leaves room for the `z` and the `lat` that other estimates may have.
        """
        labels = full["labels"]
        self.labels = labels
        self._position = [labels.index(axis) for axis in ("x", "y") if axis in labels]
        self._velocity = [labels.index(axis) for axis in ("vx", "vy") if axis in labels]
        self._moves = bool(self._velocity) and not {"speed", "course"} & set(labels)
        asked = ["speed", "course"] * self._moves + ["position_std"] * bool(self._position)
        own = labels + ["lat", "lon"] * ("geo" in full) + asked
        widest = _with_height(labels) if "z" in room_for else labels
        widest = widest + ["lat", "lon"] * ("geo" in full or "lat" in room_for) + asked
        self.columns = columns or widest
        self._order = (
            None
            if self.columns == own
            else [own.index(name) if name in own else None for name in self.columns]
        )

    def numbers(self, estimate: Estimate) -> bytes:
        """As a JSON array, whose spelling is exact."""
        numbers: list[float | None] = list(estimate["state"])
        if geo := estimate.get("geo"):
            numbers += geo["lat"], geo["lon"]
        if self._moves:
            numbers += (geo["speed"], geo["course"]) if geo else self._speed_and_course(estimate)
        if self._position:
            # On each axis, so that it compares with a sensor's `std`.
            stds = [estimate["std"][place] for place in self._position]
            numbers.append(math.hypot(*stds) / math.sqrt(len(stds)))
        if self._order:
            numbers = [None if place is None else numbers[place] for place in self._order]
        return orjson.dumps(numbers)

    def _speed_and_course(self, estimate: Estimate) -> tuple[float, float | None]:
        velocity = [estimate["state"][place] for place in self._velocity]
        course = math.degrees(math.atan2(*velocity)) % 360 % 360 if len(velocity) == 2 else None
        return math.hypot(*velocity), course


def _with_height(labels: list[str]) -> list[str]:
    above = {} if "z" in labels else {"y": ["z"], "vy": ["vz"], "ay": ["az"]}
    return [each for label in labels for each in (label, *above.get(label, ()))]
