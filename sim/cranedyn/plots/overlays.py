"""Measured traces over their simulated signals."""

from collections.abc import Sequence
from typing import Any

from matplotlib.figure import Figure

from cranedyn.analysis.comparison import Comparison
from cranedyn.analysis.measurement import Deviation
from cranedyn.plots.style import COLOURS, GREY, axis_label, caption, legend, literal, new_figure, thinned
from cranedyn.results.display import quantity
from cranedyn.results.result import OK, Result

_MOST_RUNS = 12


def overlay(comparison: Comparison) -> Figure:
    """Each measured trace over its signal, and their difference under it."""
    result, deviations = comparison.result, comparison.deviations
    ratios = [2, 1] * len(deviations)
    figure, grid = new_figure(result.title, len(ratios), 1, (9, 2), sharex=True, height_ratios=ratios)
    for (top, bottom), found in zip(grid.reshape(-1, 2), deviations, strict=True):
        legend(top, draw_pair(top, result, found), [f"measured: {comparison.run.label}", "simulated"])
        factor, label = axis_label("Error", found.trace.unit, found.errors)
        lines = bottom.plot(*thinned(found.trace.time, found.errors * factor), color=GREY, linewidth=0.7)
        bottom.set_ylabel(label, fontsize=9.5)
        bottom.margins(x=0)
        legend(bottom, lines, [f"simulated less measured: {_error(found)}"])
    grid[-1, 0].set_xlabel("Time [s]")
    caption(figure, result.message * (result.status != OK))
    return figure


def overlays(fitted: Sequence[Comparison], left_out: Sequence[Comparison]) -> Figure:
    """A row for each run of a fit, and a column for each signal."""
    if len(fitted) + len(left_out) == 1:
        return overlay(fitted[0])
    runs = [*((one, "fitted") for one in fitted), *((one, "left out") for one in left_out)]
    shown = runs if len(runs) <= _MOST_RUNS else [*runs[: _MOST_RUNS // 2], *runs[-_MOST_RUNS // 2 :]]
    columns = max(len(one.signals) for one, _ in shown)
    figure, grid = new_figure(fitted[0].result.title, len(shown), columns, (9 if columns == 1 else 6, 2))
    for row, (comparison, part) in zip(grid, shown, strict=True):
        for axes, found in zip(row, comparison.deviations, strict=False):
            lines = draw_pair(axes, comparison.result, found)
            axes.set_title(literal(f"{comparison.run.label}, {part}: {_error(found)}"), fontsize=9, loc="left")
        for axes in row[len(comparison.signals) :]:
            axes.set_visible(False)
    for axes in grid[-1]:
        axes.set_xlabel("Time [s]")
    figure.legend(lines, ["measured", "simulated"], loc="outside lower right", ncols=2, fontsize=8.5, frameon=False)
    caption(figure, f"{len(shown)} of {len(runs)} runs are shown." * (len(shown) < len(runs)))
    return figure


def draw_pair(axes: Any, result: Result, found: Deviation) -> list[Any]:
    """The measured and the simulated line of one signal, over the compared time."""
    signal, unit, time, values = found.trace
    inside = (result.time >= time[0]) & (result.time <= time[-1])
    factor, label = axis_label(signal, unit, values, result[signal][inside])
    lines = axes.plot(*thinned(time, values * factor), color=COLOURS[0], linewidth=1.4)
    lines += axes.plot(*thinned(result.time[inside], result[signal][inside] * factor), color=COLOURS[1], linewidth=0.9)
    axes.set_ylabel(label, fontsize=9.5)
    axes.margins(x=0, y=0.1)
    return list(lines)


def _error(found: Deviation) -> str:
    return f"RMS error {quantity(found.rms, found.trace.unit, 3)}, {quantity(found.over_range, '%', 2)} of the range"
