"""The options that `replay`, `convert` and `listen` share for reading a feed."""

from typing import Annotated

import typer

_PANEL = "Reading a feed"

Format = Annotated[
    str | None,
    typer.Option(
        "--format",
        metavar="NAME",
        help="csv, ndjson, asterix, nmea (AIS too), sbs or gpx. Left out: told from the content.",
        rich_help_panel=_PANEL,
    ),
]
Date = Annotated[
    str | None,
    typer.Option(
        metavar="YYYY-MM-DD",
        help="The first report's UTC date, where the feed has only times of day.",
        rich_help_panel=_PANEL,
    ),
]
Site = Annotated[
    list[str] | None,
    typer.Option(
        metavar="LAT,LON[,ALT]",
        help="Where the sensor stands. With NAME= in front, that one sensor.",
        rich_help_panel=_PANEL,
    ),
]
Select = Annotated[
    list[str] | None,
    typer.Option(
        metavar="NAME",
        help="Read only this sensor, such as ais, 062 or 048-20-129.",
        rich_help_panel=_PANEL,
    ),
]
