"""The `steadytrack` command. Commands import what they need when run, so that --help is quick."""

import sys
from typing import Annotated

import typer

from service import __version__
from service.cli.convert import convert
from service.cli.demo import demo
from service.cli.failure import Failure
from service.cli.listen import listen
from service.cli.paper import paper
from service.cli.replay import replay
from service.cli.serve import serve

# Typer's own tracebacks would show local variables, keys among them.
app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)
app.command()(serve)
app.command()(demo)
app.command()(replay)
app.command()(convert)
app.command()(listen)
app.command()(paper)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"steadytrack {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Show the version and exit.")
    ] = False,
) -> None:
    """A tracking service that ignores bad measurements and never loses the track."""


def main() -> None:
    try:
        app(prog_name="steadytrack")
    except Failure as failure:
        sys.exit(f"steadytrack: {failure}")
