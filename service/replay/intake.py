"""A file's rows as the service takes them, whatever its format."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from service.files import BadRow, Row

Numbered = Iterator[tuple[int, Row | BadRow]]
Kept = tuple[list[str], Iterator[tuple[int, list[str]]]]
"""The headers of the input's other columns, and their cells on each line."""
Say = Callable[[str], None]

ONLY_TRACK = "track"


@dataclass
class Intake:
    config: dict[str, Any]
    fields: Sequence[str]
    """The rows' keys, in the order of columns."""
    rows: Callable[[], Numbered]
    """Starts a pass. A row with no `track` is a plot."""
    others: Callable[[], Kept]
    names: Mapping[str, str] = field(default_factory=dict)
    """By track; complete after a pass."""
    unknown_noise: Sequence[str] = ()
    """The components of a sensor that was picked from the columns, and has no noise yet."""
    max_speed: float | None = None
    scan_period: float | None = None
    runs: Sequence[Row] = ()
    """Some detections, linked into tracks, in which to measure the noise."""
    tracked: Sequence[str] = ()
    """The sensors whose plots go to the tracker, if not all."""
