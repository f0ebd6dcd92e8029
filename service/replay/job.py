"""What a replay is asked to do."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from service.files import ReadOptions


class ReplayError(Exception):
    """One line that says what is wrong and what to do about it."""


@dataclass(frozen=True)
class Job:
    file: Path
    config: dict[str, Any]
    options: ReadOptions
    url: str | None
    api_key: str | None = field(repr=False)
    output: Path | None
    plot: Path | None
    speed: float | None
    smooth: bool
    prefix: str
    append: bool


def counted(count: int, noun: str, plural: str | None = None) -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"
