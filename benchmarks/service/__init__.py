"""The service against the one that people would write themselves: python -m benchmarks.service."""
