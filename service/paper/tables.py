"""The results as tables for the terminal, and the figures' numbers as CSV."""

import csv
from collections.abc import Iterable
from pathlib import Path

from rich import box
from rich.table import Column, Table

from filters.paper import STEPS
from service.paper.experiments import CONTENDERS, Results

STATES = {"range (m)": 0, "rate (m/s)": 1, "bearing (rad)": 3}
BROKE_DOWN = "breaks down"


def tables(results: Results) -> list[Table]:
    shown = []
    for noise, scores in results.example_1.items():
        title = f"Example 1, {noise} noise: RMSE over {results.runs} runs"
        table = _table(title, "filter", [*STATES, "total"])
        for name, errors in scores.items():
            values = [*errors.by_state[list(STATES.values())], errors.total] if errors else []
            table.add_row(name, *([f"{value:.6g}" for value in values] or [BROKE_DOWN]))
        shown.append(table)
    table = _table(f"Example 2: total RMSE over {results.runs} runs", "δ", CONTENDERS)
    for delta, scores in results.example_2.items():
        totals = (f"{errors.total:.4g}" if errors else BROKE_DOWN for errors in scores.values())
        table.add_row(f"{delta:.0e}", *totals)
    return [*shown, table]


def write_csv(results: Results, folder: Path) -> list[Path]:
    """Total RMSE, as the figures plot it. The cell is empty where a filter broke down."""
    by_step = (
        [noise, k + 1, *(errors.by_step[k] if errors else None for errors in scores.values())]
        for noise, scores in results.example_1.items()
        for k in range(STEPS)
    )
    by_delta = (
        [delta, *(errors.total if errors else None for errors in scores.values())]
        for delta, scores in results.example_2.items()
    )
    return [
        _write(folder / "example1.csv", ["noise", "step", *CONTENDERS], by_step),
        _write(folder / "example2.csv", ["delta", *CONTENDERS], by_delta),
    ]


def _table(title: str, first: str, others: Iterable[str]) -> Table:
    numbers = (Column(name, justify="right") for name in others)
    return Table(first, *numbers, title=title, title_justify="left", box=box.SIMPLE_HEAD)


def _write(path: Path, header: list[str], rows: Iterable[Iterable[object]]) -> Path:
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows([header, *rows])
    return path
