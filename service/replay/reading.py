"""Read the file into the spool, and settle the configuration."""

import json
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any, BinaryIO

from service.files import BadRow, Row, Table, read_table, recognised_fields
from service.files.names import QUANTITIES
from service.files.times import DAY
from service.replay.job import Job, counted
from service.replay.noise import assumed_sensor
from service.replay.report import Report
from service.replay.sensors import SENSOR_KINDS, Trimmer, fields_of, pick_type, sensors_of
from service.replay.spool import Spool

_ONLY_TRACK = "track"
_ROWS_BETWEEN_UPDATES = 4096
_NEAR_MIDNIGHT = 900


def read_file(job: Job, stream: BinaryIO, spool: Spool, report: Report) -> dict[str, Any]:
    """Returns the configuration for the file's tracks."""
    config = dict(job.config)
    only_track = str(config.pop("id", None) or _ONLY_TRACK)
    taken = {name: fields_of(sensor) for name, sensor in sensors_of(config).items()}
    picked = None
    if not taken:
        recognised = recognised_fields(stream, job.options)
        picked = pick_type(recognised, [*job.options.columns, *job.options.units])
        kind = SENSOR_KINDS[picked]
        components = [name for name in kind.components if name in recognised]
        taken = {None: frozenset([*components, *kind.extras])}
        if others := sorted(recognised - set(components)):
            report.say(
                f"The columns for {', '.join(others)} are not used; --config can choose them."
            )

    fields = frozenset().union(*taken.values(), () if None in taken else ["sensor"])
    table = read_table(stream, replace(job.options, fields=fields, default_track=only_track))
    _describe(table, report)
    trimmer = Trimmer(taken)
    spool.load(_watched(trimmer.trimmed(table.numbered()), report))
    if trimmer.unknown_keys:
        report.say(f"Unknown keys are left out: {', '.join(sorted(trimmer.unknown_keys))}.")
    if spool.tracks > 2 and spool.longest_track == 1:
        report.say(
            f"Each of the {counted(spool.tracks, 'track')} has one row. If the rows are all one "
            "track, give --column track="
        )

    if picked:
        config["sensor"], from_scatter = assumed_sensor(picked, components, spool.sample(50, 400))
        source = "estimated from the rows' scatter" if from_scatter else "typical of its kind"
        report.say(f"Picked a {picked} sensor from the columns. Assumed noise, {source}:")
        report.say(f"  --config '{json.dumps(config, ensure_ascii=False)}'")
    return config


def _describe(table: Table, report: Report) -> None:
    report.say("Columns:", ", ".join(f"{name}={header}" for name, header in table.columns.items()))
    for note in table.notes:
        report.say(note)
    bare = [name for name in table.without_unit if QUANTITIES[name] == "length"]
    if bare:
        report.say(
            f"Read as metres: {', '.join(bare)}. For another unit, give --unit {bare[0]}=UNIT."
        )
    if "track" not in table.columns:
        report.say(
            "No track column: the file is one track. To name one, give --column track=HEADER."
        )


def _watched(
    rows: Iterable[tuple[int, Row | BadRow]], report: Report
) -> Iterator[tuple[int, Row | BadRow]]:
    report.begin("Reading", None)
    previous, has_warned = 0.0, False
    for count, (line, row) in enumerate(rows, 1):
        if isinstance(row, BadRow):
            report.refused(row.reason)
        elif not has_warned and isinstance(time := row.get("time"), float | int):
            has_warned = 0 <= time < _NEAR_MIDNIGHT and 0 <= DAY - previous < _NEAR_MIDNIGHT
            if has_warned:
                report.say(
                    f"At line {line} the time falls from {previous:g} to {time:g}. If these are "
                    "seconds since midnight, give --unit time=tod"
                )
            previous = time
        if count % _ROWS_BETWEEN_UPDATES == 0:
            report.advance(_ROWS_BETWEEN_UPDATES)
        yield line, row
