"""Which fields a configuration's sensors take."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from typing import Any

from service.files import BadRow, Row
from service.files.fields import FIELDS, KINDS
from service.replay.job import ReplayError

SENSOR_KINDS = dict(zip(("radar", "geodetic", "position", "linear"), KINDS, strict=True))
SETTINGS = {
    "speed": "velocity_std",
    "course": "velocity_std",
    "range_rate": "range_rate_std",
    "alt": "alt_std",
}
"""What a sensor must be told before it takes each of these."""
_ALWAYS_TAKEN = frozenset({"track", "time", "id", "std", "control", "F", "G", "Q", "H", "R"})


def sensors_of(config: Mapping[str, Any]) -> dict[str | None, dict[str, Any]]:
    """The sensors by name, which is None for an only one. Empty if the file must tell.

    This looks no deeper than it must: the service judges the configuration.
    """
    named = config.get("sensors")
    if named is None and config.get("sensor") is not None:
        named = {None: config["sensor"]}
    if named is None:
        is_paper = _typed(config.get("model")).get("type") == "paper_radar"
        return {None: {"type": "linear"}} if is_paper else {}
    if not named or not isinstance(named, dict):
        raise ReplayError('--config: expected "sensors" to be {"name": sensor, ...}')
    sensors = {name: _typed(sensor) for name, sensor in named.items()}
    for sensor in sensors.values():
        if sensor.get("type") not in list(SENSOR_KINDS):
            raise ReplayError(
                f"--config: sensor.type: got {sensor.get('type')!r}, "
                f"expected one of {', '.join(SENSOR_KINDS)}"
            )
    return sensors


def by_frame(config: Mapping[str, Any]) -> list[dict[str, Any]]:
    """One configuration is all on the Earth or all local, so a mixed one makes two."""
    names: dict[bool, list[str | None]] = {}
    for name, sensor in sensors_of(config).items():
        names.setdefault(is_on_earth(sensor), []).append(name)
    return [of_sensors(config, each) for each in names.values()] or [dict(config)]


def of_sensors(config: Mapping[str, Any], names: Collection[str | None]) -> dict[str, Any]:
    if not (names and config.get("sensors")):
        return dict(config)
    return {**config, "sensors": {k: v for k, v in config["sensors"].items() if k in names}}


def is_on_earth(sensor: Mapping[str, Any]) -> bool:
    return sensor["type"] == "geodetic" or bool(sensor.get("site"))


def has_height(sensor: Mapping[str, Any]) -> bool:
    return sensor.get("elevation_std") is not None or "vertical_accuracy" in fields_of(sensor)


def fields_of(sensor: Mapping[str, Any]) -> frozenset[str]:
    kind = SENSOR_KINDS[sensor["type"]]
    if sensor["type"] == "radar":
        size = 2 if sensor.get("elevation_std") is None else 3
    else:
        size = len(sensor["std"]) if isinstance(sensor.get("std"), list) else 2
    fields = {*kind.components[: max(size, 1)], *(() if sensor.get("site") else kind.extras)}
    for aid in kind.aids:
        if aid in SETTINGS:
            is_taken = sensor.get(SETTINGS[aid]) is not None
        else:
            is_taken = aid != "vertical_accuracy" or size == 3
        fields |= {aid} if is_taken else set()
    return frozenset(fields)


class Trimmer:
    """Leaves out of each row what its sensor does not take, as a CSV's other columns are."""

    def __init__(self, taken: Mapping[str | None, frozenset[str]]) -> None:
        self._taken = {
            name: fields | _ALWAYS_TAKEN | (set() if name is None else {"sensor"})
            for name, fields in taken.items()
        }
        self.fields = frozenset().union(*self._taken.values())
        self.unknown_keys: set[str] = set()

    def trimmed(
        self, rows: Iterable[tuple[int, Row | BadRow]]
    ) -> Iterator[tuple[int, Row | BadRow]]:
        only = self._taken.get(None)
        for line, row in rows:
            if isinstance(row, dict):
                taken = only or self._taken.get(str(row.get("sensor")))
                if taken and not row.keys() <= taken:
                    if len(self.unknown_keys) < 20:
                        self.unknown_keys |= row.keys() - taken - set(FIELDS)
                    row = {name: value for name, value in row.items() if name in taken}
            yield line, row


def _typed(section: object) -> dict[str, Any]:
    return section if isinstance(section, dict) else {"type": section}
