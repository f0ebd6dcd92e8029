"""The paper's two figures. Needs matplotlib."""

from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from service.paper.experiments import CONTENDERS, DELTAS, Results

# The three algorithms coincide wherever they work, so each is drawn narrower than the one beneath.
STYLES: dict[str, dict[str, Any]] = {
    "Algorithm 1": {"color": "#f0b44c", "linewidth": 6},
    "Algorithm 1a": {"color": "#7cc4ee", "linewidth": 3.5},
    "Algorithm 1b": {"color": "#12355b", "linewidth": 1.2},
    "Kalman": {"color": "#777777", "linewidth": 1.2, "linestyle": "--"},
    "default": {"color": "#c8372d", "linewidth": 1.2},
}


def draw_figures(results: Results, folder: Path) -> list[Path]:
    figures = {
        folder / "example1.png": _error_by_step(results),
        folder / "example2.png": _error_by_delta(results),
    }
    for path, figure in figures.items():
        for axes in figure.axes:
            axes.grid(alpha=0.25)
            axes.spines[["top", "right"]].set_visible(False)
        handles, names = figure.axes[0].get_legend_handles_labels()
        figure.legend(handles, names, loc="outside lower center", ncols=len(names), frameon=False)
        figure.savefig(path, dpi=110)
    return list(figures)


def _error_by_step(results: Results) -> Figure:
    figure = Figure(figsize=(9, 6), layout="constrained")
    panels = figure.subplots(len(results.example_1), sharex=True)
    for axes, (noise, scores) in zip(panels, results.example_1.items(), strict=True):
        for name, errors in scores.items():
            if errors:
                steps = np.arange(1, len(errors.by_step) + 1)
                axes.plot(steps, errors.by_step, label=name, **STYLES[name])
        axes.set(title=f"Example 1, {noise} noise, {results.runs} runs", ylabel="total RMSE")
        axes.set_ylim(bottom=0)
    panels[-1].set_xlabel("step")
    return figure


def _error_by_delta(results: Results) -> Figure:
    figure = Figure(figsize=(9, 5), layout="constrained")
    axes, failures = figure.subplots(2, sharex=True, height_ratios=[4, 1])
    broken = {}
    for name in CONTENDERS:
        scores = [results.example_2[delta][name] for delta in DELTAS]
        totals = [errors.total if errors else np.nan for errors in scores]
        size = 2 * STYLES[name]["linewidth"] + 1
        axes.semilogx(DELTAS, totals, label=name, marker="o", markersize=size, **STYLES[name])
        if None in scores:
            broken[name] = np.compress(np.isnan(totals), DELTAS)
    for name, deltas in broken.items():
        failures.scatter(deltas, [name] * len(deltas), marker="X", color=STYLES[name]["color"])
    axes.set(title=f"Example 2, {results.runs} runs", ylabel="total RMSE")
    axes.set_ylim(0, 1.15 * axes.get_ylim()[1])
    failures.set(title="broke down", xlabel="δ", xticks=DELTAS, ylim=(len(broken), -1))
    failures.invert_xaxis()
    return figure
