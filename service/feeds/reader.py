"""What the readers of all formats have in common."""

from typing import NamedTuple, Protocol


class Channel(NamedTuple):
    """One stream of bytes, or the datagrams from one host to one port."""

    sender: str = ""
    route: str = ""
    has_datagrams: bool = False


class Reader(Protocol):
    """Reads one channel into a Harvest. No input makes it raise."""

    def read(self, data: bytes, arrived: float | None, is_datagram: bool) -> None:
        """`arrived` is the Unix time of a capture or of the clock, where there is one."""

    def settle(self, arrived: float | None) -> None:
        """Hand over what has waited too long for later messages by now; with None, everything."""
