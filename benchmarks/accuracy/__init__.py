"""Tracking error of the default filter beside its rivals: `python -m benchmarks.accuracy`."""
