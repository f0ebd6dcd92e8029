"""Prometheus metrics. No label holds a track id, so their number is fixed."""

import os

from prometheus_client import (
    REGISTRY,
    CollectorRegistry,
    Counter,
    Gauge,
    Histogram,
    generate_latest,
)
from prometheus_client.multiprocess import MultiProcessCollector

MEASUREMENTS = Counter(
    "steadytrack_measurements", "Measurements answered, by their status", ["status"]
)
REQUEST_SECONDS = Histogram(
    "steadytrack_request_seconds",
    "Time to answer an HTTP request",
    ["operation", "code"],
    buckets=(0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 1, 5),
)
CONFLICTS = Counter(
    "steadytrack_conflicts", "Updates computed again because another worker wrote first"
)
STORE_ERRORS = Counter("steadytrack_store_errors", "Store calls that failed", ["kind"])
SOCKETS = Gauge("steadytrack_sockets", "Open WebSockets", multiprocess_mode="livesum")
SOCKETS_DROPPED = Counter("steadytrack_sockets_dropped", "WebSockets dropped as slow or dead")


def exposition() -> bytes:
    """The metrics of all workers of this service."""
    if "PROMETHEUS_MULTIPROC_DIR" not in os.environ:
        return generate_latest(REGISTRY)
    registry = CollectorRegistry()
    MultiProcessCollector(registry)  # type: ignore[no-untyped-call]
    return generate_latest(registry)
