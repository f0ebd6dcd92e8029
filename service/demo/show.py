"""Paces the contest, and keeps its scores on the terminal."""

import time

from rich import box
from rich.console import Console
from rich.live import Live
from rich.table import Table

from service.client import Client
from service.demo.contest import Contest, Score
from service.demo.flights import FALSE_PLOT_SHARE, SCAN_SECONDS

_SEED = 1
_SPEED_UP = 8
# Flown at once, so that the console opens on full trails.
_HEAD_START_SCANS = 100


def show(url: str, duration: float) -> None:
    """Fly for `duration` seconds. However this ends, the last scores stay on the terminal."""
    console = Console(highlight=False)
    with Client(url, retry_for=5) as client:
        contest = Contest(client, _SEED)
        contest.fly(_HEAD_START_SCANS)
        console.print(
            f"\nOpen the console: [bold]{url}/[/]\n\n"
            f"Simulated aircraft, at {_SPEED_UP} times real speed. "
            f"{FALSE_PLOT_SHARE:.0%} of the radar's plots are false.\n"
            "Two tracks follow each aircraft, on the same plots. Ctrl-C stops.\n"
        )
        end = time.monotonic() + duration
        with Live(_scoreboard(contest), console=console, auto_refresh=False) as live:
            while time.monotonic() < end:
                time.sleep(SCAN_SECONDS / _SPEED_UP)
                contest.fly(1)
                live.update(_scoreboard(contest), refresh=True)


def _scoreboard(contest: Contest) -> Table:
    table = Table(title=f"RMS position error after {contest.scans:,} scans", box=box.SIMPLE_HEAD)
    table.add_column("Aircraft")
    table.add_column("Raw plots", justify="right")
    table.add_column("Plain Kalman", justify="right", style="yellow")
    table.add_column("Steadytrack", justify="right", style="green")
    for callsign, score in contest.scores.items():
        table.add_row(callsign, *_cells(score))
    table.add_row("All", *_cells(contest.total), style="bold")
    return table


def _cells(score: Score) -> list[str]:
    return [f"{error.rms:,.0f} m" for error in (score.plots, score.kalman, score.steadytrack)]
