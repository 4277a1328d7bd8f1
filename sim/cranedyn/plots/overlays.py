"""Plots of measured traces over their simulated signals."""

from collections.abc import Sequence
from dataclasses import replace

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from cranedyn.analysis.comparison import Comparison
from cranedyn.analysis.measurement import Deviation
from cranedyn.plots.measured import error_chart, error_text, pair_chart
from cranedyn.plots.style import caption, chart_figure, draw_chart, new_figure
from cranedyn.results.result import OK, Result

_MOST_RUNS = 12


def against_measurement(result: Result, deviations: list[Deviation], label: str = "measured") -> Figure:
    """Each measured trace over its signal, and their difference under it."""
    charts = [chart for found in deviations for chart in (pair_chart(result, found, label), error_chart(found))]
    figure = chart_figure(result.title, charts, 1, (9, 2), sharex=True, heights=[2, 1] * len(deviations))
    if result.status != OK:
        caption(figure, result.message)
    return figure


def overlay(comparison: Comparison) -> Figure:
    """The plot of `cranedyn compare`."""
    return against_measurement(comparison.result, comparison.deviations, f"measured: {comparison.run.label}")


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
            lines = draw_pair(axes, comparison.result, found, f"{comparison.run.label}, {part}: {error_text(found)}")
        for axes in row[len(comparison.signals) :]:
            axes.set_visible(False)
    for axes in grid[-1]:
        axes.set_xlabel("Time [s]")
    figure.legend(lines, ["measured", "simulated"], loc="outside lower right", ncols=2, fontsize=8.5, frameon=False)
    if len(shown) < len(runs):
        caption(figure, f"{len(shown)} of {len(runs)} runs are shown.")
    return figure


def draw_pair(axes: Axes, result: Result, found: Deviation, title: str = "") -> list[Artist]:
    """Draw the measured and the simulated line of one signal into a panel whose figure has the legend."""
    lines = draw_chart(axes, replace(pair_chart(result, found), title=title), with_legend=False)
    axes.set_xlabel("")
    return list(lines.values())
