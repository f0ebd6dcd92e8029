"""Paces the two scenes, and keeps their scores on the terminal."""

import time

from rich import box
from rich.console import Console, Group
from rich.live import Live
from rich.table import Table

from service.demo.contest import Contest, Score
from service.demo.craft import SCAN_SECONDS
from service.demo.flights import FALSE_PLOT_SHARE
from service.demo.watch import Watch
from steadytrack import Client

_SEED = 1
_SPEED_UP = 8
# Run at once, so that the console opens on full trails.
_HEAD_START_SCANS = 100


def show(url: str, duration: float) -> None:
    """Run for `duration` seconds. However this ends, the last scores stay on the terminal."""
    console = Console(highlight=False)
    with Client(url, retry_for=5) as client:
        watch, contest = Watch(client, _SEED), Contest(client, _SEED)
        watch.sweep(_HEAD_START_SCANS)
        contest.fly(_HEAD_START_SCANS)
        console.print(
            f"\nOpen the console: [bold]{url}/[/]\n\n"
            f"Two simulated radars, at {_SPEED_UP} times real speed. Ctrl-C stops.\n\n"
            "[bold]Earth[/]: raw plots with no ids, nearly all of them clutter, go to a tracker.\n"
            "It is told the radar's noise and the top speed, and finds the ships.\n"
            f"[bold]Local[/]: {FALSE_PLOT_SHARE:.0%} of each aircraft's plots are false.\n"
            "Two tracks follow it on the same plots: ours and a plain Kalman filter.\n"
        )
        end = time.monotonic() + duration
        with Live(_scoreboard(watch, contest), console=console, auto_refresh=False) as live:
            while (began := time.monotonic()) < end:
                watch.sweep(1)
                contest.fly(1)
                live.update(_scoreboard(watch, contest), refresh=True)
                time.sleep(max(0, began + SCAN_SECONDS / _SPEED_UP - time.monotonic()))


def _scoreboard(watch: Watch, contest: Contest) -> Group:
    return Group(_ships(watch), _aircraft(contest))


def _ships(watch: Watch) -> Table:
    tally = watch.tally
    table = Table(title=f"Ships in the mean scan, after {watch.scans:,}", box=box.SIMPLE_HEAD)
    for heading in "Raw plots", "Ships":
        table.add_column(heading, justify="right")
    for heading in "Tracked", "False tracks", "RMS error":
        table.add_column(heading, justify="right", style="green")
    table.add_row(
        f"{tally.plots / tally.scans:.0f}",
        f"{tally.vessels / tally.scans:.0f}",
        f"{tally.tracked / tally.scans:.1f}",
        f"{tally.false_tracks / tally.scans:.2f}",
        f"{watch.error.rms:.0f} m",
    )
    return table


def _aircraft(contest: Contest) -> Table:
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
