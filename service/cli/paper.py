"""`steadytrack paper`."""

from importlib.util import find_spec
from pathlib import Path
from typing import Annotated

import typer

from service.cli.failure import Failure


def paper(
    output: Annotated[
        Path, typer.Option(metavar="DIR", help="Folder for the figures and their CSV.")
    ] = Path("paper-results"),
    runs: Annotated[
        int, typer.Option(min=1, max=10_000, help="Monte Carlo runs of each experiment.")
    ] = 100,
) -> None:
    """Reproduce both experiments of the paper that the filter comes from."""
    from rich.console import Console
    from rich.progress import Progress

    from filters import warm_up
    from service.paper.experiments import CASES, run_experiments
    from service.paper.tables import tables, write_csv

    messages = Console(stderr=True, markup=False, highlight=False, soft_wrap=True)
    try:
        output.mkdir(parents=True, exist_ok=True)
        warm_up(lambda: messages.print("Compiling the filters. This happens once."))
        with Progress(console=messages, transient=True) as progress:
            task = progress.add_task("Filtering", total=CASES)
            results = run_experiments(runs, lambda: progress.advance(task))
        Console().print(*tables(results))
        written = write_csv(results, output)
        if find_spec("matplotlib"):
            from service.paper.figures import draw_figures

            written += draw_figures(results, output)
        else:
            messages.print("The figures need matplotlib (the `plot` extra): pip install matplotlib")
    except OSError as error:
        raise Failure(f"Cannot write to {error.filename or output}: {error.strerror}") from error
    messages.print("Wrote", ", ".join(map(str, written)))
