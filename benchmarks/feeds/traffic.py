"""A Mode S radar's CAT048: one record a block, with the items that such a radar sends."""

import math
import random

from tests.service.feeds.made import NOON, block, fixed, north_marker, plot, six_bit

AIRCRAFT = 1000
_PERIOD = 4


def turns(first: int, count: int) -> list[bytes]:
    noise, blocks = random.Random(first), []
    for turn in range(first, first + count):
        blocks.append(north_marker(NOON + _PERIOD * turn, _PERIOD, site=(48, 11, 500)))
        for index in range(AIRCRAFT):
            angle = math.tau * index / AIRCRAFT
            x = 90_000 * math.sin(angle) + 100 * _PERIOD * turn + noise.gauss(0, 50)
            y = 90_000 * math.cos(angle) + noise.gauss(0, 50)
            more = {
                5: fixed(index, 2),
                6: fixed(1200, 2),
                7: b"\xe0\x18\x04\xc9",
                9: six_bit(f"BEN{index}"),
                10: b"\3" + noise.randbytes(24),
                13: fixed(885, 2) + fixed(16384, 2),
                14: b"\x40",
                21: b"\x20\xfd",
            }
            time = NOON + _PERIOD * (turn + index / AIRCRAFT)
            place = math.hypot(x, y), math.degrees(math.atan2(x, y))
            blocks.append(block(48, plot(time, *place, index, 0xB00000 + index, more=more)))
    return blocks
