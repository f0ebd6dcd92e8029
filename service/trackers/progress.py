"""A tracker's state: all that its next scan needs. This is a stored format."""

import struct
from dataclasses import dataclass, field
from typing import Self

import numpy as np

from service.trackers.clock import Clock
from service.trackers.framing import joined, split
from service.trackers.scans import PRINT_BYTES

FORMAT = 1
_COUNTS = struct.Struct("<2q")
_RECENT = struct.Struct(f"<{PRINT_BYTES}sq")


@dataclass(slots=True)
class Progress:
    clock: Clock
    seq: int = 0
    request_start: int = 1  # the first seq that the last request was answered with
    association: bytes = b""
    # For association's number of each confirmed track: the number in its id, and its seq.
    roster: dict[int, tuple[int, int]] = field(default_factory=dict)
    recent: dict[bytes, int] = field(default_factory=dict)  # the kept scans' seqs, by their prints

    @classmethod
    def unpacked(cls, data: bytes, sensors: int) -> Self:
        if not data:
            return cls(Clock.unpacked(b"", sensors))
        clock, counts, association, roster, recent = split(data)
        listed = np.frombuffer(roster, "<i8").reshape(-1, 3).tolist()
        seq, request_start = _COUNTS.unpack(counts)
        return cls(
            Clock.unpacked(clock, sensors),
            seq,
            request_start,
            association=association,
            roster={number: (id_number, seq) for number, id_number, seq in listed},
            recent=dict(_RECENT.iter_unpack(recent)),
        )

    def packed(self) -> bytes:
        roster = np.array([(number, *listed) for number, listed in self.roster.items()], "<i8")
        return joined(
            self.clock.packed(),
            _COUNTS.pack(self.seq, self.request_start),
            self.association,
            roster.tobytes(),
            b"".join(_RECENT.pack(*each) for each in self.recent.items()),
        )
