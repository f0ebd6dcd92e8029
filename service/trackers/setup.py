"""Everything that follows from a tracker's name and configuration."""

from functools import lru_cache
from typing import Any

import orjson

import filters
from filters.association import Tracker
from service.schemas.problems import Problem
from service.schemas.trackers import TrackerConfig
from service.tracking.forms import COMPONENTS
from service.tracking.setup import stored_setup

_OF_ITS_TRACKS = {"sensor", "sensors", "history", "ttl", "max_future"}
_OF_ASSOCIATION = {"max_speed", "detection_probability", "clutter", "max_coast", "confirm"}


class TrackerSetup:
    def __init__(self, name: str, config_json: bytes) -> None:
        config = TrackerConfig.model_validate_json(config_json)
        of_tracks = config.model_dump(include=_OF_ITS_TRACKS, exclude_none=True)
        self.name = name
        self.config = config
        self.tracks = stored_setup(orjson.dumps(of_tracks | {"tracker": name}))
        self.sensor_names: list[str | None] = [*config.sensors] if config.sensors else [None]
        sensors = [config.sensor] if config.sensor else (config.sensors or {}).values()
        # For each sensor, the fields that every detection needs: a third is optional.
        axes = min(2, self.tracks.filter.axes)
        self.positions = [COMPONENTS[sensor.type][:axes] for sensor in sensors]
        try:
            self.association = Tracker(
                self.tracks.sensors, **config.model_dump(include=_OF_ASSOCIATION)
            )
        except filters.ConfigError as error:
            field = error.field
            if config.sensors and error.sensor is not None:
                field = field.replace("sensor", f"sensors.{self.sensor_names[error.sensor]}", 1)
            raise Problem(422, f"{field}: {error.reason}") from None

    def config_document(self) -> dict[str, Any]:
        """The configuration with its defaults filled in."""
        return self.config.model_dump() | {"confirm": self.association.confirm}

    def track_id(self, number: int) -> str:
        return f"{self.name}-{number}"

    def learned(self, state: bytes) -> dict[str, Any]:
        rates = [each._asdict() for each in self.association.learned(state)]
        return (
            dict(zip(self.config.sensors, rates, strict=True)) if self.config.sensors else rates[0]
        )


@lru_cache(maxsize=256)
def tracker_setup(name: str, config_json: bytes) -> TrackerSetup:
    return TrackerSetup(name, config_json)
