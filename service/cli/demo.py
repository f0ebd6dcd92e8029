"""`steadytrack demo`."""

import math
import signal
from contextlib import suppress
from typing import Annotated

import typer

from service.cli.failure import Failure


def demo(
    port: Annotated[
        int, typer.Option(min=0, max=65535, help="The console's port; 0 picks a free one.")
    ] = 8000,
    duration: Annotated[
        float | None, typer.Option(min=0, help="Stop after this many seconds, not at Ctrl-C.")
    ] = None,
) -> None:
    """Track simulated ships in clutter and aircraft with false plots, in a temporary service."""
    from service.demo.contest import PlotRefused
    from service.demo.show import show
    from service.hosting.temporary import temporary_service
    from steadytrack import ClientError

    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        with suppress(KeyboardInterrupt), temporary_service(port) as url:
            show(url, math.inf if duration is None else duration)
    except (ClientError, PlotRefused) as error:
        raise Failure(f"The demo stopped: {error}") from error
