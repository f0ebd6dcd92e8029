"""Read the file into the spool, and complete the configuration."""

import json
from typing import Any

from service.files import BadRow
from service.replay.intake import Intake, Numbered
from service.replay.job import counted
from service.replay.noise import assumed_sensor
from service.replay.report import Report
from service.replay.sensors import sensors_of
from service.replay.spool import Spool

_ROWS_BETWEEN_UPDATES = 4096


def read_file(intake: Intake, spool: Spool, report: Report) -> dict[str, Any]:
    """Returns the configuration for the file's tracks."""
    spool.load(_watched(intake.rows(), report))
    if spool.tracks > 2 and spool.longest_track == 1 and not intake.tracked:
        report.say(
            f"Each of the {counted(spool.tracks, 'track')} has one row. If the rows are all one "
            "track, give --column track="
        )
    if not intake.unknown_noise:
        return intake.config

    sensors = sensors_of(intake.config)
    type = next(iter(sensors.values()))["type"]
    rows = list(intake.runs or spool.sample(50, 400))
    # Sensors differ by more than the best one's scatter, so all get the noise of the worst.
    noise, from_scatter = max(
        (
            assumed_sensor(
                type, intake.unknown_noise, [r for r in rows if name in (None, r.get("sensor"))]
            )
            for name in sensors
        ),
        key=lambda guess: list(guess[0].values()),
    )
    sensors = {name: noise | sensor for name, sensor in sensors.items()}
    config = intake.config | (
        {"sensor": sensors[None]} if None in sensors else {"sensors": sensors}
    )
    source = "estimated from the rows' scatter" if from_scatter else "typical of its kind"
    report.say(f"Picked a {type} sensor from the columns. Assumed noise, {source}:")
    report.say(f"  --config '{json.dumps(config, ensure_ascii=False)}'")
    return config


def _watched(rows: Numbered, report: Report) -> Numbered:
    report.begin("Reading", None)
    for count, (line, row) in enumerate(rows, 1):
        if isinstance(row, BadRow):
            report.refused(row.reason, no_fix=row.no_fix)
        if count % _ROWS_BETWEEN_UPDATES == 0:
            report.advance(_ROWS_BETWEEN_UPDATES)
        yield line, row
