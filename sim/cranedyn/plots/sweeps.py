"""A sweep's figures against its keys."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.figure import Figure

from cranedyn.analysis.summary import case_label, figure_names, headlines, label_of, unit_of
from cranedyn.analysis.summary import figure as figure_of
from cranedyn.description.settings import Figure as Wishes
from cranedyn.errors import InputError
from cranedyn.files.documents import matching
from cranedyn.plots.histories import compare
from cranedyn.plots.style import COLOURS, DASHES, axis_label, caption, literal, new_figure
from cranedyn.results.result import Result

_MOST_LINES = 12
_MOST_DOTS = 5000


class _Sweep:
    """The swept keys that vary, and the figures to draw, each scaled and labelled."""

    def __init__(self, result: Result, wishes: Wishes) -> None:
        self.result = result
        self.cases = dict(result.cases)
        self.keys = [key for key, values in self.cases.items() if len(set(values)) > 1] or list(self.cases)
        self.numeric = [key for key in self.keys if self.cases[key].dtype != object]
        usual = [key for _, key in headlines(result)]
        asked = [matching(key, figure_names(result), "figure") for key in wishes.y or ()]
        chosen = asked or [key for key in usual if _varies(figure_of(result, key))][:4] or usual[:1]
        if not chosen:
            raise InputError("no case of this sweep has a result, so there is nothing to draw.")
        self.figures = [self._scaled(label_of(result, key), key, figure_of(result, key)) for key in chosen]

    def key(self, name: str) -> str:
        """The swept key that a name spells."""
        return matching(name, self.cases, "swept key")

    def axis(self, key: str) -> tuple[Any, str]:
        """A swept key's values and label."""
        values = self.cases[key]
        return (values, literal(key)) if values.dtype == object else self._scaled(key, key, values)

    def split(self, keys: list[str], among: Any) -> list[tuple[str, Any]]:
        """The cases `among`, grouped by the values of some keys, with a label for each group."""
        groups: dict[tuple[Any, ...], list[int]] = {}
        for case in among:
            groups.setdefault(tuple(self.cases[key][case] for key in keys), []).append(case)
        shown = list(groups.values())
        if len(shown) > _MOST_LINES:
            shown = [shown[at] for at in np.linspace(0, len(shown) - 1, _MOST_LINES).round().astype(int)]
        return [(case_label(self.result, cases[0], keys), np.array(cases)) for cases in shown]

    def _scaled(self, label: str, key: str, values: Any) -> tuple[Any, str]:
        factor, text = axis_label(label, unit_of(self.result, key), values)
        return values * factor, text


def sweep_figure(result: Result, wishes: Wishes | None = None, titled: bool = True) -> Figure:
    """Lines against one key, a map over two, a sample's scatter, or a few choices' time histories."""
    wishes = wishes or result.scenario.figure
    sweep = _Sweep(result, wishes)
    if result.signals and not sweep.numeric and wishes.x is None and wishes.y is None:
        return compare([result], titled=titled)
    title, grid = (result.title * titled, result.scenario.sweep and result.scenario.sweep.sampling.method == "grid")
    dense = len(sweep.keys) == 2 and all(len(set(sweep.cases[key])) > _MOST_LINES for key in sweep.keys)
    if wishes.kind == "map" or (wishes.kind == "auto" and grid and dense and len(sweep.numeric) == 2):
        figure = _map(sweep, wishes, title, bool(grid))
    else:
        figure = _lines(sweep, wishes, title) if grid else _scatter(sweep, wishes, title)
    caption(figure, result.scenario.header.note * titled, result.message)
    return figure


def _varies(values: Any) -> bool:
    finite = values[np.isfinite(values)]
    return bool(len(finite) and np.ptp(finite) > 1e-9 * np.abs(finite).max())


