"""Store failures as clients see them. Redis's own words stay out: they can hold addresses."""

from typing import NamedTuple

from redis import exceptions

from service.runtime import metrics
from service.schemas.problems import Problem
from service.store.health import Aspect


class StoreError(Problem):
    pass


class DiskFull(exceptions.RedisError):
    pass


class Misplaced(exceptions.RedisError):
    """The URL leads to something that cannot be the store. The text says what."""


class Fault(NamedTuple):
    aspect: Aspect | None  # none: it concerns one command
    cause: str
    remedy: str | None = None  # of a store that is full


_OUT_OF_MEMORY = Fault(Aspect.WRITES, "is full", "delete tracks, or give it more room")
_OUT_OF_DISK = Fault(Aspect.WRITES, "cannot write to its disk", "if that is full, make room on it")
READ_ONLY = Fault(Aspect.WRITES, "is a read-only replica")
FORBIDDEN = Fault(Aspect.PERMISSIONS, "refuses the service's user a command that it needs")
UNCOPIED = Fault(Aspect.REPLICAS, "has not copied the write to enough replicas")
_MOVING = Fault(None, "is moving this track between nodes")

# The first that fits. An error inside a script may come as plain ERR, so words are matched too.
_FAULTS: list[tuple[type[Exception] | str, Fault]] = [
    (exceptions.OutOfMemoryError, _OUT_OF_MEMORY),
    (DiskFull, _OUT_OF_DISK),
    (exceptions.ReadOnlyError, READ_ONLY),
    (exceptions.NoPermissionError, FORBIDDEN),
    (exceptions.AuthenticationError, Fault(Aspect.REACH, "refused the service's user or password")),
    (exceptions.BusyLoadingError, Fault(Aspect.REACH, "is loading its data")),
    (exceptions.TimeoutError, Fault(Aspect.REACH, "did not answer in time")),
    (exceptions.MaxClientsReachedError, Fault(Aspect.REACH, "takes no more connections")),
    (exceptions.MasterDownError, READ_ONLY),
    (exceptions.ClusterDownError, Fault(Aspect.WRITES, "cluster is down")),
    (exceptions.AskError, _MOVING),
    (exceptions.TryAgainError, _MOVING),
    ("OOM command", _OUT_OF_MEMORY),
    ("MISCONF", _OUT_OF_DISK),
    ("READONLY You", READ_ONLY),
    ("ACL failure in script", FORBIDDEN),
    ("user executing the script can't", FORBIDDEN),
    ("NOREPLICAS", Fault(Aspect.WRITES, "has too few replicas to take writes")),
    ("BUSY ", Fault(Aspect.WRITES, "is held by a long script")),
    (exceptions.ResponseError, Fault(None, "refused a command")),
    ("CERTIFICATE_VERIFY_FAILED", Fault(Aspect.REACH, "has a TLS certificate that is not trusted")),
]


def fault_of(error: Exception) -> Fault:
    if isinstance(error, Misplaced):
        return Fault(Aspect.SENTINELS, str(error))
    for sign, fault in _FAULTS:
        if sign in str(error) if isinstance(sign, str) else isinstance(error, sign):
            return fault
    return Fault(Aspect.REACH, "is unreachable")


def unavailable(cause: str) -> StoreError:
    metrics.STORE_ERRORS.labels("unavailable").inc()
    advice = "try again: a measurement with a time or an id is applied only once"
    return StoreError(503, f"the store {cause}; {advice}")


def store_error(error: Exception) -> StoreError:
    _, cause, remedy = fault_of(error)
    if remedy:
        metrics.STORE_ERRORS.labels("full").inc()
        return StoreError(507, f"the store {cause}; {remedy}")
    return unavailable(cause)
