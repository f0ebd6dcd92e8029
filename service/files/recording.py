"""What the reader of a native format hands to `replay` and `convert`."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, Protocol

from service.files.rows import BadRow, Row


class Recording(Protocol):
    """Rows under the API's field names and in its units. One with no `track` is a plot.

    All but the rows is asked for after a whole pass over them, so it may be learned on the way.
    """

    def numbered(self) -> Iterator[tuple[int, Row | BadRow]]:
        """Each row with its line or record number. Each pass starts from the top."""

    @property
    def config(self) -> Mapping[str, Any]:
        """The default `sensor` or `sensors`, and whatever else suits this kind of feed."""

    @property
    def max_speed(self) -> float | None:
        """The top speed of this kind of target, for plots."""

    @property
    def scan_period(self) -> float | None:
        """The antenna's turn in seconds, for plots that each have their own time."""

    @property
    def names(self) -> Mapping[str, str]:
        """Call signs and ships' names, by track."""

    @property
    def skipped(self) -> Mapping[str, int]:
        """What gave no row, by reason."""

    @property
    def notes(self) -> Sequence[str]:
        """What was decided, in sentences."""