def _grid_for(title: str, count: int, size: tuple[float, float]) -> tuple[Figure, Any]:
    columns = min(count, 2)
    figure, grid = new_figure(title, -(-count // columns), columns, size if count > 1 else (8, 4.5))
    for axes in grid.flat[count:]:
        axes.set_visible(False)
    return figure, list(grid.flat[:count])


def _lines(sweep: _Sweep, wishes: Wishes, title: str) -> Figure:
    x = (
        sweep.key(wishes.x)
        if wishes.x
        else max(sweep.numeric or sweep.keys, key=lambda key: len(set(sweep.cases[key])))
    )
    across = [sweep.key(wishes.columns)] if wishes.columns else []
    others = [key for key in sweep.keys if key not in (x, *across)]
    positions, x_label = sweep.axis(x)
    columns = sweep.split(across, range(len(positions)))[:4]
    if across:
        figure, grid = new_figure(title, len(sweep.figures), len(columns), (5.6, 2.3), sharex=True, sharey="row")
    else:
        figure, panels = _grid_for(title, len(sweep.figures), (5.6, 2.9))
        grid = np.array(panels)[:, None]
    for row, (values, label) in zip(grid, sweep.figures, strict=True):
        for axes, (heading, among) in zip(row, columns, strict=True):
            groups = _distinct(sweep, others, among)
            lines = [
                _line(axes, positions[c], values[c], _style(sweep, others, at, len(groups)))
                for at, (_, c) in enumerate(groups)
            ]
            axes.set_ylabel(label * (axes is row[0]), fontsize=9.5)
            axes.set_xlabel(x_label * (not across or axes in grid[-1]), fontsize=9.5)
            if axes in grid[0] and across:
                axes.set_title(literal(f"{across[0].rpartition('.')[2]}: {heading}"), fontsize=10.5)
    if others:
        figure.legend(
            lines, [literal(text) for text, _ in groups], loc="outside right center", fontsize=8.5, frameon=False
        )
    return figure


def _distinct(sweep: _Sweep, keys: list[str], among: Any) -> list[tuple[str, Any]]:
    """The lines of a panel. Those that coincide in every figure, as where a key has no effect, are one."""
    found: list[tuple[str, Any]] = []
    for label, cases in sweep.split(keys, among):
        for at, (_, twin) in enumerate(found):
            if all(np.array_equal(values[cases], values[twin], equal_nan=True) for values, _ in sweep.figures):
                shared = [key for key in keys if sweep.cases[key][cases[0]] == sweep.cases[key][twin[0]]]
                found[at] = (case_label(sweep.result, twin[0], shared) or "all alike", twin)
                break
        else:
            found.append((label, cases))
    return found


def _style(sweep: _Sweep, keys: Sequence[str], at: int, count: int) -> dict[str, Any]:
    if len(keys) == 1 and keys[0] in sweep.numeric and count > 3:
        return {"color": colormaps["viridis"](0.9 * at / (count - 1))}
    return {"color": COLOURS[at % len(COLOURS)], "linestyle": DASHES[at // len(COLOURS)]}


def _line(axes: Any, positions: Any, values: Any, style: dict[str, Any]) -> Any:
    if positions.dtype == object:
        axes.margins(x=0.25, y=0.2)
        return axes.plot([literal(text[:30]) for text in positions], values, "o", color=style["color"])[0]
    order = np.argsort(positions)
    return axes.plot(
        positions[order], values[order], marker="o" if len(order) <= 25 else "", markersize=2.5, linewidth=1.3, **style
    )[0]


def _map(sweep: _Sweep, wishes: Wishes, title: str, grid: bool) -> Figure:
    if len(sweep.keys) != 2 or len(sweep.numeric) != 2:
        raise InputError("a map needs a sweep over exactly two numeric keys. Draw lines instead.")
    first = sweep.key(wishes.x) if wishes.x else sweep.keys[0]
    (x, x_label), (y, y_label) = (sweep.axis(key) for key in sorted(sweep.keys, key=lambda key: key != first))
    (xs, column), (ys, row) = (np.unique(values, return_inverse=True) for values in (x, y))
    figure, panels = _grid_for(title, len(sweep.figures), (5.6, 3.6))
    for axes, (values, label) in zip(panels, sweep.figures, strict=True):
        if grid:
            cells = np.full((len(ys), len(xs)), np.nan)
            cells[row, column] = values
            drawn = axes.pcolormesh(xs, ys, cells, shading="nearest", rasterized=True)
        else:
            drawn = axes.scatter(x, y, c=values, s=8, rasterized=True)
        figure.colorbar(drawn, label=label)
        axes.set(xlabel=x_label, ylabel=y_label)
    return figure


def _scatter(sweep: _Sweep, wishes: Wishes, title: str) -> Figure:
    """Each figure against each key, and its histogram."""
    keys = [sweep.key(wishes.x)] if wishes.x else sweep.keys[:4]
    figure, grid = new_figure(
        title, len(sweep.figures), len(keys) + 1, (max(2.6, 8 / (len(keys) + 1)), 2.2), sharex="col", sharey="row"
    )
    for row, (values, label) in zip(grid, sweep.figures, strict=True):
        for axes, key in zip(row, keys, strict=False):
            positions, x_label = sweep.axis(key)
            positions = (
                [literal(text[:30]) for text in positions[:_MOST_DOTS]] if positions.dtype == object else positions
            )
            axes.plot(
                positions[:_MOST_DOTS],
                values[:_MOST_DOTS],
                ".",
                color=COLOURS[0],
                markersize=2.5,
                alpha=0.5,
                rasterized=True,
            )
            axes.set_xlabel(x_label * (axes in grid[-1]), fontsize=9.5)
        row[0].set_ylabel(label, fontsize=9.5)
        if _varies(values):
            row[-1].hist(values[np.isfinite(values)], 30, orientation="horizontal", color=COLOURS[0])
    grid[-1, -1].set_xlabel("Cases", fontsize=9.5)
    return figure
