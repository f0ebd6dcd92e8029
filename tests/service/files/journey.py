"""A simulated journey, to be written out as one program or another would."""

import math
import random
from datetime import UTC, datetime
from typing import NamedTuple

START = datetime(2024, 3, 14, 9, 59, 30, tzinfo=UTC).timestamp()


class Moment(NamedTuple):
    n: int
    target: int
    time: float
    lat: float
    lon: float
    speed: float
    course: float

    def fields(self):
        at = datetime.fromtimestamp(self.time, UTC)
        local = datetime.fromtimestamp(self.time + 7200, UTC)
        derived = {
            **{"at": at, "local": local, "iso": f"{at:%Y-%m-%dT%H:%M:%SZ}", "step": self.n // 2},
            **{
                "ms": round(self.time * 1e3),
                "since": self.time - START,
                "feet": 3000 + 25 * self.n,
            },
            **{"kn": self.speed / 0.514444, "kmh": self.speed * 3.6, "mph": self.speed / 0.44704},
            **{"e7lat": round(self.lat * 1e7), "e7lon": round(self.lon * 1e7)},
            **{"dmlat": _minutes(self.lat), "dmlon": _minutes(self.lon), "west": -self.lon},
        }
        return self._asdict() | derived


def _minutes(degrees):
    whole, part = divmod(abs(degrees), 1)
    return f"{100 * whole + 60 * part:.6f}"


def journey(targets=1, steps=30, speed=20.0, interval=2.0, noise=1.0):
    """Targets a few kilometres apart, each in a slow turn, reporting in turn."""
    scatter, moments = random.Random(3), []
    places = [complex(4000 * target, 3000 * target) for target in range(targets)]
    for step in range(steps):
        for target, place in enumerate(places):
            course = 50 + 100 * target + 0.5 * step
            seen = place + complex(scatter.gauss(0, noise), scatter.gauss(0, noise))
            lat = 47.3 + seen.imag / 111_195
            lon = -8.2 + seen.real / 111_195 / math.cos(math.radians(47.3))
            time = START + interval * step + target
            moments.append(
                Moment(len(moments), target, time, round(lat, 7), round(lon, 7), speed, course)
            )
            angle = math.radians(course + 0.25)
            places[target] += speed * interval * complex(math.sin(angle), math.cos(angle))
    return moments


def written(header, template, moments):
    return header + "\n" + "".join(template.format(**each.fields()) + "\n" for each in moments)
