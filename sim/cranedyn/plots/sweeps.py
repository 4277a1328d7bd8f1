"""Plots of a sweep's summary values against its keys."""

import warnings
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import to_hex
from matplotlib.figure import Figure

from cranedyn.analysis.headlines import case_label, figure_names, headlines, label_of, unit_of
from cranedyn.analysis.headlines import figure as figure_of
from cranedyn.description.settings import Figure as Options
from cranedyn.errors import InputError, InputWarning
from cranedyn.files.documents import matching
from cranedyn.plots import chart
from cranedyn.plots.chart import DOTS, LARGE_DOTS, SOLID, Axis, Chart, Floats, Line, ends_of, scale_of, varies
from cranedyn.plots.histories import compare
from cranedyn.plots.style import caption, chart_figure, literal
from cranedyn.results.result import Result

_MOST_LINES = 12
_MOST_MARKED_POINTS = 25
_MOST_DOTS = 5000
_FAINT_DOTS = DOTS._replace(marker_size=1.3, opacity=0.5)


class _Column(NamedTuple):
    """A swept key or a summary value: its number in each case, and an axis that spans them all."""

    axis: Axis
    values: Floats


class _Sweep:
    """The swept keys that vary, and the summary values to draw."""

    def __init__(self, result: Result, options: Options) -> None:
        self.result = result
        self.cases = dict(result.cases)
        self.keys = _varying(self.cases)
        self.numeric = [key for key in self.keys if self.cases[key].dtype != object]
        self.is_grid = bool(result.scenario.sweep and result.scenario.sweep.sampling.method == "grid")
        usual = [key for _, key in headlines(result)]
        asked = [matching(key, figure_names(result), "summary value") for key in options.y or ()]
        chosen = (
            asked
            or [key for key in usual if varies(figure_of(result, key), unit_of(result, key), 1e-8)][:4]
            or usual[:1]
        )
        if not chosen:
            raise InputError("no case of this sweep has a result, so there is nothing to draw.")
        self.outputs = [self._output(key) for key in chosen]

    def key(self, name: str) -> str:
        """The swept key that a name spells."""
        return matching(name, self.cases, "swept key")

    def column(self, key: str) -> _Column:
        """A swept key's values. Choices are numbered from 0."""
        values = self.cases[key]
        if values.dtype != object:
            return _Column(Axis(key, unit_of(self.result, key), ends=ends_of(values), exact=True), values)
        names = list(dict.fromkeys(values))
        axis = Axis(key, names=tuple(name[:30] for name in names), ends=(-0.5, len(names) - 0.5))
        return _Column(axis, np.array([names.index(name) for name in values], float))

    def split(self, keys: list[str], among: Iterable[int]) -> list[tuple[str, list[int]]]:
        """The cases `among`, grouped by the values of some keys, with a label for each group."""
        groups: dict[tuple[object, ...], list[int]] = {}
        for case in among:
            groups.setdefault(tuple(self.cases[key][case] for key in keys), []).append(case)
        shown = list(groups.values())
        if len(shown) > _MOST_LINES:
            shown = [shown[at] for at in np.linspace(0, len(shown) - 1, _MOST_LINES).round().astype(int)]
        return [(case_label(self.result, cases[0], keys), cases) for cases in shown]

    def distinct(self, keys: list[str], among: Iterable[int]) -> list[tuple[str, list[int]]]:
        """As `split`, but groups whose outputs are all equal, as where a key has no effect, are one."""
        found: list[tuple[str, list[int]]] = []
        for label, cases in self.split(keys, among):
            for at, (_, twin) in enumerate(found):
                if all(np.array_equal(values[cases], values[twin], equal_nan=True) for _, values in self.outputs):
                    shared = [key for key in keys if self.cases[key][cases[0]] == self.cases[key][twin[0]]]
                    found[at] = (case_label(self.result, twin[0], shared) or "all alike", twin)
                    break
            else:
                found.append((label, cases))
        return found

    def _output(self, key: str) -> _Column:
        values = np.asarray(figure_of(self.result, key))
        return _Column(Axis(label_of(self.result, key), unit_of(self.result, key), ends=ends_of(values)), values)


def sweep_figure(result: Result, wishes: Options | None = None, titled: bool = True) -> Figure:
    """A sweep as lines against one key, a map over two, a scatter plot, or the time histories of a few choices.

    `wishes` replaces the scenario's `[figure]` table. Raises InputError if there is nothing to draw.
    """
    options = wishes or result.scenario.figure
    sweep = _Sweep(result, options)
    if shows_histories(result, options):
        return compare([result], titled=titled)
    title, note = (result.title, result.scenario.header.note) if titled else ("", "")
    dense = len(sweep.keys) == 2 and all(len(set(sweep.cases[key])) > _MOST_LINES for key in sweep.keys)
    usual_map = sweep.is_grid and dense and len(sweep.numeric) == 2 and not options.columns
    as_map = options.kind == "map" or (options.kind == "auto" and usual_map)
    draw = _map if as_map else _lines if sweep.is_grid else _scatter
    if options.columns and draw is not _lines:
        warnings.warn("columns: has no effect on a map, or on the dots of a sampled sweep.", InputWarning, stacklevel=2)
    figure = draw(sweep, options, title)
    caption(figure, note, result.message)
    return figure


