"""`steadytrack listen`."""

import gc
import signal
import sys
import threading
from typing import Annotated

import typer

from service.cli.failure import Failure
from service.cli.feed_options import Date, Format, Select, Site
from service.cli.reading import option, parsed_config
from service.cli.sending import PANEL, ApiKey, Prefix, require_positive

_PLOTS = "Plots with no track"
_LONGEST_PREFIX = 40


def listen(
    source: Annotated[
        str,
        typer.Argument(
            metavar="SOURCE",
            help="udp://HOST:PORT to bind or join, tcp://HOST:PORT to connect to, or -.",
        ),
    ],
    config: Annotated[
        str | None, option("JSON|@FILE", "Track configuration, laid over the feed's defaults.")
    ] = None,
    ttl: Annotated[
        float | None, option("SECONDS", "Delete a track after this silence. Default: by its kind.")
    ] = None,
    interface: Annotated[
        str | None, option("ADDRESS|NAME", "Join the multicast group on this interface.")
    ] = None,
    format: Format = None,
    date: Date = None,
    site: Site = None,
    select: Select = None,
    associate: Annotated[
        bool, option(None, "Ignore the feed's own track ids.", _PLOTS, "--associate")
    ] = False,
    max_speed: Annotated[float | None, option("M/S", "Of any target.", _PLOTS)] = None,
    scan_period: Annotated[float | None, option("SECONDS", "The antenna's turn.", _PLOTS)] = None,
    url: Annotated[str, option("URL", "Where it is.", PANEL, "--url")] = "http://127.0.0.1:8000",
    api_key: ApiKey = None,
    prefix: Prefix = "",
    queue: Annotated[int, option("ROWS", "Keep so many while it is away.", PANEL)] = 200_000,
) -> None:
    """Send a live feed to a running service."""
    from service.feeds import FeedOptions
    from service.files import FileError
    from service.listen.job import Job, ListenError
    from service.listen.run import Listener
    from steadytrack.connection import Connection

    numbers = {"ttl": ttl, "max-speed": max_speed, "scan-period": scan_period, "queue": queue}
    require_positive(numbers)
    if "/" in prefix or not prefix.isprintable() or len(prefix) > _LONGEST_PREFIX:
        raise Failure(
            f"--prefix: got {prefix!r}, expected up to {_LONGEST_PREFIX} characters without '/'"
        )
    try:
        options = FeedOptions.parse(format, date, site, select)
        Connection(url, api_key, timeout=0, retry_for=0)
    except ValueError as error:
        raise Failure(f"--{error}") from None
    flags = {"ttl": ttl, "max_speed": max_speed}
    settings = parsed_config(config) | {key: value for key, value in flags.items() if value}
    job = Job(
        source, url, api_key, options, settings, interface, prefix, associate, scan_period, queue
    )

    # The sender needs the interpreter often and briefly, and would wait 5 ms each time.
    sys.setswitchinterval(0.0005)
    # A batch of answers is thousands of short-lived lists, none of them in a cycle.
    gc.freeze()
    gc.set_threshold(50_000)
    try:
        Listener(job, _stopped_by_signal()).run()
    except (ListenError, FileError) as error:
        raise Failure(str(error)) from None


def _stopped_by_signal() -> threading.Event:
    stop = threading.Event()

    def on_signal(number: int, _: object) -> None:
        stop.set()
        signal.signal(number, signal.SIG_DFL)  # A second one does not wait.

    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, on_signal)
    return stop
