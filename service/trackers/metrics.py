"""Prometheus metrics of trackers."""

from prometheus_client import Counter

SCANS = Counter("steadytrack_scans", "Scans answered, by their status", ["status"])
DETECTIONS = Counter("steadytrack_detections", "Detections in applied scans")