def shows_histories(result: Result, options: Options) -> bool:
    """Whether a sweep's plot is its time histories: it kept signals, varies only choices, and nothing else is asked."""
    asked = options.x or options.y or options.columns or options.kind != "auto"
    return (
        bool(result.signals) and not asked and all(result.cases[key].dtype == object for key in _varying(result.cases))
    )


def _varying(cases: Mapping[str, np.ndarray]) -> list[str]:
    """The swept keys that have several values, or all if none has."""
    return [key for key, values in cases.items() if len(set(values)) > 1] or list(cases)


def _in_pairs(title: str, charts: Sequence[Chart], height: float) -> Figure:
    """One large chart, or several in rows of two."""
    size = (5.6, height) if charts[1:] else (8, 4.5)
    return chart_figure(title, charts, min(len(charts), 2), size, one_legend=True)


def _lines(sweep: _Sweep, options: Options, title: str) -> Figure:
    """Each summary value against one key, with a line for each value of the other keys."""
    finest = max(sweep.numeric or sweep.keys, key=lambda key: len(set(sweep.cases[key])))
    x = sweep.key(options.x or finest)
    by_column = [sweep.key(options.columns)] if options.columns else []
    others = [key for key in sweep.keys if key not in (x, *by_column)]
    across = sweep.column(x)
    shown = sweep.split(by_column, range(len(across.values)))[:4]
    columns = [(heading, sweep.distinct(others, cases)) for heading, cases in shown]
    labels = list(dict.fromkeys(label for _, groups in columns for label, _ in groups))
    graded = len(others) == 1 and others[0] in sweep.numeric and len(labels) > 3

    def line_of(label: str, cases: list[int], values: Floats) -> Line:
        number, cases = labels.index(label), sorted(cases, key=lambda case: across.values[case])
        line = chart.numbered_line(number, label, across.values[cases], values[cases])
        if graded:
            line = line._replace(colour=to_hex(colormaps["viridis"](0.9 * number / (len(labels) - 1))), stroke=SOLID)
        if across.axis.names:
            return line._replace(stroke=LARGE_DOTS)
        dotted = line.stroke._replace(marker="o", marker_size=2.5)
        return line._replace(stroke=dotted) if len(cases) <= _MOST_MARKED_POINTS else line

    charts = []
    for row, (axis, values) in enumerate(sweep.outputs):
        for heading, groups in columns:
            lines = [line_of(label, cases, values) for label, cases in groups]
            above = f"{by_column[0].rpartition('.')[2]}: {heading}" if by_column and not row else ""
            charts.append(Chart(axis, lines, across.axis, above))
    if not by_column:
        return _in_pairs(title, charts, 2.9)
    return chart_figure(title, charts, len(columns), (5.6, 2.3), sharex=True, sharey="row", one_legend=True)


def _map(sweep: _Sweep, options: Options, title: str) -> Figure:
    """Each summary value as a colour over two keys."""
    if len(sweep.keys) != 2 or len(sweep.numeric) != 2:
        raise InputError("a map needs a sweep over exactly two numeric keys. Draw lines instead.")
    first = sweep.key(options.x or sweep.keys[0])
    across, up = map(sweep.column, sorted(sweep.keys, key=lambda key: key != first))
    empty = Chart(up.axis, [], across.axis)
    x, y = (column.values * scale.factor for column, scale in zip((across, up), empty.scales(), strict=True))
    (xs, column), (ys, row) = (np.unique(values, return_inverse=True) for values in (x, y))
    figure = _in_pairs(title, [empty] * len(sweep.outputs), 3.6)
    for axes, (axis, values) in zip(figure.axes, sweep.outputs, strict=False):
        text, factor, low, high, _ = scale_of(axis, [], 0.08)
        if sweep.is_grid:
            cells = np.full((len(ys), len(xs)), np.nan)
            cells[row, column] = values * factor
            axes.pcolormesh(xs, ys, cells, shading="nearest", vmin=low, vmax=high, rasterized=True)
        else:
            axes.scatter(x, y, c=values * factor, s=8, vmin=low, vmax=high, rasterized=True)
        axes.autoscale()
        figure.colorbar(axes.collections[0], label=literal(text))
    return figure


def _scatter(sweep: _Sweep, options: Options, title: str) -> Figure:
    """A row for each summary value: its dots against each key, and then its histogram."""
    keys = [sweep.column(key) for key in ([sweep.key(options.x)] if options.x else sweep.keys[:4])]
    charts = []
    for axis, values in sweep.outputs:
        for key in keys:
            dots = Line("", key.values[:_MOST_DOTS], values[:_MOST_DOTS], stroke=_FAINT_DOTS)
            charts.append(Chart(axis, [dots], key.axis))
        _, factor, low, high, _ = scale_of(axis, [], 0.08)
        counts, edges = np.histogram(values[np.isfinite(values)], 30, (low / factor, high / factor))
        histogram = chart.bars("", (edges[:-1] + edges[1:]) / 2, counts.astype(float), edges[1] - edges[0])
        charts.append(Chart(axis, [chart.transposed(histogram)], Axis("Cases", from_zero=True)))
    columns = len(keys) + 1
    return chart_figure(title, charts, columns, (max(2.6, 8 / columns), 2.2), sharex="col", sharey="row")
