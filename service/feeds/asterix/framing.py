"""Find data blocks among recorders' headers, padding and damage.

A block of a category that we read proves itself, because its records end exactly where it does. So
those are searched for, and what lies between them is then counted as whatever it turns out to be.
"""

import re
from collections.abc import Iterator

from service.feeds.asterix.records import Record
from service.feeds.asterix.tables import CATEGORIES, EDITIONS, Edition
from service.feeds.harvest import Harvest
from service.feeds.recent import Recent

STRAY = "bytes outside any block (a recorder's headers, padding or damage)"
_HEADER = 3
_KNOWN = re.escape(bytes(EDITIONS))
# Out of step, only a block of under 8 KiB that names its source is worth trying.
_CANDIDATE = re.compile(b"[%b](?=[\x00-\x1f].[\x80-\xff])" % _KNOWN, re.DOTALL)
# After so many false starts only short blocks and known sources are tried, which bounds the work.
_PATIENCE, _SHORT = 32, 128
_TIMES = ("140", "070", "030", "071", "073", "077")


Source = tuple[int, bytes | None]
"""A category, and the SAC and SIC."""
Readings = dict[Edition, list[Record]]
"""A block's records, in each edition that it fits."""
Block = tuple[Source, Readings]


class Framer:
    def __init__(self, harvest: Harvest) -> None:
        self._harvest = harvest
        self._rest = b""
        self._in_step = True
        self._has_strayed = False
        # Amid stray bytes, a source's first block waits here until another bears it out.
        self._sources: Recent[Source, Block | None] = Recent(1024)
        self.editions: dict[bytes | None, Edition] = {}
        """The edition of each source of category 021, once that is known."""

    def blocks(self, data: bytes, is_last: bool) -> Iterator[Block]:
        """After the last bytes of a datagram or of a file, a block is due again."""
        data, at = self._rest + data, 0
        size, sources = len(data), self._sources
        while at < size:
            block = self._block(data, at) if self._in_step else None
            # A recorder's header can pass for the start of a block, from a source never heard of.
            if block is None or (self._has_strayed and block[0] not in sources):
                found, block = self._search(data, at, is_last)
                at = self._pass_over(data, at, found, is_final=is_last or block is not None)
                if block is None:
                    break
            at += data[at + 1] << 8 | data[at + 2]
            if (first := sources.get(block[0], block)) is None:
                at = _extend(block, data, at)
                yield block
            elif first is not block or not self._has_strayed:
                sources.put(block[0], None)
                yield from [block] if first is block else [first, block]
            else:
                sources.put(block[0], block)
            self._in_step = True
        self._rest = data[at:]
        self._in_step |= is_last

    def finish(self) -> Iterator[Block]:
        yield from self.blocks(b"", is_last=True)
        for source, block in list(self._sources.items()):
            if block is not None:
                self._harvest.skipped["lone blocks amid damage"] += 1
                del self._sources[source]

    def _block(self, data: bytes, at: int) -> Block | None:
        category = data[at]
        editions = EDITIONS.get(category)
        if editions is None or (end := at + _length(data, at)) > len(data):
            return None
        body = data[at + _HEADER : end]
        usual = editions[0] if len(editions) == 1 else self.editions.get(_source_of(body), ())
        for layout in usual:
            if records := layout.records(body):
                return (category, records[0].get("010")), {usual: records}
        for may_be_padded in (False, True):
            readings = {
                edition: records
                for edition in editions
                for layout in reversed(edition if edition is not usual else ())
                if (records := layout.records(body, may_be_padded))
            }
            if readings:
                return (category, _source_of(body) if body[0] & 0x80 else None), readings
        return None

    def _search(self, data: bytes, start: int, is_last: bool) -> tuple[int, Block | None]:
        """The next sound block, or else the first place where one may yet prove to be."""
        unfinished = len(data) if is_last else max(start, len(data) - _HEADER)
        is_awaited = self._in_step and not is_last and start + _length(data, start) > len(data)
        first: tuple[int, Block] | None = None
        for tried, at in enumerate(self._candidates(data, start)):
            length = _length(data, at)
            if not is_last and at + length > len(data):
                unfinished = min(unfinished, at)
            elif tried > _PATIENCE and length > _SHORT and not self._is_familiar(data, at):
                continue
            elif (block := self._block(data, at)) and _is_plausible(block[1]):
                if block[0] not in self._sources and self._hides_a_block(data, at):
                    continue
                # It takes a known source, or two blocks, to overrule one that is still arriving.
                if first or not is_awaited or block[0] in self._sources:
                    return first or (at, block)
                first = at, block
                unfinished = min(unfinished, at)
        return unfinished, None

    def _hides_a_block(self, data: bytes, at: int) -> bool:
        inside = _CANDIDATE.finditer(data, at + 1, at + _length(data, at))
        return any(self._is_familiar(data, match.start()) for match in inside)

    def _is_familiar(self, data: bytes, at: int) -> bool:
        return (data[at], _source_of(data[at + _HEADER : at + _HEADER + 10])) in self._sources

    def _candidates(self, data: bytes, start: int) -> Iterator[int]:
        """In order: wherever the blocks' lengths lead, and whatever looks like a header."""
        due = start if self._in_step else len(data)
        matches = _CANDIDATE.finditer(data, start)
        while True:
            at = match.start() if (match := next(matches, None)) else len(data)
            while due < at and data[due] in CATEGORIES:
                if data[due] in EDITIONS:
                    yield due
                due += max(_length(data, due), _HEADER)
            if match is None:
                return
            yield at

    def _pass_over(self, data: bytes, at: int, end: int, is_final: bool) -> int:
        """Count what lies before `end`, and return where to go on."""
        harvest = self._harvest
        while self._in_step and at < end:
            category, length = data[at], _length(data, at)
            if category not in CATEGORIES or length <= _HEADER:
                self._in_step = False
            elif at + length <= end:
                if category in EDITIONS:
                    harvest.skipped[f"damaged CAT{category:03} blocks"] += 1
                else:
                    harvest.skipped[f"CAT{category:03} blocks, a category that is not read"] += 1
                at += length
            elif is_final:
                self._in_step = False
            else:
                return at
        if at < end:
            harvest.skipped[STRAY] += end - at
            self._has_strayed = True
        return end


def _extend(block: Block, data: bytes, at: int) -> int:
    """Add the records of like blocks that follow, since many sources send one in each."""
    (category, source), readings = block
    if len(EDITIONS[category]) == 1:
        [((layout,), records)] = readings.items()
        size = len(data)
        while at + _HEADER < size and data[at] == category:
            end = at + (data[at + 1] << 8 | data[at + 2])
            more = layout.records(data[at + _HEADER : end]) if end <= size else None
            if not more or more[0].get("010") != source:
                break
            records += more
            at = end
    return at


def _length(data: bytes, at: int) -> int:
    """A header that is cut short counts as that of a long block."""
    return data[at + 1] << 8 | data[at + 2] if at + 2 < len(data) else 0xFFFF


def _source_of(body: bytes) -> bytes:
    at = next((place for place, byte in enumerate(body, 1) if not byte & 1), 0)
    return body[at : at + 2]


def _is_plausible(readings: Readings) -> bool:
    return any(
        all("010" in record and any(name in record for name in _TIMES) for record in records)
        for records in readings.values()
    )
