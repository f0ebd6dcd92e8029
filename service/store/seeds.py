"""An address from the URL, which is asked where the store is."""

from collections.abc import Sequence
from typing import Any

from redis import exceptions

from service.store.location import Location, Options
from service.store.node import Node, cause_in
from service.store.packing import Command

_NO_LOGIN: Options = {"username": None, "password": None}


class Seed:
    """It may be a Sentinel, which has no databases, and the store's password, another, or none."""

    def __init__(self, location: Location, place: Options) -> None:
        logins = [location.sentinel_login] if location.sentinel_login else [{}, _NO_LOGIN]
        options = location.options | place | {"db": 0}
        self._nodes = [Node(options | login, is_logged=False) for login in logins]
        self.place = place
        self.host, self.address = self._nodes[0].host, self._nodes[0].address

    async def run(self, commands: Sequence[Command]) -> list[Any]:
        try:
            return await self._nodes[0].run(commands)
        except exceptions.RedisError as error:
            if not isinstance(cause_in(error), exceptions.AuthenticationError):
                raise
        self._nodes.reverse()
        return await self._nodes[0].run(commands)

    async def close(self) -> None:
        for node in self._nodes:
            await node.close()
