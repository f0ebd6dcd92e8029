"""A recorded feed, read once and kept on disk, so that what it holds is known before its rows."""

import marshal
import tempfile
from collections import Counter
from collections.abc import Iterator
from contextlib import ExitStack
from itertools import chain
from typing import IO, BinaryIO, Self

from service.feeds import configuring
from service.feeds.capture.files import is_capture
from service.feeds.chunks import CHUNK, unpacked
from service.feeds.decoder import Decoder, Stream
from service.feeds.detection import detect
from service.feeds.options import TABLES, FeedOptions, is_called
from service.feeds.reader import Channel
from service.feeds.sensors import Config, Sensor
from service.files import FileError, Row

FIELDS = (
    *("track", "time", "lat", "lon", "range", "bearing", "x", "y", "z", "alt"),
    *("speed", "course", "range_rate", "accuracy", "hdop", "sensor"),
)


class Feed:
    """Rows under the API's names and units. A row with no `track` is a plot."""

    def __init__(self, chunks: Iterator[bytes], decoder: Decoder, spool: IO[bytes]) -> None:
        self._harvest = harvest = decoder.harvest
        self._spool = spool
        self._batches = 0
        self._rows: Counter[Sensor] = Counter()
        self._plots: Counter[Sensor] = Counter()
        self._fields: dict[Sensor, set[str]] = {}
        stream = Stream(decoder)
        for chunk in chunks:
            stream.read(chunk, None)
            self._keep()
        stream.close(None)
        self._keep()
        self._format = " and ".join(name.upper() for name in decoder.formats)
        self._require_rows()
        self.names: dict[str, str] = harvest.names
        """Call signs and ships' names, by track."""
        self.skipped = harvest.skipped
        self._configs: dict[Sensor, Config] = {}
        self.tracked: list[str] = []
        """The sensors whose plots go to the tracker. They share one frame of reference."""
        self._associates = False
        self.config = self.configured({})

    def configured(self, given: Config, *, associate: bool = False) -> Config:
        """The tracks' configuration, with the user's on top. The rows are fitted to it from now.

        Where some sensors are on the Earth and some local, those with more rows come first.
        """
        configuring.require_a_match(self._rows, given)
        configs = {sensor: configuring.sensor_config(sensor, given) for sensor in self._rows}
        on_earth = {sensor: configuring.is_on_earth(configs[sensor]) for sensor in configs}
        is_main = 2 * sum(self._rows[s] for s in configs if on_earth[s]) >= self._rows.total()
        self._configs = {
            s: configs[s] for s in sorted(configs, key=lambda s: on_earth[s] != is_main)
        }
        self._associates = associate
        frames = {s: configuring.frame_of(s, config) for s, config in self._configs.items()}
        plots: Counter[str] = Counter()
        for sensor, frame in frames.items():
            plots[frame] += self._plots_of(sensor)
        busiest = plots.most_common(1)[0][0]
        self.tracked = [sensor.name for sensor, frame in frames.items() if frame == busiest]
        named = {sensor.name: config for sensor, config in self._configs.items()}
        sensors = {"sensor": next(iter(named.values()))} if len(named) == 1 else {"sensors": named}
        return sensors | configuring.track_config(given)

    def numbered(self) -> Iterator[tuple[int, Row]]:
        """In the input's order, and numbered by it."""
        unwanted = {s.name: configuring.fields_left_out(c) for s, c in self._configs.items()}
        self._spool.seek(0)
        batches = (marshal.load(self._spool) for _ in range(self._batches))
        for number, (sensor, row) in enumerate(chain.from_iterable(batches), 1):
            if sensor in self.tracked or ("track" in row and not self._associates):
                for name in unwanted[sensor]:
                    row.pop(name, None)
                if len(unwanted) > 1:
                    row["sensor"] = sensor
                yield number, row

    @property
    def fields(self) -> list[str]:
        present = {"track", "sensor"} if len(self._configs) > 1 else {"track"}
        for sensor, config in self._configs.items():
            present |= self._fields[sensor] - configuring.fields_left_out(config)
        return [name for name in FIELDS if name in present]

    @property
    def max_speed(self) -> float:
        return max(sensor.kind.max_speed for sensor in self._configs)

    @property
    def scan_period(self) -> float | None:
        """Of the sensor with the most plots."""
        tracked = (sensor for sensor in self._configs if sensor.name in self.tracked)
        sensor = max(tracked, key=lambda each: (self._plots_of(each), self._rows[each]))
        return sensor.scan_period or sensor.kind.scan_period

    @property
    def notes(self) -> list[str]:
        parts = [f"{self._rows[s]:,} from {s.name} ({s.kind.title})" for s in self._configs]
        notes = [f"{self._format} reports: {', '.join(parts)}.", *self._harvest.notes]
        frames = {configuring.frame_of(*each) for each in self._configs.items()}
        local = [sensor.name for sensor in self._configs if sensor.name in frames]
        if local and len(frames) > 1:
            notes.append(
                f"With no site, x and y are from each sensor's own place: {', '.join(local)}. "
                "--site NAME=LAT,LON puts one on the Earth."
            )
        apart = [s for s in self._configs if s.name not in self.tracked and self._plots_of(s)]
        if apart:
            plots = ", ".join(f"{self._plots_of(s):,} from {s.name}" for s in apart)
            notes.append(
                f"Plots left out: {plots}. One tracker needs one frame of reference: give each "
                "sensor its --site, or choose one with --select NAME."
            )
        return notes + self._harvest.accounts()

    def close(self) -> None:
        self._spool.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _plots_of(self, sensor: Sensor) -> int:
        return self._rows[sensor] if self._associates else self._plots[sensor]

    def _keep(self) -> None:
        if reports := self._harvest.take():
            for sensor, row in reports:
                self._rows[sensor] += 1
                self._plots[sensor] += "track" not in row
                self._fields.setdefault(sensor, set()).update(row)
            marshal.dump([(sensor.name, row) for sensor, row in reports], self._spool)
            self._batches += 1

    def _require_rows(self) -> None:
        if not self._rows:
            accounts = " ".join([*self._harvest.accounts(), *self._harvest.notes]) or "It is empty."
            if any(reason.startswith("damaged CAT") for reason in self._harvest.skipped):
                accounts += " Blocks of an edition that is not read look damaged too."
            raise FileError(
                f"found no usable position in this {self._format or 'file'}. {accounts}"
            )
        for name in self._harvest.options.sites:
            if not any(is_called(sensor.name, name) for sensor in self._rows):
                names = ", ".join(sensor.name for sensor in self._rows)
                raise FileError(f"--site: no sensor is called {name!r}; the feed has {names}")


def open_feed(stream: BinaryIO, options: FeedOptions) -> Feed | None:
    """Read a seekable file. None, with the file rewound, if it may be CSV or NDJSON."""
    if options.format in TABLES:
        return None
    decoder = Decoder(options)
    chunks = unpacked(iter(lambda: stream.read(CHUNK), b""), decoder.harvest.skipped)
    sample = b""
    while len(sample) < CHUNK and (chunk := next(chunks, b"")):
        sample += chunk
    if not is_capture(sample):
        if (format := options.format or detect(sample)) is None:
            stream.seek(0)
            return None
        decoder.open(Channel(), format)
    with ExitStack() as on_failure:
        spool = on_failure.enter_context(tempfile.TemporaryFile())
        feed = Feed(chain([sample], chunks), decoder, spool)
        on_failure.pop_all()
    return feed
