"""What `listen` is asked to do."""

from dataclasses import dataclass, field
from typing import Any

from service.feeds import FeedOptions


class ListenError(Exception):
    """One line that says what is wrong and what to do about it."""


@dataclass(frozen=True)
class Job:
    source: str
    url: str
    api_key: str | None = field(default=None, repr=False)
    options: FeedOptions = field(default_factory=FeedOptions)
    config: dict[str, Any] = field(default_factory=dict)
    interface: str | None = None
    prefix: str = ""
    associate: bool = False
    scan_period: float | None = None
    queue: int = 200_000
