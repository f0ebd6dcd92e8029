"""The kinds of sensor behind a feed, with the noise that is usual for each."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from service.feeds.options import Site

Config = dict[str, Any]


class Kind(NamedTuple):
    title: str
    noise: Mapping[str, Any]
    max_speed: float
    """Of what it sees, in m/s."""
    ttl: float
    """Seconds of silence after which a live target is taken to be gone."""
    scan_period: float | None = None
    """Until the feed shows its own."""


def _radar(range_std: float, bearing_std: float, **more: float) -> Config:
    return {"type": "radar", "range_std": range_std, "bearing_std": bearing_std, **more}


def _geodetic(*std: float, velocity_std: float) -> Config:
    return {"type": "geodetic", "std": list(std), "velocity_std": velocity_std}


# A ship at anchor reports every 3 minutes, and a satellite hears it far less often.
AIS = Kind("AIS", _geodetic(10, 10, velocity_std=0.5), 30, 1800)
GPS = Kind("GPS", _geodetic(5, 5, 10, velocity_std=0.5), 100, 3600)
GPX = GPS._replace(title="GPX")
MARINE_RADAR = Kind("radar targets", _geodetic(25, 25, velocity_std=2), 30, 600)
LONE_MARINE_RADAR = MARINE_RADAR._replace(noise=_radar(25, 1))
# ADS-B positions are good to metres, but stamped when they arrive, some tenths of a second late.
SBS = Kind("SBS", _geodetic(30, 30, 15, velocity_std=5), 350, 300)
ADS_B = Kind("ADS-B", _geodetic(30, 30, 15, velocity_std=3), 350, 300, 1)
AIR_RADAR = Kind("radar", _radar(50, 0.1, range_rate_std=5, alt_std=100), 350, 300, 5)
AIR_RADAR_XY = AIR_RADAR._replace(noise=_geodetic(150, 150, 30, velocity_std=15))
SYSTEM_TRACKS = Kind("system tracks", _geodetic(50, 50, 30, velocity_std=10), 350, 300, 5)
MULTILATERATION = Kind("multilateration", _geodetic(10, 10, 15, velocity_std=5), 350, 300, 1)
SURFACE = Kind("surface movement", _geodetic(7.5, 7.5, velocity_std=3), 100, 120, 1)
SURFACE_POLAR = SURFACE._replace(noise=_radar(7.5, 0.2))


def local(kind: Kind) -> Kind:
    """The same sensor, giving x and y from a place that it does not name."""
    return kind._replace(noise={**kind.noise, "type": "position"})


@dataclass(eq=False)
class Sensor:
    """One source of reports. Each track belongs to one sensor."""

    name: str
    kind: Kind
    site: Site | None = None
    scan_period: float | None = None
    """As the feed has shown it."""
    may_name_site: bool = False
    """The feed has yet to show whether it gives this sensor's site."""
    suffix: str = ""
    """Ends its tracks' ids, where another sensor could use the same ones."""

    @property
    def config(self) -> Config:
        config = dict(self.kind.noise)
        if self.site and config["type"] == "radar":
            config["site"] = self.site._asdict()
        return config
