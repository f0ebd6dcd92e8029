"""A picture of a replay: every track, and a closer look at the most troubled."""

import heapq
import math
import warnings
from collections.abc import Mapping, Sequence
from typing import Any, BinaryIO

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from matplotlib.transforms import Bbox

from service.replay.job import counted
from service.replay.spool import Spool
from service.replay.traces import Plane, Point, Step, Trace

_CLOSE_UPS = 6
_ROWS_OF_A_STRAY = 3
_TRACKS_IN_OVERVIEW = 500
_STEPS_IN_OVERVIEW = 500
_CLUTTER: dict[str, Any] = {"marker": ".", "color": "0.75", "markersize": 2}
_MARKS: dict[str, dict[str, Any]] = {
    "measurement": {"marker": ".", "color": "0.55", "markersize": 3},
    "outlier": {"marker": "x", "color": "tab:red", "markersize": 4},
    "recovered": {"marker": "o", "color": "tab:green", "markerfacecolor": "none", "zorder": 4},
}


def draw(
    spool: Spool,
    config: Mapping[str, Any],
    labels: Sequence[str],
    names: Mapping[str, str],
    stream: BinaryIO,
) -> None:
    plane = Plane(config, labels)
    longest: list[Trace] = []
    troubled: list[Trace] = []
    for trace in plane.traces(spool):
        troubled = heapq.nlargest(_CLOSE_UPS, [*troubled, trace], key=_trouble)
        stride = math.ceil(len(trace.steps) / _STEPS_IN_OVERVIEW)
        longest.append(Trace(trace.track, [*trace.steps[::stride], trace.steps[-1]], trace.rows))
        if len(longest) == 2 * _TRACKS_IN_OVERVIEW:
            longest = _longest(longest)
    longest = _longest(longest)

    has_overview = len(troubled) != 1 or bool(spool.plots)
    is_wide = has_overview and bool(troubled)
    figure = Figure(figsize=(20, 9) if is_wide else (10, 9), layout="constrained")
    parts = figure.add_gridspec(1, 2, width_ratios=(2, 3)) if is_wide else figure.add_gridspec(1, 1)
    if has_overview:
        _overview(figure.add_subplot(parts[0]), plane, longest, spool)
    if troubled:
        columns = math.ceil(math.sqrt(len(troubled)))
        cells = parts[-1].subgridspec(math.ceil(len(troubled) / columns), columns)
        for place, trace in enumerate(troubled):
            _close_up(figure.add_subplot(cells[place]), plane, trace, names.get(trace.track))
    legend = {str(line.get_label()): line for axes in figure.axes for line in axes.get_lines()}
    shown = [label for label in legend if not label.startswith("_")]
    figure.legend([legend[label] for label in shown], shown, loc="outside lower center", ncols=5)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")  # An id in a script that the font lacks.
        figure.savefig(stream, format="png", dpi=100)


def _trouble(trace: Trace) -> tuple[int, float]:
    """Among untroubled tracks, a long one that goes somewhere has the most to show."""
    first = trace.steps[0].estimate
    reach = max(math.dist(first, step.estimate) for step in trace.steps)
    return trace.outliers + trace.recoveries, trace.rows * reach


def _longest(traces: list[Trace]) -> list[Trace]:
    return heapq.nlargest(_TRACKS_IN_OVERVIEW, traces, key=lambda trace: trace.rows)


def _overview(axes: Axes, plane: Plane, traces: list[Trace], spool: Spool) -> None:
    if spool.plots:
        _plot(axes, plane.clutter(spool), label="clutter", linestyle="none", **_CLUTTER)
    for trace in traces:
        # The dot shows which way it went, and is all there is to see of a still target.
        points = [step.estimate for step in trace.steps]
        _plot(axes, points, linewidth=0.8, marker="o", markersize=2.5, markevery=[-1])
    title = counted(len(traces), "track")
    if len(traces) == _TRACKS_IN_OVERVIEW < spool.tracks:
        title = f"The longest {len(traces):,} of {spool.tracks:,} tracks"
    if strays := _leave_out_strays(axes, traces):
        title += f"; {strays:,} very short and far away not shown"
    if plane.left_out:
        title += f"\nNot in this frame of reference: {', '.join(plane.left_out)[:80]}"
    _frame(axes, plane, title)


def _leave_out_strays(axes: Axes, traces: list[Trace]) -> int:
    """A garbled report starts a track on another continent, which would shrink the others."""
    long = [trace for trace in traces if trace.rows > _ROWS_OF_A_STRAY]
    if sum(trace.rows for trace in long) <= 0.9 * sum(trace.rows for trace in traces):
        return 0
    box = Bbox.null()
    box.update_from_data_xy([step.estimate for trace in long for step in trace.steps])
    near = box.padded(2 * max(box.width, box.height))
    short = (trace for trace in traces if trace.rows <= _ROWS_OF_A_STRAY)
    ends = [trace.steps[-1].estimate for trace in short]
    if strays := sum(not near.contains(*end) for end in ends):
        box.update_from_data_xy([end for end in ends if near.contains(*end)], ignore=False)
        axes.dataLim.set(box)
    return strays


def _close_up(axes: Axes, plane: Plane, trace: Trace, name: str | None) -> None:
    _plot(axes, [step.estimate for step in trace.steps], label="estimate", linewidth=1, zorder=3)
    for label, style in _MARKS.items():
        points = [step.measured for step in trace.steps if _mark(step) == label]
        # One wild outlier must not shrink the track to a dot.
        before = axes.dataLim.frozen()
        _plot(axes, points, label=label, linestyle="none", **style)
        if label == "outlier":
            axes.dataLim.set(before)
    counts = [
        counted(trace.rows, "row"),
        *[counted(trace.outliers, "outlier")] * bool(trace.outliers),
        *[counted(trace.recoveries, "recovery", "recoveries")] * bool(trace.recoveries),
    ]
    title = trace.track if name in (None, trace.track) else f"{name} ({trace.track})"
    _frame(axes, plane, f"{title[:40]}\n{', '.join(counts)}")


def _mark(step: Step) -> str:
    return step.status if step.status in _MARKS else "measurement"


def _plot(axes: Axes, points: list[Point], **style: Any) -> None:
    axes.plot([x for x, _ in points], [y for _, y in points], **style)


def _frame(axes: Axes, plane: Plane, title: str) -> None:
    axes.set_title(title, fontsize=10, parse_math=False)
    axes.set_xlabel(plane.axes[0])
    axes.set_ylabel(plane.axes[1], parse_math=False)
    axes.margins(0.1)
    axes.grid(color="0.92")
    axes.xaxis.set_major_locator(MaxNLocator(3))
    if plane.is_map:
        latitude = axes.dataLim.intervaly.mean() if plane.on_earth else 0
        axes.set_aspect(1 / max(math.cos(math.radians(latitude)), 0.05), adjustable="datalim")
        axes.ticklabel_format(useOffset=False)
