"""Read a table, and settle which sensor its rows are for."""

from dataclasses import replace
from itertools import islice
from typing import Any, BinaryIO, cast

from service.files import (
    BadRow,
    FileError,
    Format,
    ReadOptions,
    Row,
    Table,
    read_table,
    recognised_fields,
)
from service.files.dates import DAY
from service.files.fields import FIELDS, QUANTITIES
from service.files.motion import number
from service.replay.aids import settle_aids
from service.replay.intake import ONLY_TRACK, Intake, Numbered, Say
from service.replay.job import ReplayError, Source
from service.replay.linking import antenna_period, linked
from service.replay.picking import pick_sensor
from service.replay.sensors import SENSOR_KINDS, Trimmer, fields_of, sensors_of
from service.schemas.limits import MAX_SENSORS

_ROWS_STUDIED = 30_000
_NEAR_MIDNIGHT = 900
_MOST_NAMES = 100_000
_FIRST_DATED_TIME = 1e8


def table_intake(source: Source, stream: BinaryIO, say: Say) -> Intake:
    config = dict(source.config)
    only_track = str(config.pop("id", None) or ONLY_TRACK)
    format = cast(Format | None, source.feed.format)
    options = replace(
        source.table,
        default_track=None if source.associate else only_track,
        unlabelled=source.associate,
    )
    picked: list[str] = []
    if not sensors_of(config):
        type, picked, options = pick_sensor(stream, options, format, say)
        kind, config["sensor"] = SENSOR_KINDS[type], {"type": type}
        fields = {*picked, *kind.extras, *(set(kind.aids) - set(kind.components))}
    else:
        fields = set().union(*map(fields_of, sensors_of(config).values()))
    config = _sited(config, source)
    # A tracker learns each sensor's own clutter, so it is told which saw what.
    if config.get("sensors") or (source.associate and _names_sensors(stream, options, format)):
        fields.add("sensor")

    def read(options: ReadOptions) -> Table:
        return read_table(stream, replace(options, fields=frozenset({*fields, "name"})), format)

    table = read(options)
    if picked and table.looks_like_degrees:
        raise FileError(table.looks_like_degrees + ", or --unit x=m if they are metres")
    sample = [row for row in islice(table, _ROWS_STUDIED) if isinstance(row, dict)]
    period, runs = _study_detections(source, sample, say) if source.associate else (None, [])
    aids = settle_aids(table, runs or sample, picked=bool(picked))
    if aids.units or aids.unused:
        fields -= aids.unused
        table = read(replace(options, units={**options.units, **aids.units}))
    if picked:
        config["sensor"] |= aids.settings
    if "sensor" in fields and not config.get("sensors"):
        config = _one_for_each_name(config, sample)
    _describe(table, source, say)
    for sentence in aids.sentences:
        say(sentence)

    sensors = sensors_of(config)
    fields -= {"sensor"}
    taken = {
        name: frozenset(fields) if picked else fields_of(each) for name, each in sensors.items()
    }
    trimmer = Trimmer(taken)
    passes = _Passes(
        table, trimmer, _midnight(source, sample, say), say, is_labelled=not source.associate
    )
    columns = _columns_of(table, trimmer, sample)
    return Intake(
        config, columns, passes.rows, table.other_columns, passes.names, picked, None, period, runs
    )


class _Passes:
    def __init__(
        self, table: Table, trimmer: Trimmer, midnight: float, say: Say, *, is_labelled: bool
    ) -> None:
        self._table = table
        self._trimmer = trimmer
        self._midnight = midnight
        self._say = say
        self._is_labelled = is_labelled
        self.names: dict[str, str] = {}

    def rows(self) -> Numbered:
        yield from self._trimmer.trimmed(self._watched())
        if unknown := self._trimmer.unknown_keys:
            self._say(f"Unknown keys are left out: {', '.join(sorted(unknown))}.")

    def _watched(self) -> Numbered:
        previous, has_warned = 0.0, False
        for line, row in self._table.numbered():
            if (
                isinstance(row, dict)
                and self._is_labelled
                and type(row.get("track")) not in (str, int)
            ):
                row = BadRow(line, f"line {line}: track: expected the id of a track")
            if isinstance(row, dict):
                name = row.pop("name", None)
                if isinstance(name, str) and "track" in row and len(self.names) < _MOST_NAMES:
                    self.names[str(row["track"])] = name[:128]
                if (time := number(row, "time")) is not None:
                    if not has_warned and 0 <= time < _NEAR_MIDNIGHT > DAY - previous >= 0:
                        has_warned = True
                        self._say(
                            f"At line {line} the time falls from {previous:g} to {time:g}. If "
                            "these are seconds since midnight, give --unit time=tod"
                        )
                    previous, row["time"] = time, time + self._midnight
            yield line, row


def _study_detections(
    source: Source, sample: list[Row], say: Say
) -> tuple[float | None, list[Row]]:
    period = source.scan_period
    if period is None and (period := antenna_period(sample)):
        say(f"The bearings show that the antenna turns in {period:g} s, which is taken as a scan.")
    return period, linked(sample, period, source.top_speed() or 0.0)


def _columns_of(table: Table, trimmer: Trimmer, sample: list[Row]) -> list[str]:
    keys = {"track", *table.columns, *(key for row in sample for key in row)}
    if any(name.endswith("_std") for name in table.columns):
        keys.add("std")
    return sorted(keys & trimmer.fields, key=lambda key: ([*FIELDS, key].index(key), key))


def _names_sensors(stream: BinaryIO, options: ReadOptions, format: Format | None) -> bool:
    return recognised_fields(stream, options, format).get("sensor", 1) <= 0


def _one_for_each_name(config: dict[str, Any], sample: list[Row]) -> dict[str, Any]:
    names = dict.fromkeys(str(row["sensor"]) for row in sample if row.get("sensor") is not None)
    if not 1 < len(names) <= MAX_SENSORS:
        return config
    rest = {key: value for key, value in config.items() if key != "sensor"}
    return rest | {"sensors": dict.fromkeys(names, config["sensor"])}


def _sited(config: dict[str, Any], source: Source) -> dict[str, Any]:
    if not source.feed.sites:
        return config
    sensors = sensors_of(config)
    sites = {
        name: {"site": site._asdict()}
        for name, sensor in sensors.items()
        if sensor["type"] == "radar" and (site := source.feed.site_of((name or "").lower()))
    }
    if not sites:
        raise ReplayError("--site: it places a radar, and the rows are no radar's")
    sited = {name: sensor | sites.get(name, {}) for name, sensor in sensors.items()}
    return config | ({"sensor": sited[None]} if None in sited else {"sensors": sited})


def _midnight(source: Source, sample: list[Row], say: Say) -> float:
    if source.feed.midnight is None:
        return 0.0
    if any((number(row, "time") or 0) > _FIRST_DATED_TIME for row in sample[:20]):
        say("--date is not used: the file's times have their dates.")
        return 0.0
    return source.feed.midnight


def _describe(table: Table, source: Source, say: Say) -> None:
    say("Columns: " + ", ".join(f"{name}={header}" for name, header in table.columns.items()))
    for note in table.notes:
        say(note)
    if bare := [name for name in table.without_unit if QUANTITIES[name] == "length"]:
        say(f"Read as metres: {', '.join(bare)}. For another unit, give --unit {bare[0]}=UNIT.")
    if "track" not in table.columns and not source.associate:
        say(
            "No track column: the file is one track. To name one, give --column track=HEADER; "
            "for detections of several targets, --associate."
        )
