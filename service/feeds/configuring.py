"""Lay a user's configuration over a feed's own, and fit the rows to the result."""

from collections.abc import Collection

from service.feeds.sensors import Config, Sensor
from service.feeds.units import DAY
from service.files import FileError

_NEEDS = {
    "speed": "velocity_std",
    "course": "velocity_std",
    "range_rate": "range_rate_std",
}


def sensor_config(sensor: Sensor, given: Config) -> Config:
    """The user's settings win, and a null takes one of the defaults away."""
    config = sensor.config
    for wish in (given.get("sensor"), _named(given).get(sensor.name)):
        if _suits(wish, sensor):
            config |= wish if isinstance(wish, dict) else {}
            if "position" in config and config.get("site") == sensor.config.get("site"):
                config.pop("site", None)
    if config.get("elevation_std") is not None:
        config.pop("alt_std", None)
    return {key: value for key, value in config.items() if value is not None}


def track_config(given: Config) -> Config:
    """All that is not about a sensor."""
    rest = {key: value for key, value in given.items() if key not in ("sensor", "sensors", "id")}
    # A feed's times may be local, and so hours ahead of the service's clock.
    return {"max_future": DAY} | rest


def require_a_match(sensors: Collection[Sensor], given: Config) -> None:
    """Refuse settings that would be passed over in silence."""
    present = ", ".join(f"{sensor.name} ({sensor.config['type']})" for sensor in sensors)
    wishes = {None: given["sensor"]} if given.get("sensor") is not None else {}
    for name, wish in (wishes | _named(given)).items():
        if not any(name in (None, each.name) and _suits(wish, each) for each in sensors):
            where = "sensor" if name is None else f"sensors.{name}"
            raise FileError(f"--config: {where} suits none of the feed's sensors: {present}")


def is_on_earth(config: Config) -> bool:
    return config["type"] == "geodetic" or "site" in config


def frame_of(sensor: Sensor, config: Config) -> str:
    """A sensor that nobody has placed measures from an origin of its own."""
    return "earth" if is_on_earth(config) else "local" if "position" in config else sensor.name


def fields_left_out(config: Config) -> frozenset[str]:
    """What a feed's rows may hold and a sensor so configured would refuse."""
    fields = {name for name, setting in _NEEDS.items() if setting not in config}
    std = config.get("std")
    if "alt_std" not in config and not (isinstance(std, list) and len(std) == 3):
        fields |= {"alt", "z", "vertical_accuracy"}
    return frozenset(fields)


def _named(given: Config) -> dict[str | None, object]:
    named = given.get("sensors") or {}
    if not isinstance(named, dict):
        raise FileError('--config: expected "sensors" to be {"name": sensor, ...}')
    return named


def _suits(wish: object, sensor: Sensor) -> bool:
    own = sensor.kind.noise["type"]
    return bool((wish.get("type", own) if isinstance(wish, dict) else wish) == own)
