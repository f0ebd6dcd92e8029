"""Split a data block into records, and each into its items, by a category's table."""

from collections.abc import Callable
from contextlib import suppress
from functools import lru_cache

Record = dict[str, bytes]
Measure = Callable[[bytes, int], int]
"""Takes where an item starts, and gives where it ends. Raises IndexError for a damaged one."""
Item = tuple[str, int | Measure] | None
"""A name and a size; None is a spare place in the table."""

_LONGEST_FSPEC = 8


def extended(size: int = 1) -> Measure:
    """Parts of `size` bytes, each but the last ending in a set bit."""

    def measure(data: bytes, at: int) -> int:
        at += size
        while data[at - 1] & 1:
            at += size
        return at

    return measure


def repeated(size: int) -> Measure:
    return lambda data, at: at + 1 + size * data[at]


def explicit(data: bytes, at: int) -> int:
    if not data[at]:
        raise IndexError("The length counts itself")
    return at + data[at]


_Run = tuple[tuple[tuple[str, int, int], ...], int, Measure | None, str | None]
"""Items of fixed size (where the kept ones lie, and the size of all), then one to be measured."""


class Layout:
    """The items of a record or of a compound item, in the order of their presence bits."""

    def __init__(self, *items: Item) -> None:
        self.items = items
        # A source uses few combinations of items, so each is worked out once.
        self._runs = lru_cache(maxsize=1024)(self._plan)
        self._sizes = [self._fixed_size(byte) for byte in range(256)]

    def measure(self, data: bytes, at: int) -> int:
        """As a compound item."""
        size = self._sizes[data[at]]
        return at + size if size else self._read(data, at, {})

    def parts(self, item: bytes) -> Record:
        """Of a compound item that has been measured."""
        parts: Record = {}
        self._read(item, 0, parts)
        return parts

    def records(self, body: bytes, may_be_padded: bool = True) -> list[Record] | None:
        """None unless the records end just where the block does, or its padding begins."""
        records: list[Record] = []
        at, end = 0, len(body)
        try:
            while at < end:
                if not body[at]:
                    return records or None if may_be_padded and not any(body[at:]) else None
                record: Record = {}
                at = self._read(body, at, record)
                records.append(record)
        except IndexError:
            return None
        return records if at == end and records else None

    def _read(self, data: bytes, start: int, record: Record) -> int:
        at = start
        while data[at] & 1:
            at += 1
        at += 1
        if at - start > _LONGEST_FSPEC:
            raise IndexError("No table is this long")
        for kept, size, measure, name in self._runs(data[start:at]):
            for fixed, begin, end in kept:
                record[fixed] = data[at + begin : at + end]
            at += size
            if measure:
                start, at = at, measure(data, at)
                if name:
                    record[name] = data[start:at]
        return at

    def _fixed_size(self, fspec: int) -> int | None:
        """Of a compound item whose first byte names only parts of fixed size."""
        with suppress(IndexError):
            runs = self._plan(bytes([fspec]))
            if not fspec & 1 and not any(measure for _, _, measure, _ in runs):
                return 1 + sum(size for _, size, _, _ in runs)
        return None

    def _plan(self, fspec: bytes) -> list[_Run]:
        runs: list[_Run] = []
        size = 0
        kept: list[tuple[str, int, int]] = []
        for place in range(7 * len(fspec)):
            if not fspec[place // 7] & 0x80 >> place % 7:
                continue
            item = self.items[place]
            if item is None:
                raise IndexError("A spare item has no length")
            name, length = item
            is_kept = not name.startswith("_")
            if isinstance(length, int):
                kept += [(name, size, size + length)] * is_kept
                size += length
            else:
                runs.append((tuple(kept), size, length, name if is_kept else None))
                kept, size = [], 0
        return [*runs, (tuple(kept), size, None, None)] if size else runs
