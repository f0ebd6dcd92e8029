"""What a user can say about a feed."""

import datetime
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple, Self

from service.files import FileError
from service.files.options import shown

TABLES = ("csv", "ndjson")
FORMATS = (*TABLES, "asterix", "nmea", "sbs", "gpx")


class Site(NamedTuple):
    lat: float
    lon: float
    alt: float = 0.0


@dataclass(frozen=True)
class FeedOptions:
    format: str | None = None
    midnight: float | None = None
    """The Unix time at which the first report's day began."""
    sites: Mapping[str, Site] = field(default_factory=dict)
    """By the start of a sensor's name. The empty one stands for every sensor."""
    selected: tuple[str, ...] = ()

    @classmethod
    def parse(
        cls,
        format: str | None = None,
        date: str | None = None,
        site: Iterable[str] | None = None,
        select: Iterable[str] | None = None,
    ) -> Self:
        """Build options from their spelling in flags."""
        if format is not None and format.lower() not in FORMATS:
            raise FileError(f"format: got {shown(format)}, expected one of {', '.join(FORMATS)}")
        return cls(
            format and format.lower(),
            None if date is None else _midnight(date),
            dict(map(_site, site or [])),
            tuple(name.strip().lower() for name in select or []),
        )

    def site_of(self, sensor: str) -> Site | None:
        names = [name for name in self.sites if is_called(sensor, name)]
        return self.sites[max(names, key=len)] if names else None

    def selects(self, sensor: str) -> bool:
        return not self.selected or any(is_called(sensor, name) for name in self.selected)


def is_called(sensor: str, name: str) -> bool:
    """`048` and `048-20` both stand for `048-20-129`."""
    return not name or f"{sensor}-".startswith(f"{name}-")


def _midnight(text: str) -> float:
    try:
        day = datetime.date.fromisoformat(text.strip())
    except ValueError:
        raise FileError(f"date: got {shown(text)}, expected YYYY-MM-DD") from None
    return datetime.datetime.combine(day, datetime.time(), datetime.UTC).timestamp()


def _site(text: str) -> tuple[str, Site]:
    sensor, _, place = text.rpartition("=")
    try:
        site = Site(*map(float, place.split(",")))
        if abs(site.lat) <= 90 and abs(site.lon) <= 180 and math.isfinite(site.alt):
            return sensor.strip().lower(), site
    except (TypeError, ValueError):
        pass
    raise FileError(
        f"site: got {shown(text)}, expected LAT,LON or LAT,LON,ALT in degrees and metres, "
        "such as 41.3007,2.1021,27"
    )
