"""What the groups of calls share."""

from abc import ABC, abstractmethod
from typing import Any

from steadytrack.connection import Connection, path_of
from steadytrack.exchange import AlreadyDone, Call, send
from steadytrack.methods import Pages

PAGE = 1000


class Caller(ABC):
    def __init__(
        self,
        url: str = "http://127.0.0.1:8000",
        *,
        api_key: str | None = None,
        timeout: float = 60,
        retry_for: float = 30,
    ) -> None:
        self._connection = Connection(url, api_key, timeout, retry_for)
        self._open()

    @abstractmethod
    def _open(self) -> None:
        """Makes the pool of HTTP connections."""

    def _send(self, method: str, path: str, body: object = None, **options: Any) -> Call[Any]:
        return send(self._connection, method, path, body, **options)

    def _delete(self, collection: str, name: str, **query: Any) -> Call[None]:
        try:
            yield from self._send("DELETE", path_of(collection, name), done_if=404, **query)
        except AlreadyDone:
            return

    def _pages(self, collection: str, **query: Any) -> Pages[Any]:
        def page(cursor: str | None) -> Call[tuple[list[Any], str | None]]:
            path = f"/v1/{collection}"
            found = yield from self._send("GET", path, cursor=cursor, limit=PAGE, **query)
            return found[collection], found["next"]

        return page
