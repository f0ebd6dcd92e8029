"""What is wrong with one server. Each change is logged once, with its cause."""

import logging
from enum import Enum

log = logging.getLogger(__name__)


class Aspect(Enum):
    """Each can fail by itself. Its value tells of its recovery."""

    REACH = "is back"
    WRITES = "takes writes again"
    PERMISSIONS = "grants the service's user all that it needs again"
    REPLICAS = "copies writes to enough replicas again"
    SENTINELS = "has Sentinels that name its primary again"


class Health:
    def __init__(self, address: str, is_logged: bool = True) -> None:
        self.faults: dict[Aspect, str] = {}
        self._address = address
        self._is_logged = is_logged
        self._last_refusal = ""

    def fails(self, aspect: Aspect, cause: str, error: Exception | None = None) -> None:
        if self.faults.get(aspect) != cause:
            self.faults[aspect] = cause
            self._log(logging.WARNING, cause, error)

    def works(self, aspect: Aspect) -> None:
        if self.faults.pop(aspect, None):
            self._log(logging.INFO, aspect.value)

    def refused(self, error: Exception) -> None:
        """For an error that concerns one command, and not the server."""
        if str(error) != self._last_refusal:
            self._last_refusal = str(error)
            self._log(logging.WARNING, "refused a command", error)

    def _log(self, level: int, state: str, error: Exception | None = None) -> None:
        if self._is_logged:
            facts = {"store": self._address} | ({"error": str(error)} if str(error or "") else {})
            log.log(level, "the store %s", state, extra=facts)
