"""What `replay` and `listen` share for sending rows to a service."""

import math
from typing import Annotated

import typer

from service.cli.failure import Failure
from service.cli.reading import option

PANEL = "Using a running service"

ApiKey = Annotated[
    str | None,
    typer.Option(
        metavar="KEY", envvar="STEADYTRACK_API_KEY", help="Its key.", rich_help_panel=PANEL
    ),
]
Prefix = Annotated[str, option("TEXT", "Put this before each track's id there.", PANEL)]


def require_positive(numbers: dict[str, float | None]) -> None:
    for flag, number in numbers.items():
        if number is not None and not 0 < number < math.inf:
            raise Failure(f"--{flag}: got {number:g}, expected a number over 0")
