"""What a user can say about a file, and the error that asks them to."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, Self

from service.files.fields import FIELDS, QUANTITIES
from service.files.units import find_unit, unit_names

_DECIMAL_MARKS = {".": ".", "point": ".", ",": ",", "comma": ","}


class FileError(ValueError):
    """The whole file is unreadable or ambiguous. The message says what settles it."""


def hint(option: str, value: str) -> str:
    """Spell an option both ways, since the reader serves the command line and HTTP."""
    return f"--{option} {value} (over HTTP, {option}={value})"


def shown(text: str) -> str:
    """Quote a piece of the file for a message: short, and with nothing unprintable."""
    return repr(text if len(text) <= 60 else text[:57] + "...")


@dataclass(frozen=True)
class ReadOptions:
    """How to read a file. Whatever is left out is worked out from the file itself."""

    columns: Mapping[str, str] = field(default_factory=dict)
    """Field to header. An empty header leaves the field out."""
    units: Mapping[str, str] = field(default_factory=dict)
    day_first: bool | None = None
    encoding: str | None = None
    decimal: str | None = None
    fields: frozenset[str] | None = None
    """The measurement fields that the sensors take, or None for all that are recognised."""
    default_track: str | None = None
    """The track of a file that has no track column. Without it such a file is refused."""
    unlabelled: bool = False
    """Whether the rows are detections, which have no track whatever the columns say."""

    def __post_init__(self) -> None:
        _require_fields("column", self.columns, FIELDS)
        _require_fields("unit", self.units, list(QUANTITIES))
        for name, unit in self.units.items():
            if find_unit(unit, QUANTITIES[name]) is None:
                raise FileError(
                    f"unit: {shown(unit)} is not a unit of {name}; "
                    f"expected {unit_names(QUANTITIES[name])}, or a factor such as 0.001"
                )
        if self.decimal not in (None, ".", ","):
            raise FileError(f"decimal: got {shown(self.decimal)}, expected point or comma")
        if self.encoding is not None and not _is_character_set(self.encoding):
            raise FileError(
                f"encoding: got {shown(self.encoding)}, expected a name such as utf-8 or cp1252"
            )

    @classmethod
    def parse(
        cls, column: Iterable[str], unit: Iterable[str], *, decimal: str | None = None, **rest: Any
    ) -> Self:
        """Build options from their spelling in a flag or a query: `track=TN`, `range=nmi`."""
        return cls(
            columns=_pairs("column", column, example="track=TN"),
            units=_pairs("unit", unit, example="range=nmi"),
            decimal=_DECIMAL_MARKS.get(decimal, decimal) if decimal else None,
            **rest,
        )


def _pairs(option: str, texts: Iterable[str], example: str) -> dict[str, str]:
    pairs: dict[str, str] = {}
    for text in texts:
        name, equals, value = (part.strip() for part in text.partition("="))
        if not equals:
            raise FileError(f"{option}: got {shown(text)}, expected a pair such as {example}")
        if pairs.setdefault(name.lower(), value) != value:
            raise FileError(f"{option}: {shown(name)} is given twice")
    return pairs


def _require_fields(option: str, given: Iterable[str], known: list[str]) -> None:
    for name in given:
        if name not in known:
            raise FileError(f"{option}: got {shown(name)}, expected one of {', '.join(known)}")


def _is_character_set(name: str) -> bool:
    """Python also calls escapes, compression and host names encodings."""
    probe = "\\ü"
    try:
        encoded = probe.encode(name, "replace")
        return encoded.decode(name, "replace")[0] == "\\" and b"\\\\" not in encoded
    except (LookupError, ValueError):
        return False
