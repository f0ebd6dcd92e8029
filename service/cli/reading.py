"""The options with which `replay` and `convert` read a file."""

import json
import os
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import orjson
import typer

from service.cli.failure import Failure

if TYPE_CHECKING:
    from service.replay.job import Source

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


def source_of(
    file: Path,
    config: str | None,
    feed: tuple[str | None, str | None, list[str] | None, list[str] | None],
    table: tuple[list[str] | None, list[str] | None, bool | None, str | None, str | None],
) -> "Source":
    """`feed` is format, date, site, select. `table` is the options above, from Column on."""
    from service.feeds import FeedOptions
    from service.files import ReadOptions
    from service.replay.job import Source

    column, unit, day_first, decimal, encoding = table
    try:
        options = ReadOptions.parse(
            column or [], unit or [], day_first=day_first, decimal=decimal, encoding=encoding
        )
        return Source(file, parsed_config(config), options, FeedOptions.parse(*feed))
    except ValueError as error:
        raise Failure(f"--{error}") from None


@contextmanager
def as_command() -> Iterator[None]:
    """End with one line for a mistake, and with the usual status for a signal or a closed pipe."""
    from service.replay.job import ReplayError

    # So that being told to stop tidies up as Ctrl-C does.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        yield
    except ReplayError as error:
        raise Failure(str(error)) from None
    except KeyboardInterrupt:
        typer.echo("Interrupted.", err=True)
        raise typer.Exit(130) from None
    except BrokenPipeError:
        # Python flushes standard output once more as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        raise typer.Exit(141) from None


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
