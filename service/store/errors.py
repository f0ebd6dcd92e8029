"""Store failures as clients see them. Redis's own words stay out: they can hold addresses."""

from redis import exceptions

from service.runtime import metrics
from service.schemas.problems import Problem


class StoreError(Problem):
    pass


def unavailable(cause: str) -> StoreError:
    metrics.STORE_ERRORS.labels("unavailable").inc()
    advice = "try again: a measurement with a time or an id is applied only once"
    return StoreError(503, f"the store {cause}; {advice}")


def store_error(error: Exception) -> StoreError:
    text = str(error)
    if isinstance(error, exceptions.OutOfMemoryError) or "OOM command" in text or "MISCONF" in text:
        metrics.STORE_ERRORS.labels("full").inc()
        return StoreError(507, "the store is full; delete tracks, or give it more room")
    return unavailable(cause_of(error))


def cause_of(error: Exception) -> str:
    if isinstance(error, exceptions.AuthenticationError | exceptions.NoPermissionError):
        return "refused the service's user or password"
    if isinstance(error, exceptions.BusyLoadingError):
        return "is loading its data"
    if isinstance(error, exceptions.TimeoutError):
        return "did not answer in time"
    if isinstance(error, exceptions.ClusterDownError):
        return "cluster is down"
    if isinstance(error, exceptions.AskError | exceptions.TryAgainError):
        return "is moving this track between nodes"
    if isinstance(error, exceptions.ReadOnlyError):
        return "is a read-only replica"
    if isinstance(error, exceptions.ResponseError):
        return "refused a command"
    if "CERTIFICATE_VERIFY_FAILED" in str(error):
        return "has a TLS certificate that is not trusted"
    return "is unreachable"
