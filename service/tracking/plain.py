"""A shortcut from fields to rows, for the usual ones: all alike, and with nothing but numbers."""

import math
from array import array
from collections.abc import Sequence
from itertools import chain
from operator import itemgetter

import numpy as np
from numpy.typing import NDArray

from service.schemas.measurements import Fields
from service.tracking.forms import SensorForm, is_unknown


class PlainRows:
    """Of a track's only sensor."""

    def __init__(self, form: SensorForm, row_size: int) -> None:
        self._names = ("time", *form.components)
        self._further = form.further
        self._blank = np.full((1, row_size), math.nan)
        self._blank[0, 1] = form.number

    def table(
        self, rows: Sequence[Fields], earliest: float, latest: float
    ) -> NDArray[np.float64] | None:
        """None unless each row has a time within the bounds, and the same values as the others."""
        further = [name for name in self._further if name in rows[0]]
        names = (*self._names, *further)
        numbers = _numbers(rows, names)
        if numbers is None:
            return None
        given = np.frombuffer(numbers).reshape(len(rows), -1)
        moments = numbers[:: len(names)].tolist()
        if math.isnan(sum(moments)) or min(moments) < earliest or max(moments) > latest:
            return None
        table, end = self._blank.repeat(len(rows), 0), len(self._names)
        table[:, 0], table[:, 2 : 1 + end] = given[:, 0], given[:, 1:end]
        for column, name in enumerate(further, end):
            values = given[:, column]
            table[:, self._further[name]] = np.where(is_unknown(name, values), math.nan, values)
        return table


def _numbers(rows: Sequence[Fields], names: tuple[str, ...]) -> "array[float] | None":
    if sum(map(len, rows)) != len(names) * len(rows):
        return None
    try:
        numbers = list(chain.from_iterable(map(itemgetter(*names), rows)))
        try:
            return array("d", numbers)
        except TypeError:
            return array("d", [math.nan if each is None else each for each in numbers])
    except (KeyError, TypeError):  # another field, or a time as text
        return None
