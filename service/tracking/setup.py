"""Everything that follows from a configuration. Tracks with equal configurations share one."""

import math
import time
from collections.abc import Callable, Mapping
from functools import cached_property, lru_cache
from typing import Any

import filters
from service.schemas import times
from service.schemas.config import Initial, Section, Sensor, StoredConfig, TrackConfig
from service.schemas.limits import WINDOW
from service.schemas.problems import Problem
from service.tracking.entries import EntryFormat
from service.tracking.rows import RowFormat

_MODELS: dict[str, Callable[..., Any]] = {
    "constant_velocity": filters.ConstantVelocity,
    "constant_acceleration": filters.ConstantAcceleration,
    "paper_radar": filters.PaperRadar,
    "linear": filters.LinearModel,
}
_SENSORS: dict[str, Callable[..., Any]] = {
    "radar": filters.Radar,
    "position": filters.Position,
    "geodetic": filters.Geodetic,
    "linear": filters.LinearSensor,
}
_KERNELS: dict[str, Callable[..., Any]] = {
    "adaptive": filters.Adaptive,
    "fixed": filters.Fixed,
    "innovation": filters.Innovation,
    "none": filters.NoKernel,
}
_ORDINARY_STATES = 9

# A late measurement is replayed from a checkpoint up to one window before its own place.
LOG_ENTRIES_NEEDED = 2 * WINDOW


class Setup:
    def __init__(self, config_json: bytes) -> None:
        config = StoredConfig.model_validate_json(config_json)
        sensors = _sensors_by_name(config)
        self.config = config
        self.config_json = config_json
        self.filter = _track_filter(config, sensors)
        self.sensors = _filter_sensors(sensors)
        self.rows = RowFormat(self.filter, sensors, config.max_future)
        self.entries = EntryFormat(self.filter)
        self.blank_memory = self.filter.blank_memory().tobytes()
        self.start_time = _start_time(config.initial)
        self.reach = max(config.history, WINDOW)  # steps among which a late row is folded in
        self.keep = self.reach + WINDOW
        self.doubts_clocks = self.filter.timed and config.kernel.type == "adaptive"
        self.ttl_ms = math.ceil((config.ttl or 0) * 1000)
        # The work of one row, counted in ordinary rows.
        self.row_cost = max(1.0, (len(self.filter.labels) / _ORDINARY_STATES) ** 3)

    @cached_property
    def locator(self) -> filters.TrackFilter:
        """A filter whose first estimate is where its measurement alone puts the target."""
        config = self.config.model_copy(update={"initial": None})
        return (
            _track_filter(config, _sensors_by_name(config)) if self.config.initial else self.filter
        )

    @cached_property
    def config_document(self) -> dict[str, Any]:
        """The configuration with its defaults filled in."""
        return self.config.model_dump()


@lru_cache(maxsize=256)
def stored_setup(config_json: bytes) -> Setup:
    return Setup(config_json)


def new_setup(config: TrackConfig) -> Setup:
    """Raises the Problem with a configuration that a client sent, if there is one."""
    setup = stored_setup(config.model_dump_json(exclude={"id", "meta"}, exclude_none=True).encode())
    if setup.start_time < -times.MAX_SECONDS or setup.start_time > time.time() + config.max_future:
        raise times.out_of_range(setup.start_time, config.max_future, "initial.time")
    return setup


def _sensors_by_name(config: TrackConfig) -> Mapping[str | None, Sensor]:
    if config.sensor and config.sensors:
        raise Problem(422, "sensors: got both `sensor` and `sensors`, expected one of them")
    if config.sensor:
        return {None: config.sensor}
    if not config.sensors and config.model.type != "paper_radar":
        raise Problem(422, "sensor: required (or `sensors`), but missing")
    return dict(config.sensors.items()) if config.sensors else {}


def _track_filter(config: TrackConfig, sensors: Mapping[str | None, Sensor]) -> filters.TrackFilter:
    try:
        return filters.TrackFilter(
            _MODELS[config.model.type](**_arguments(config.model)),
            _filter_sensors(sensors),
            algorithm=config.algorithm,
            kernel=_KERNELS[config.kernel.type](**_arguments(config.kernel)),
            per_component=config.weights == "per_component",
            initial=filters.Initial(**_arguments(config.initial)) if config.initial else None,
        )
    except filters.ConfigError as error:
        field = error.field
        if config.sensors and error.sensor is not None:
            field = field.replace("sensor", f"sensors.{list(sensors)[error.sensor]}", 1)
        raise Problem(422, f"{field}: {error.reason}") from None


def _filter_sensors(sensors: Mapping[str | None, Sensor]) -> list[filters.Sensor]:
    return [_SENSORS[sensor.type](**_arguments(sensor)) for sensor in sensors.values()]


def _arguments(section: Section) -> dict[str, Any]:
    arguments = section.model_dump(exclude={"type"}, exclude_none=True)
    if "site" in arguments:
        arguments["site"] = filters.Site(**arguments["site"])
    if "time" in arguments:
        arguments["time"] = times.seconds(arguments["time"])
    return arguments


def _start_time(initial: Initial | None) -> float:
    return math.nan if initial is None or initial.time is None else times.seconds(initial.time)
