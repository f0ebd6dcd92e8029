"""The options with which `replay` and `convert` read a file."""

import json
from pathlib import Path
from typing import Annotated, Any

import orjson
import typer

from service.cli.failure import Failure

_PANEL = "Reading the file"


def option(metavar: str | None, help: str, panel: str | None = None, *names: str) -> Any:
    return typer.Option(*names, metavar=metavar, help=help, rich_help_panel=panel)


File = Annotated[
    Path, typer.Argument(metavar="FILE", help="A table or a recording; - is standard input.")
]
Config = Annotated[
    str | None,
    option("JSON|@FILE", "Track configuration. With no sensor, one is picked from the file."),
]
Output = Annotated[Path | None, option("FILE", "Write the CSV here, not to standard output.")]
Format = Annotated[
    str | None,
    option("NAME", "csv, ndjson, asterix, nmea, sbs or gpx. By default, as it looks.", _PANEL),
]
Date = Annotated[str | None, option("YYYY-MM-DD", "The day on which times of day begin.", _PANEL)]
Site = Annotated[str | None, option("LAT,LON[,ALT]", "Where the radar stands.", _PANEL)]
Column = Annotated[
    list[str] | None, option("FIELD=HEADER", "Where a field is, such as track=TN.", _PANEL)
]
Unit = Annotated[
    list[str] | None, option("FIELD=UNIT", "A field's unit, such as range=nmi.", _PANEL)
]
DayFirst = Annotated[
    bool | None, option(None, "How to read 01/02/2024.", _PANEL, "--day-first/--month-first")
]
Decimal = Annotated[str | None, option("point|comma", "The decimal mark.", _PANEL)]
Encoding = Annotated[str | None, option("NAME", "Such as cp1251.", _PANEL)]


def parsed_config(argument: str | None) -> dict[str, Any]:
    if argument is None:
        return {}
    try:
        if argument.startswith("@"):
            saved = Path(argument[1:]).expanduser().read_bytes()
            argument = saved.decode(json.detect_encoding(saved))
        config = orjson.loads(argument)
    except OSError as error:
        raise Failure(f"--config: cannot read {argument[1:]}: {error.strerror}") from None
    except ValueError as error:
        raise Failure(f"--config: expected JSON, or @FILE for a file of it ({error})") from None
    if not isinstance(config, dict):
        raise Failure('--config: expected an object, such as {"sensor": {"type": "radar", ...}}')
    return config
