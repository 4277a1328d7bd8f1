"""Plots of signals against time: a run's overview, and chosen signals of several runs."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from cranedyn.analysis.headlines import case_label
from cranedyn.errors import InputError
from cranedyn.files.documents import matching
from cranedyn.plots.chart import COLOURS, GREY, STROKES, Axis, Chart, Floats, Line
from cranedyn.plots.marks import NO_MARKS, RunMarks, main_events, run_marks
from cranedyn.plots.overlays import against_measurement
from cranedyn.plots.panels import MOST_PANELS, Panel, history_chart, main_panels
from cranedyn.plots.style import caption, chart_figure, literal
from cranedyn.results.display import quantity
from cranedyn.results.result import OK, Result

__all__ = ["Panel", "against_measurement", "compare", "main_events", "main_panels", "overview"]

_MOST_CASES = 16
_ENERGY = Panel("Energy", [f"energy.{term}" for term in ("work", "potential", "kinetic", "loss")])


def overview(result: Result, titled: bool = True) -> Figure:
    """The main signals of a single run, with its steps, events and peak loads marked."""
    panels, marks = main_panels(result), run_marks(result)
    if len(panels) % 2:
        panels.append(_ENERGY)
    # A peak's label stands where the steps' labels would.
    unlabelled = marks._replace(bands=[band._replace(label="") for band in marks.bands])
    charts = [history_chart(result, panel, unlabelled if panel.shows_peak else marks) for panel in panels]
    figure = chart_figure(result.title if titled else "", charts, 2, (5.6, 2.3), sharex=True)
    for axes, panel, chart in zip(figure.axes, panels, charts, strict=False):
        if panel.shows_peak:
            _mark_peak(axes, result, panel.signals, chart.scales()[1].factor)
    caption(figure, _key_text(marks), result.message if result.status != OK else "")
    return figure


def compare(results: Sequence[Result], names: Sequence[str] = (), titled: bool = True) -> Figure:
    """One panel for each named signal, with a line for each run and for each kept case of a sweep.

    Without names it shows the main signals. Raises InputError for a name that no result has.
    """
    units = {name: result.units[name] for result in results for name in result.signals}
    if not units:
        raise InputError("this sweep kept no signals. Run it with signals = true under [sweep].")
    chosen = [matching(name, units, "signal") for name in names]
    if not chosen:
        chosen = list(units) if len(units) <= MOST_PANELS else [panel.signals[0] for panel in main_panels(results[0])]
    first, columns = results[0], 1 if len(chosen) < 4 else 2
    marks = NO_MARKS if results[1:] or first.is_sweep else run_marks(first)
    charts = []
    for at, name in enumerate(chosen):
        curves = [curve for result in results if name in result.signals for curve in _curves(results, result, name)]
        needs_legend = len(curves) > 1 and (at < columns or any(name not in result.signals for result in results))
        lines = [
            Line(label if needs_legend else "", x, y, COLOURS[number % len(COLOURS)], STROKES[number % len(STROKES)])
            for number, (label, x, y) in enumerate(curves)
        ]
        charts.append(Chart(Axis(name, units[name]), lines, marks=marks.marks, bands=marks.bands))
    alone = titled and len(results) == 1
    figure = chart_figure(first.title if alone else "", charts, columns, (9 if columns == 1 else 5.6, 2.4), sharex=True)
    caption(figure, first.scenario.header.note if alone and first.is_sweep else _key_text(marks))
    return figure


def _curves(results: Sequence[Result], result: Result, name: str) -> list[tuple[str, Floats, Floats]]:
    title = result.title[:60]
    if sum(other.title == result.title for other in results) > 1:
        title = f"{results.index(result) + 1}: {title}"
    if not result.is_sweep:
        return [(title, result.time, result[name])]
    rows, prefix = result[name], f"{title}, " if results[1:] else ""
    cases = np.unique(np.linspace(0, len(rows) - 1, _MOST_CASES).round().astype(int))
    return [(prefix + case_label(result, case), result.time, rows[case]) for case in cases]


def _key_text(marks: RunMarks) -> str:
    """The key of the marks. It may be wrapped only between events."""
    entries = (f"({label}) {text}" if label.isdigit() else f"{label}: {text}" for label, text in marks.key)
    return "    ".join(entry.replace(" ", "\u00a0").replace(";\u00a0", "; ") for entry in entries)


def _mark_peak(axes: Axes, result: Result, signals: list[str], factor: float) -> None:
    """Mark the largest value of some signals, and the static value if the element has a dynamic factor."""
    peaks = [(result[f"{name}.{end}"], name) for name in signals for end in ("max", "min")]
    value, name = max(peaks, key=lambda peak: abs(peak[0]))
    time = result.time[np.argmin(np.abs(result[name] - value))]
    text = f"peak {quantity(value, result.units[name])}"
    dynamic = result.summary.get(f"{name.rpartition('.')[0]}.dynamic_factor", 0)
    if dynamic > 0 and name.endswith((".force", ".deflection")):
        axes.axhline(value / dynamic * factor, color=GREY, linewidth=0.8, linestyle="--")
        text += f", {dynamic:.3f} × static"
    late = time > result.time[-1] / 2
    axes.plot(time, value * factor, "o", color=COLOURS[1], markersize=4)
    offset = (-5 if late else 5, 3 if value > 0 else -9)
    side = "right" if late else "left"
    axes.annotate(literal(text), (time, value * factor), offset, textcoords="offset points", ha=side, fontsize=8.5)
