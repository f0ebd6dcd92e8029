"""Structured logs: one JSON object a line on standard error, with secrets masked."""

import json
import logging
from collections.abc import Collection
from datetime import UTC, datetime

_STANDARD_FIELDS = {*vars(logging.makeLogRecord({})), "message", "color_message"}
# A very short secret would match, and so be spelled out by, ordinary words.
_SHORTEST_MASKED = 4


class JsonFormatter(logging.Formatter):
    def __init__(self, secrets: Collection[str]) -> None:
        super().__init__()
        self._secrets = [secret for secret in secrets if len(secret) >= _SHORTEST_MASKED]

    def format(self, record: logging.LogRecord) -> str:
        fields: dict[str, object] = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "logger": record.name,
            "pid": record.process,
            "message": self._masked(record.getMessage()),
        }
        for name, value in vars(record).items():
            if name not in _STANDARD_FIELDS:
                fields[name] = value if isinstance(value, int | float) else self._masked(str(value))
        if record.exc_info:
            fields["exception"] = self._masked(self.formatException(record.exc_info))
        return json.dumps(fields)

    def _masked(self, text: str) -> str:
        for secret in self._secrets:
            text = text.replace(secret, "***")
        return text


def configure_logs(level: str, secrets: Collection[str]) -> None:
    handler = logging.StreamHandler()
    handler.setFormatter(JsonFormatter(secrets))
    # Libraries stay at warnings: below that they log request headers, keys among them.
    logging.basicConfig(level=logging.WARNING, handlers=[handler], force=True)
    logging.getLogger("service").setLevel(level.upper())
    logging.captureWarnings(True)
