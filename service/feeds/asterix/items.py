"""The values in items that several categories share."""

import math
import struct

from service.feeds.units import DAY, FOOT, NAUTICAL_MILE

unsigned = int.from_bytes
two_unsigned = struct.Struct(">HH").unpack_from
two_signed = struct.Struct(">hh").unpack_from

_LONGEST_DAY = DAY + 1
TURN = 360 / 2**16
_QUARTER_LEVEL = 25 * FOOT
# A circle of so many standard deviations holds 68% of the positions.
_RADIUS_68 = 1.51
_SIX_BITS = " ABCDEFGHIJKLMNOPQRSTUVWXYZ" + " " * 21 + "0123456789" + " " * 6


def signed(data: bytes) -> int:
    return int.from_bytes(data, signed=True)


def flag(item: bytes | None, octet: int, mask: int) -> int:
    """An extended item leaves out the octets that would be all zero."""
    return item[octet] & mask if item and octet < len(item) else 0


def time_of_day(item: bytes | None) -> float | None:
    """A leap second is allowed for. All ones is how some sources say that they have no clock."""
    return seconds if item and (seconds := unsigned(item) / 128) < _LONGEST_DAY else None


def pair(item: bytes, unit: float) -> tuple[float, float]:
    half = len(item) // 2
    return signed(item[:half]) * unit, signed(item[half:]) * unit


def polar_velocity(item: bytes) -> tuple[float, float]:
    speed, course = two_unsigned(item)
    return speed * (NAUTICAL_MILE / 2**14), course * TURN


def flight_level(item: bytes | None) -> float | None:
    """In metres. The two top bits say "not validated" and "garbled"."""
    if not item or item[0] & 0xC0:
        return None
    return (((item[0] << 8 | item[1]) ^ 0x2000) - 0x2000) * _QUARTER_LEVEL


def level(item: bytes, bits: int = 16) -> float:
    """In metres, from the low bits: a signed count of 25 ft."""
    sign = 1 << bits - 1
    return (((unsigned(item) & 2 * sign - 1) ^ sign) - sign) * _QUARTER_LEVEL


def height(item: bytes | None) -> float | None:
    """The largest value stands for anything above it."""
    return signed(item) * 6.25 * FOOT if item and item != b"\x7f\xff" else None


def call_sign(item: bytes) -> str:
    """Eight characters of six bits, or a flight plan's seven of ASCII."""
    if len(item) == 7:
        return item.decode("ascii", "ignore")
    bits = unsigned(item)
    return "".join(_SIX_BITS[bits >> shift & 63] for shift in range(42, -1, -6))


def accuracy(std_x: float, std_y: float) -> float | None:
    return _RADIUS_68 * math.sqrt((std_x**2 + std_y**2) / 2) or None
