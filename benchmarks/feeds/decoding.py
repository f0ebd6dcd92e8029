"""CAT048 on one core. Ours goes on to finished rows; libasterix only parses the records."""

import time
from collections.abc import Callable
from statistics import median

from asterix import base, generated

from benchmarks.feeds.traffic import AIRCRAFT, turns
from benchmarks.service.throughput import median_ratio
from service.feeds.chunks import CHUNK
from tests.service.feeds.made import read_in_pieces

_ROUNDS, _TURNS = 5, 20


def decoding() -> None:
    long, short = turns(0, _TURNS), turns(0, 1)
    ours, theirs = [], []
    for _ in range(_ROUNDS):
        ours.append(_rate(lambda: _ours(long), _TURNS * AIRCRAFT))
        theirs.append(_rate(lambda: _theirs(short), AIRCRAFT))
    print(f"{'ASTERIX 048':24}{'records a second':>18}{'× libasterix':>14}")
    print(f"{'libasterix':24}{median(theirs):18,.0f}{1:14.1f}")
    print(f"{'Steadytrack':24}{median(ours):18,.0f}{median_ratio(ours, theirs):14.1f}\n")


def _ours(data: bytes) -> int:
    return len(read_in_pieces(data[at : at + CHUNK] for at in range(0, len(data), CHUNK)))


def _theirs(data: bytes) -> int:
    blocks = base.RawDatablock.parse(base.Bits.from_bytes(data))
    parse = generated.Cat_048_1_32.cv_uap.parse
    return sum(len(parse(each.get_raw_records())) for each in blocks if each.get_category() == 48)


def _rate(decode: Callable[[], int], expected: int) -> float:
    started = time.process_time()
    if (count := decode()) != expected:
        raise RuntimeError(f"decoded {count} records of {expected}")
    return count / (time.process_time() - started)
