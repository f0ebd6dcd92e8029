"""Prints the tables of docs/accuracy.md and docs/smoothing.md."""

import argparse
from pathlib import Path

import numpy as np
from rich.console import Console
from rich.progress import track

from benchmarks.accuracy.rivals import RIVALS, Rival
from benchmarks.accuracy.scenarios import SCENARIOS
from benchmarks.accuracy.simulation import Array
from benchmarks.accuracy.trials import RECORDINGS, Trial, recorded, simulated

FIRST_SEED = 1000  # the tests use other ones
PROCESS_NOISES = [step * 10.0**power for power in range(-4, 6) for step in (1, 3)]


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.accuracy", description=__doc__)
    files = " or ".join(file for file, _ in RECORDINGS.values())
    parser.add_argument("--data", type=Path, metavar="DIR", help=f"a folder with {files}")
    parser.add_argument("--runs", type=int, default=20, help="of each scenario (default: 20)")
    options = parser.parse_args()
    if options.runs < 1:
        parser.error(f"--runs is {options.runs}; expected at least 1")
    real = recorded(options.data) if options.data else []
    if options.data and not real:
        parser.error(f"{options.data} does not hold {files}")
    seeds = range(FIRST_SEED, FIRST_SEED + options.runs)
    trials = [simulated(name, seeds) for name in SCENARIOS] + real

    ours = [trial.our_error() for trial in trials]
    progress = track(RIVALS, "Tuning the rivals", console=Console(stderr=True), transient=True)
    grids = [_error_grid(rival, trials) for rival in progress]
    for title, choose in [
        ("Each rival at its best single setting", _one_setting),
        ("Each rival with the best process noise for each row", _process_noise_for_each_row),
    ]:
        errors, settings = zip(*map(choose, RIVALS, grids), strict=True)
        print(f"## {title}\n")
        print(_table(trials, np.column_stack([ours, *errors])), end="\n\n")
        print(*(f"- {setting}" for setting in settings), sep="\n", end="\n\n")
    print("## Smoothing\n\n| RMS error (m) | filtered | smoothed |\n| --- | --: | --: |")
    for trial, error in zip(trials, ours, strict=True):
        smoothed = trial.our_error(smoothed=True)
        print(f"| {trial.name} | {_metres(error)} | {_metres(smoothed)} |")


def _error_grid(rival: Rival, trials: list[Trial]) -> Array:
    """Errors [setting, process noise, trial]; infinite where the filter broke down."""
    errors = [
        [[trial.rival_error(setting, q) for trial in trials] for q in PROCESS_NOISES]
        for setting in rival.settings
    ]
    return np.where(np.isnan(errors), np.inf, errors)


def _one_setting(rival: Rival, grid: Array) -> tuple[Array, str]:
    best, q = np.unravel_index(_geometric_mean(grid).argmin(), grid.shape[:2])
    return grid[best, q], f"{_describe(rival, int(best))}, process noise {PROCESS_NOISES[q]:,g}"


def _process_noise_for_each_row(rival: Rival, grid: Array) -> tuple[Array, str]:
    tuned = grid.min(axis=1)
    best = int(_geometric_mean(tuned).argmin())
    return tuned[best], _describe(rival, best)


def _describe(rival: Rival, setting: int) -> str:
    return f"{rival.name}: {rival.description.format(**rival.settings[setting]._asdict())}"


def _geometric_mean(errors: Array) -> Array:
    return np.asarray(np.exp(np.log(errors).mean(axis=-1)))


def _table(trials: list[Trial], errors: Array) -> str:
    """Markdown, from errors [trial, filter], with the best of each row in bold."""
    header = ["RMS error (m)", "unfiltered", "default", *(rival.name for rival in RIVALS)]
    lines = [header, ["---"] + ["--:"] * (len(header) - 1)]
    unfiltered = np.array([trial.unfiltered_error() for trial in trials])
    for trial, raw, row in zip(trials, unfiltered, errors, strict=True):
        best = _metres(row.min())
        cells = [f"**{cell}**" if cell == best else cell for cell in map(_metres, row)]
        lines.append([trial.name, _metres(raw), *cells])
    ratios = _geometric_mean(np.vstack([unfiltered, errors.T]) / errors[:, 0])
    lines.append(["geometric mean ÷ default's", *(f"{ratio:.2f}" for ratio in ratios)])
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def _metres(error: float) -> str:
    return f"{error:,.{0 if error >= 100 else 1 if error >= 10 else 2}f}"


if __name__ == "__main__":
    main()
