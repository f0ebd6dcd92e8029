"""CAT048 on one core: from bytes to the values of a row, beside libasterix."""

import time
from collections.abc import Callable, Iterator
from statistics import median
from typing import Any

from asterix import base, generated

from benchmarks.feeds.traffic import AIRCRAFT, turns
from benchmarks.service.throughput import median_ratio
from service.feeds import FeedOptions
from service.feeds.chunks import CHUNK
from service.feeds.decoder import Decoder
from service.feeds.reader import Channel

_ROUNDS, _TURNS = 5, 20


def decoding() -> None:
    long, short = b"".join(turns(0, _TURNS)), turns(0, 1)
    contenders = {
        "libasterix": (lambda: len([*map(_values, _parsed(short))]), AIRCRAFT),
        "libasterix, no values": (lambda: sum(1 for _ in _parsed(short)), AIRCRAFT),
        "Steadytrack": (lambda: _ours(long), _TURNS * AIRCRAFT),
    }
    rates: dict[str, list[float]] = {name: [] for name in contenders}
    for _ in range(_ROUNDS):
        for name, (decode, count) in contenders.items():
            rates[name].append(_rate(decode, count))
    print(f"{'ASTERIX 048':24}{'records a second':>18}{'ours is ×':>14}")
    for name, rate in rates.items():
        print(f"{name:24}{median(rate):18,.0f}{median_ratio(rates['Steadytrack'], rate):14.1f}")
    print()


def _ours(data: bytes) -> int:
    decoder, rows = Decoder(FeedOptions()), 0
    for at in range(0, len(data), CHUNK):
        decoder.read(Channel(), data[at : at + CHUNK], None)
        rows += len(decoder.harvest.take())
    return rows


def _parsed(datagrams: list[bytes]) -> Iterator[Any]:
    for datagram in datagrams:
        for block in base.RawDatablock.parse(base.Bits.from_bytes(datagram)):
            if block.get_category() == 48:
                yield from generated.Cat_048_1_32.cv_uap.parse(block.get_raw_records())


def _values(record: Any) -> tuple[Any, ...]:
    def part(item: str, name: str) -> Any:
        return record.get_item(item).variation.get_item(name).variation

    return (
        record.get_item("140").variation.content.as_quantity(),
        record.get_item("220").as_uint(),
        record.get_item("240").variation.content.as_string(),
        part("161", "TRN").as_uint(),
        part("040", "RHO").content.as_quantity(),
        part("040", "THETA").content.as_quantity(),
        part("090", "FL").content.as_quantity(),
    )


def _rate(decode: Callable[[], int], expected: int) -> float:
    started = time.process_time()
    if (count := decode()) != expected:
        raise RuntimeError(f"decoded {count} records of {expected}")
    return count / (time.process_time() - started)
