"""Bytes from anywhere to reports: open captures, tell each channel's format, and read it."""

from collections.abc import Callable

from service.feeds.asterix.reader import AsterixReader
from service.feeds.asterix.rows import Rows
from service.feeds.capture.files import Capture, is_capture
from service.feeds.detection import detect
from service.feeds.gpx import GpxReader
from service.feeds.harvest import Harvest
from service.feeds.lines import as_text
from service.feeds.nmea.own_ship import Bridge
from service.feeds.nmea.reader import NmeaReader
from service.feeds.options import FeedOptions
from service.feeds.reader import Channel, Reader
from service.feeds.sbs import SbsReader
from service.feeds.tables import TableReader, table_format
from service.files.foreign import foreign_form

UNKNOWN = "bytes in no format that is read"
_MOST_CHANNELS = 1024
_LONGEST_SAMPLE = 8192
_MOST_PIECES = 32
_CAPTURE_HEADER = 12
_PLAIN_READERS: dict[str, Callable[[Harvest], Reader]] = {"sbs": SbsReader, "gpx": GpxReader}


class Decoder:
    def __init__(self, options: FeedOptions) -> None:
        self.harvest = Harvest(options)
        self.formats: dict[str, None] = {}
        self._asterix = Rows(self.harvest)
        self._bridge = Bridge()
        self._arrived: float | None = None
        self._readers: dict[Channel, Reader] = {}
        self._undetected: dict[Channel, list[tuple[bytes, float | None]]] = {}

    def read(self, channel: Channel, data: bytes, arrived: float | None) -> None:
        self._arrived = arrived
        if reader := self._readers.get(channel):
            reader.read(data, arrived, channel.has_datagrams)
            return
        pieces = self._undetected.setdefault(channel, [])
        pieces.append((data, arrived))
        sample = b"".join(piece for piece, _ in pieces)
        if format := self.harvest.options.format or detect(sample) or table_format(as_text(sample)):
            self.open(channel, format)
            for piece in self._undetected.pop(channel):
                self._readers[channel].read(*piece, channel.has_datagrams)
        elif len(sample) > _LONGEST_SAMPLE or (
            channel.has_datagrams and len(pieces) > _MOST_PIECES
        ):
            self._give_up(channel)
        elif len(self._undetected) > _MOST_CHANNELS:
            self._give_up(next(iter(self._undetected)))

    def open(self, channel: Channel, format: str) -> None:
        if len(self._readers) == _MOST_CHANNELS:
            self.close(next(iter(self._readers)))
        self.formats[format] = None
        if format == "asterix":
            self._readers[channel] = AsterixReader(self.harvest, self._asterix)
        elif format == "nmea":
            self._readers[channel] = NmeaReader(self.harvest, self._bridge, channel.sender)
        else:
            self._readers[channel] = _PLAIN_READERS.get(format, TableReader)(self.harvest)

    def close(self, channel: Channel) -> None:
        """Its stream has ended, perhaps in the middle of a message."""
        if reader := self._readers.pop(channel, None):
            reader.settle(None)
        self._give_up(channel)

    def settle(self, now: float | None) -> None:
        """Hand over what has waited too long: by the clock, or else by the last arrival."""
        if arrived := now or self._arrived:
            for reader in self._readers.values():
                reader.settle(arrived)

    def finish(self) -> None:
        for channel in [*self._readers, *self._undetected]:
            self.close(channel)

    def _give_up(self, channel: Channel) -> None:
        if sample := b"".join(piece for piece, _ in self._undetected.pop(channel, [])):
            self.harvest.skipped[UNKNOWN] += len(sample)
            if what := foreign_form(sample):
                self.harvest.note(f"What arrives is {what}.")


class Stream:
    """A file, a pipe or a connection, which may hold a capture."""

    def __init__(self, decoder: Decoder) -> None:
        self._decoder = decoder
        self._start: bytes | None = b""
        self._capture: _Unpacker | None = None

    def read(self, data: bytes, arrived: float | None) -> None:
        if self._start is not None:
            data = self._start = self._start + data
            if len(data) < _CAPTURE_HEADER:
                return
            self._start = None
            self._capture = _Unpacker(data, self._decoder) if is_capture(data) else None
        if self._capture:
            self._capture.read(data, is_last=False)
        else:
            self._decoder.read(Channel(), data, arrived)

    def close(self, arrived: float | None) -> None:
        if self._capture:
            self._capture.read(b"", is_last=True)
        elif self._start:
            self._decoder.read(Channel(), self._start, arrived)
        self._decoder.finish()


class _Unpacker:
    def __init__(self, start: bytes, decoder: Decoder) -> None:
        from service.feeds.capture.packets import Packets  # It loads dpkt.

        self._decoder = decoder
        self._capture = Capture(start, decoder.harvest.skipped)
        self._packets = Packets(decoder.harvest)
        self._time: float | None = None

    def read(self, data: bytes, is_last: bool) -> None:
        for frame in self._capture.frames(data, is_last):
            self._time = frame.time
            for channel, payload in self._packets.payloads(frame):
                self._decoder.read(channel, payload, frame.time)
        if is_last:
            for channel, payload in self._packets.finish():
                self._decoder.read(channel, payload, self._time)
