"""Calls for whoever runs the service."""

from io import BytesIO

from steadytrack.calls.base import Caller
from steadytrack.download import Download
from steadytrack.exchange import Call
from steadytrack.methods import call


class OperationCalls(Caller):
    @call
    def wait_until_alive(self) -> Call[None]:
        """Return once a worker answers, whatever the state of its store."""
        yield from self._send("GET", "/healthz")

    @call
    def wait_until_ready(self) -> Call[None]:
        """Return once the store takes writes. After `retry_for`, the error says why it does not."""
        yield from self._send("GET", "/readyz")

    @call
    def metrics(self) -> Call[str]:
        """In Prometheus's text format."""
        text = BytesIO()
        yield from self._send("GET", "/metrics", download=Download(text))
        return text.getvalue().decode()
