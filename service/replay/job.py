"""What a replay is asked to do."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from service.feeds import FeedOptions
from service.files import ReadOptions


class ReplayError(Exception):
    """One line that says what is wrong and what to do about it."""


@dataclass(frozen=True)
class Source:
    """A file, and what the user says about it."""

    file: Path
    config: dict[str, Any] = field(default_factory=dict)
    table: ReadOptions = field(default_factory=ReadOptions)
    feed: FeedOptions = field(default_factory=FeedOptions)
    associate: bool = False
    max_speed: float | None = None
    scan_period: float | None = None

    def top_speed(self) -> float | None:
        given = self.max_speed or self.config.get("max_speed")
        return given if isinstance(given, float | int) else None


@dataclass(frozen=True)
class Job:
    source: Source
    url: str | None = None
    api_key: str | None = field(default=None, repr=False)
    output: Path | None = None
    plot: Path | None = None
    speed: float | None = None
    smooth: bool = False
    prefix: str = ""
    append: bool = False
    keep: bool = False


def counted(count: int, noun: str, plural: str | None = None) -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"
