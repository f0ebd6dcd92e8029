"""Read a header: the fields that it could stand for, and its unit."""

import re
from functools import lru_cache
from typing import NamedTuple

from service.files.aliases import QUALIFIERS, RANKS
from service.files.fields import QUANTITIES
from service.files.units import is_any_unit, is_remark, named_unit, squeezed

LAST_RESORT = 20
"""The rank of a header that only ends in a field's name: `pickup_latitude`, `Lcl Time`."""

_QUALIFIED = 10
_NEVER_QUALIFIED = ("id", "name", "range", "bearing", "elevation", "x", "y", "z", "fix", "sensor")
_ENDINGS = {
    ending: field
    for field, endings in {
        "time": "time timestamp datetime",
        "date": "date",
        "lat": "lat latitude",
        "lon": "lon lng long longitude",
    }.items()
    for ending in endings.split()
}
_BRACKETED = re.compile(r"(.+?)[(\[{](.*)[)\]}]\s*")
_WORDS = re.compile(r"[A-Z]+(?![^\W\d_A-Z])|[A-Z]?[^\W_A-Z]+|°")
_NUMBERED_VALUE = re.compile(r"values?(\d{0,3})")
_LONGEST_HEADER = 100


class Match(NamedTuple):
    """One way to read a header."""

    rank: int
    stem: str
    """The name without its unit."""
    unit: str
    """What follows the name: a unit, a remark, or nothing."""


def words_of(header: str) -> list[str]:
    return [word.lower() for word in _WORDS.findall(header[:_LONGEST_HEADER])]


def matches(header: str) -> dict[str, Match]:
    """The fields that a header could stand for."""
    return _matches(header) if len(header) <= _LONGEST_HEADER else {}


@lru_cache(maxsize=1024)
def _matches(header: str) -> dict[str, Match]:
    if numbered := _NUMBERED_VALUE.fullmatch(squeezed(header)):
        return {"values": Match(0, numbered[1], "")}
    bracketed = _BRACKETED.fullmatch(header)
    name, bracket = bracketed.groups() if bracketed else (header, "")
    words = words_of(name)
    found: dict[str, Match] = {}
    for cut in range(len(words), 0, -1):
        stem = squeezed("".join(words[:cut]))
        suffix = " ".join(word for word in words[cut:] if word != "in")
        unit = f"{suffix} {bracket}".strip()
        for field, rank in _ranks(words[:cut]).items():
            if _suits(field, suffix, bracket) and (field not in found or rank < found[field].rank):
                found[field] = Match(rank, stem, unit)
    return found


def _ranks(words: list[str]) -> dict[str, int]:
    ranks = {_ENDINGS[words[-1]]: LAST_RESORT} if words[-1] in _ENDINGS else {}
    for start in range(1, len(words)):
        if words[start - 1] not in QUALIFIERS:
            break
        name = squeezed("".join(words[start:]))
        for field, rank in RANKS.get(name, {}).items():
            if field not in _NEVER_QUALIFIED and (field != "track" or name not in ("id", "track")):
                ranks[field] = min(_QUALIFIED + rank, ranks.get(field, LAST_RESORT))
    return ranks | RANKS.get(squeezed("".join(words)), {})


def _suits(field: str, suffix: str, bracket: str) -> bool:
    """`range_km` and `range (furlongs)` are ranges. `range_rate` and `elevation (ft)` are not."""
    if field == "utc_offset":
        return is_remark(suffix) or bool(named_unit(suffix, "time"))
    quantity = QUANTITIES.get("time" if field == "fix_time" else field)
    if quantity is None:
        return is_remark(suffix) and not is_any_unit(bracket)
    if not (is_remark(suffix) or named_unit(suffix, quantity)):
        return False
    return bool(named_unit(bracket, quantity)) or not is_any_unit(bracket)
