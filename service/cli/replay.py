"""`steadytrack replay`."""

import json
import math
import os
import signal
import sys
from importlib.util import find_spec
from pathlib import Path
from typing import Annotated, Any

import orjson
import typer

from service.cli.failure import Failure

_READING = "Reading the file"
_SERVICE = "Using a running service"


def _option(metavar: str | None, help: str, panel: str | None = None, *names: str) -> Any:
    return typer.Option(*names, metavar=metavar, help=help, rich_help_panel=panel)


def replay(
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="CSV or NDJSON; - is standard input.")
    ],
    config: Annotated[
        str | None,
        _option("JSON|@FILE", "Track configuration. With no sensor, one is picked from the file."),
    ] = None,
    output: Annotated[
        Path | None, _option("FILE", "Write the CSV here, not to standard output.")
    ] = None,
    plot: Annotated[Path | None, _option("FILE.png", "Also draw the tracks.")] = None,
    smooth: Annotated[
        bool, _option(None, "Let later rows improve each estimate.", None, "--smooth")
    ] = False,
    speed: Annotated[
        float | None, _option("X", "Send at X times real time, not as fast as possible.")
    ] = None,
    column: Annotated[
        list[str] | None, _option("FIELD=HEADER", "Where a field is, such as track=TN.", _READING)
    ] = None,
    unit: Annotated[
        list[str] | None, _option("FIELD=UNIT", "A field's unit, such as range=nmi.", _READING)
    ] = None,
    day_first: Annotated[
        bool | None, _option(None, "How to read 01/02/2024.", _READING, "--day-first/--month-first")
    ] = None,
    decimal: Annotated[str | None, _option("point|comma", "The decimal mark.", _READING)] = None,
    encoding: Annotated[str | None, _option("NAME", "Such as cp1251.", _READING)] = None,
    url: Annotated[
        str | None, _option("URL", "Send to this service, not a temporary one.", _SERVICE, "--url")
    ] = None,
    api_key: Annotated[
        str | None,
        typer.Option(
            metavar="KEY", envvar="STEADYTRACK_API_KEY", help="Its key.", rich_help_panel=_SERVICE
        ),
    ] = None,
    prefix: Annotated[
        str, _option("TEXT", "Put this before each track's id there.", _SERVICE)
    ] = "",
    append: Annotated[
        bool, _option(None, "Continue tracks that it already has.", _SERVICE, "--append")
    ] = False,
) -> None:
    """Filter a file of measurements, and write an estimate for each row."""
    from service.client.connection import Connection
    from service.files import ReadOptions
    from service.replay.job import Job, ReplayError
    from service.replay.run import run

    _check(speed, plot, prefix, smooth and append)
    try:
        options = ReadOptions.parse(
            column or [], unit or [], day_first=day_first, decimal=decimal, encoding=encoding
        )
        if url is not None:
            Connection(url, api_key, timeout=0, retry_for=0)
    except ValueError as error:
        raise Failure(f"--{error}") from None
    output = None if output == Path("-") else output
    key = api_key if url else None
    job = Job(file, _config(config), options, url, key, output, plot, speed, smooth, prefix, append)

    # So that being told to stop tidies up as Ctrl-C does.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        run(job)
    except ReplayError as error:
        raise Failure(str(error)) from None
    except KeyboardInterrupt:
        typer.echo("Interrupted.", err=True)
        raise typer.Exit(130) from None
    except BrokenPipeError:
        # Python flushes standard output once more as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        raise typer.Exit(141) from None


def _check(speed: float | None, plot: Path | None, prefix: str, smooths_old_tracks: bool) -> None:
    if speed is not None and not 0 < speed < math.inf:
        raise Failure(f"--speed: got {speed:g}, expected a number over 0")
    if plot and plot.suffix.lower() != ".png":
        raise Failure(f"--plot: got {plot}, expected a name that ends in .png")
    if plot and not find_spec("matplotlib"):
        raise Failure("--plot needs matplotlib (the `plot` extra): pip install matplotlib")
    if "/" in prefix or not prefix.isprintable():
        raise Failure(f"--prefix: got {prefix!r}, expected printable text without '/'")
    if smooths_old_tracks:
        raise Failure("--smooth needs tracks of its own: give --prefix in place of --append")


def _config(argument: str | None) -> dict[str, Any]:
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
