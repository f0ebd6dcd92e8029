"""Where the service is, and how long to keep trying it."""

import random
import time
from contextlib import suppress
from dataclasses import dataclass, field
from email.utils import parsedate_to_datetime
from typing import Any
from urllib.parse import quote, urlsplit

PASSING_STATUSES = frozenset({429, 502, 503, 504})
_FIRST_PAUSE = 0.05
_LONGEST_PAUSE = 2.0


@dataclass(frozen=True)
class Connection:
    url: str = field(repr=False)
    api_key: str | None = field(repr=False)
    timeout: float
    retry_for: float

    def __post_init__(self) -> None:
        if not _is_address(self.url):
            raise ValueError("url: expected an address such as http://127.0.0.1:8000")
        if self.api_key and not (self.api_key.isascii() and self.api_key.isprintable()):
            raise ValueError("api_key: expected printable ASCII, with no line break")

    @property
    def address(self) -> str:
        """For messages: the host and port, without any password."""
        return urlsplit(self.url).netloc.rpartition("@")[2]

    def http_options(self) -> dict[str, Any]:
        return {
            "base_url": self.url,
            "headers": {"Content-Type": "application/json", **self._authorization()},
            "timeout": self.timeout,
            "trust_env": not self._is_local(),
        }

    def socket_options(self, path: str) -> dict[str, Any]:
        return {
            "uri": "ws" + self.url.rstrip("/")[len("http") :] + path,
            "additional_headers": self._authorization(),
            "open_timeout": self.timeout,
            "proxy": None if self._is_local() else True,
            "compression": None,
            "max_size": None,
        }

    def _authorization(self) -> dict[str, str]:
        return {"Authorization": f"Bearer {self.api_key.strip()}"} if self.api_key else {}

    def _is_local(self) -> bool:
        """A proxy named in the environment cannot reach this machine's loopback."""
        return urlsplit(self.url).hostname in ("127.0.0.1", "localhost", "::1")


def _is_address(url: str) -> bool:
    try:
        parts = urlsplit(url)
        return parts.scheme in ("http", "https") and bool(parts.hostname) and parts.port != 0
    except ValueError:
        return False


class Backoff:
    """Growing pauses, for a limited time from the first failure."""

    def __init__(self, retry_for: float) -> None:
        self._retry_for = retry_for
        self._deadline: float | None = None
        self._pause = _FIRST_PAUSE

    def next_pause(self, retry_after: str | None = None) -> float | None:
        """Seconds to wait before trying again, or None to give up."""
        now = time.monotonic()
        if self._deadline is None:
            self._deadline = now + self._retry_for
        # Jitter keeps clients that failed together from returning together.
        pause = max(0.0, _seconds(retry_after)) + self._pause * random.uniform(0.5, 1)
        self._pause = min(2 * self._pause, _LONGEST_PAUSE)
        return pause if now + pause < self._deadline else None


def _seconds(retry_after: str | None) -> float:
    if retry_after is not None:
        with suppress(ValueError):
            return float(retry_after)
        with suppress(ValueError):
            return parsedate_to_datetime(retry_after).timestamp() - time.time()
    return 0.0


def path_of(collection: str, name: str | int) -> str:
    """Dots are escaped too, or the id `..` would be a step up the path."""
    if name == "" or "/" in str(name):
        raise ValueError(f"got the name {name!r}, expected text without '/'")
    return f"/v1/{collection}/{quote(str(name), safe='').replace('.', '%2E')}"
