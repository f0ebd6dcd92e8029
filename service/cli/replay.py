"""`steadytrack replay`."""

from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path
from typing import Annotated

from service.cli import feed_options, reading
from service.cli.failure import Failure
from service.cli.reading import option
from service.cli.sending import PANEL, ApiKey, Prefix, require_positive

_DETECTIONS = "Detections with no track id"


def replay(
    file: reading.File,
    config: reading.Config = None,
    output: reading.Output = None,
    plot: Annotated[Path | None, option("FILE.png", "Also draw the tracks.")] = None,
    smooth: Annotated[
        bool, option(None, "Let later rows improve each estimate.", None, "--smooth")
    ] = False,
    keep: Annotated[
        bool, option(None, "Carry the input's other columns along.", None, "--keep")
    ] = False,
    speed: Annotated[
        float | None, option("X", "Send at X times real time, not as fast as possible.")
    ] = None,
    format: feed_options.Format = None,
    date: feed_options.Date = None,
    site: feed_options.Site = None,
    select: feed_options.Select = None,
    column: reading.Column = None,
    unit: reading.Unit = None,
    day_first: reading.DayFirst = None,
    decimal: reading.Decimal = None,
    encoding: reading.Encoding = None,
    associate: Annotated[
        bool, option(None, "Find the tracks, and ignore any ids.", _DETECTIONS, "--associate")
    ] = False,
    max_speed: Annotated[
        float | None, option("M/S", "The top speed of any target.", _DETECTIONS)
    ] = None,
    scan_period: Annotated[
        float | None,
        option("SECONDS", "The antenna's turn, where each row has its own time.", _DETECTIONS),
    ] = None,
    url: Annotated[
        str | None, option("URL", "Send to this service, not a temporary one.", PANEL, "--url")
    ] = None,
    api_key: ApiKey = None,
    prefix: Prefix = "",
    append: Annotated[
        bool, option(None, "Continue tracks that it already has.", PANEL, "--append")
    ] = False,
) -> None:
    """Filter a file of measurements, and write an estimate for each row."""
    from service.replay.job import Job
    from service.replay.run import run
    from steadytrack.connection import Connection

    require_positive({"speed": speed, "max-speed": max_speed, "scan-period": scan_period})
    _check(plot, prefix, smooth and append)
    feed, table = (format, date, site, select), (column, unit, day_first, decimal, encoding)
    source = reading.source_of(file, config, feed, table)
    source = replace(source, associate=associate, max_speed=max_speed, scan_period=scan_period)
    try:
        if url is not None:
            Connection(url, api_key, timeout=0, retry_for=0)
    except ValueError as error:
        raise Failure(f"--{error}") from None
    output = None if output == Path("-") else output
    key = api_key if url else None
    job = Job(source, url, key, output, plot, speed, smooth, prefix, append, keep)
    with reading.as_command():
        run(job)


def _check(plot: Path | None, prefix: str, smooths_old_tracks: bool) -> None:
    if plot and plot.suffix.lower() != ".png":
        raise Failure(f"--plot: got {plot}, expected a name that ends in .png")
    if plot and not find_spec("matplotlib"):
        raise Failure("--plot needs matplotlib (the `plot` extra): pip install matplotlib")
    if "/" in prefix or not prefix.isprintable():
        raise Failure(f"--prefix: got {prefix!r}, expected printable text without '/'")
    if smooths_old_tracks:
        raise Failure("--smooth needs tracks of its own: give --prefix in place of --append")
