"""A bound on how much of something a worker holds at once."""

from service.schemas.problems import overloaded


class Budget:
    def __init__(self, limit: int, what: str) -> None:
        self._left = limit
        self._what = what

    def take(self, amount: int) -> None:
        if amount > self._left:
            raise overloaded(self._what)
        self._left -= amount

    def give_back(self, amount: int) -> None:
        self._left += amount
