"""Figures of a design study: what governs in a case, a motor against its limit curve, and a key's range."""

import math
import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from cranedyn.analysis.drive_sizing import DriveSizing
from cranedyn.design.evidence import Exhibit
from cranedyn.design.sizing import Sizing
from cranedyn.plots.style import COLOURS, GREY, axis_label, caption, literal, new_figure, style_of, thinned

_COLUMNS = 3
_RED, _GREEN = "#A32000", "#009E73"
_MOST_CHECKS = 12
_TOP = 200.0
"""The utilisation, in per cent, at which a figure is cut off."""


def traces(shown: Sequence[Exhibit]) -> Figure:
    """Small panels, three in a row."""
    figure, panels = _grid(len(shown))
    for axes, (title, result, signals, limit) in zip(panels, shown, strict=True):
        name = signals[0].rpartition(".")[2].replace("_", " ").capitalize()
        factor, label = axis_label(name, result.units[signals[0]], *(result[signal] for signal in signals))
        for at, signal in enumerate(signals):
            time, values = thinned(result.time, result[signal], most=2000)
            axes.plot(time, factor * values, **style_of(at), label=literal(signal.rpartition(".")[0]))
        if math.isfinite(limit):
            axes.axhline(factor * limit, color=_RED, linestyle="--", linewidth=1)
        if signals[1:]:
            axes.legend(fontsize=7.5, frameon=False)
        _name(axes, title, "Time [s]", label)
    return figure


def limit_curves(sizings: Sequence[DriveSizing]) -> Figure:
    """Each motor's torque against its speed over the cycle, both as sizes."""
    motors = [motor for sizing in sizings for motor in sizing.motors]
    figure, panels = _grid(len(motors))
    for axes, motor in zip(panels, motors, strict=True):
        across, speed = axis_label("Speed", "rad/s", motor.speeds)
        up, torque = axis_label("Torque", "N*m", motor.torques)
        axes.plot(across * motor.speeds, up * motor.torques, color=COLOURS[0], linewidth=0.8)
        if motor.limit_curve is not None:
            axes.plot(across * motor.limit_curve[0], up * motor.limit_curve[1], color=_RED, linestyle="--", linewidth=1)
        axes.axhline(up * motor.rms_torque, color=GREY, linestyle=":", linewidth=1.2)
        axes.set(xlim=(0, None), ylim=(0, None))
        _name(axes, motor.name, speed, torque)
    return figure


def utilisations(sizing: Sizing) -> Figure:
    """Each check's utilisation against the key, with the passing ranges shaded."""
    figure, grid = new_figure(f"{sizing.title}: {sizing.key}", 1, 1, (9, 4.2))
    axes, trials = grid[0, 0], sizing.trials
    if sizing.listed:
        factor, places = 1.0, np.arange(len(trials), dtype=float)
        axes.set_xticks(places, [literal(value) for value in sizing.listed], rotation=30 * (len(trials) > 8))
        axes.set_xlabel(literal(sizing.key))
        spans = [(at - 0.4, at + 0.4) for at, trial in enumerate(trials) if trial.passes]
    else:
        places = np.array([trial.value for trial in trials])
        factor, label = axis_label(sizing.key, sizing.unit or "1", places)
        spans = [(factor * one.low, factor * one.high) for one in sizing.ranges]
        axes.set_xlabel(label)
        if places[0] > 0 and places[-1] > 10 * places[0]:
            axes.set_xscale("log")
            axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if places[-1] < 1e4 * places[0] else (1,)))
            axes.xaxis.set(major_formatter=FuncFormatter(lambda x, _: f"{x:g}"), minor_formatter=NullFormatter())
    for at, span in enumerate(spans):
        axes.axvspan(*span, color=_GREEN, alpha=0.13, linewidth=1, label="passes" if not at else None)

    uses = {name: 100 * np.array([t.uses.get(name, np.nan) for t in trials]) for t in trials for name in t.uses}
    names = sorted((name for name in uses if np.nanmax(uses[name]) > 0), key=lambda name: -np.nanmax(uses[name]))
    greatest = max((use for values in uses.values() for use in values if math.isfinite(use)), default=0.0)
    least = min(100 * trial.worst for trial in trials)
    top = max(115.0, min(1.08 * greatest, max(_TOP, 1.5 * least * math.isfinite(least))))
    for at, name in enumerate(names[:_MOST_CHECKS]):
        values, style = uses[name], style_of(at)
        endless = np.isinf(values)
        if (values[np.isfinite(values)] > 0).any():
            line = np.where(endless, np.nan, values)
            axes.plot(factor * places, line, marker="o", markersize=2.5, label=literal(name), **style)
            name = ""
        if endless.any():
            level = np.full(endless.sum(), top * (0.985 - 0.022 * (at % 4)))
            axes.plot(factor * places[endless], level, "x", color=style["color"], markersize=5, label=literal(name))
    axes.axhline(100, color="black", linewidth=0.9)
    axes.set(ylim=(0, top), ylabel="Utilisation [%]")
    if axes.get_legend_handles_labels()[0]:
        axes.legend(loc="upper left", bbox_to_anchor=(1.01, 1), fontsize=8.5, frameon=False)
    crosses = any(np.isinf(values).any() for values in uses.values())
    more = f"{len(names) - _MOST_CHECKS} checks with a lower utilisation are left out." * (len(names) > _MOST_CHECKS)
    caption(figure, "A cross at the top marks a check that fails outright." * crosses, more)
    return figure


def _grid(count: int) -> tuple[Figure, list[Any]]:
    """With fixed margins, which take a third of the time of fitted ones. A report has a dozen of these."""
    rows = -(-count // _COLUMNS)
    figure, grid = new_figure("", rows, min(count, _COLUMNS))
    figure.set_layout_engine(None)
    figure.set_size_inches(10.2, 2.5 * rows)
    for at, axes in enumerate(grid.flat):
        row, column = divmod(at, _COLUMNS)
        axes.set_position([(column + 0.21) / _COLUMNS, (rows - row - 0.82) / rows, 0.76 / _COLUMNS, 0.66 / rows])
    for spare in grid.flat[count:]:
        spare.remove()
    return figure, list(grid.flat[:count])


def _name(axes: Any, title: str, across: str, up: str) -> None:
    lines = [textwrap.shorten(line, 54, placeholder="…") for line in title.split("\n")]
    axes.set_title(literal("\n".join(lines)), fontsize=8.5, loc="left", y=1.0)
    axes.set_xlabel(across, fontsize=9)
    axes.set_ylabel(up, fontsize=9)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
