"""Signals against time: a run's overview, chosen signals of several runs, and measured traces."""

from collections import Counter
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.figure import Figure

from cranedyn.analysis.measurement import Deviation
from cranedyn.analysis.summary import case_label, idle_elements
from cranedyn.constants import GRAVITY
from cranedyn.errors import InputError
from cranedyn.files.documents import matching
from cranedyn.plots.style import (
    COLOURS,
    DASHES,
    GREY,
    axis_label,
    caption,
    legend,
    literal,
    new_figure,
    style_of,
    thinned,
)
from cranedyn.results.display import quantity
from cranedyn.results.result import OK, Event, Result

_MOST_EVENTS = 9
_MOST_LINES = 8
_MOST_PANELS = 12
_RECURRING = (
    "turns",
    "stands still",
    "slips",
    "locks",
    "takes up",
    "goes slack",
    "comes taut",
    "opens a",
    "closes its",
    "cuts out",
)


class Panel(NamedTuple):
    """Signals of one unit that share an axis."""

    label: str
    signals: list[str]


def main_panels(result: Result) -> list[Panel]:
    """What an engineer looks at first, drive by drive. Of an idle hoist, only its load's swing."""
    machine, panels, idle = result.scenario.machine, [], idle_elements(result)
    present = {name for name in result.signals if name.partition(".")[0] not in idle or ".sway" in name}
    for drive, span in machine.drives.items():

        def named(*wanted: str, drive: str = drive) -> list[str]:
            pairs = (entry.split(".") for entry in wanted)
            return [f"{element.name}.{name}" for kind, name in pairs for element in machine.of_type(kind, drive)]

        heavy = [
            [i for i in group.members if machine.elements[i].rotating_inertia]
            for group in machine.groups(drive, frozenset())
        ]
        firsts = [members[0] for members in heavy if members]
        speeds = [f"{machine.elements[i].name}.speed" for i in firsts if machine.ratios[i] == machine.ratios[firsts[0]]]
        last = [f"{machine.elements[i].name}.speed" for i in firsts[-1:] if not machine.of_type("drum", drive)]
        hoists = machine.of_type("drum", drive)
        candidates = [
            Panel("Speed", speeds + named("motor.reference")),
            Panel("Slewing speed", named("jib.speed")),
            Panel("Speed", [] if named("jib.speed") or last[:1] == speeds[-1:] else last),
            Panel("Torque", named("motor.torque", "torque.torque", "brake.torque", "clutch.torque")),
            Panel("Pressure", named("motor.pressure_a", "motor.pressure_b")),
            Panel("Tooth force", teeth := [name for name in named("gear.tooth_force") if name in present]),
            Panel("Shaft torque", [] if teeth else named("shaft.torque")),
            Panel("Rope force", named("rope.force") if hoists else []),
            Panel("Load height", named("load.height") if hoists else []),
            Panel("Bearing friction", [f"{d.name}.friction_torque" for d in hoists if d.bearings and len(span) < 5]),
            Panel("Sway", named("load.sway_tangential", "load.sway_radial")),
            Panel("Slewing friction", named("slewing_ring.friction_torque", "pillar.friction_torque")),
        ]
        kept = (Panel(label, [name for name in names if name in present][:_MOST_LINES]) for label, names in candidates)
        panels += [panel for panel in kept if panel.signals]
    return panels[:_MOST_PANELS]


def main_events(result: Result) -> list[Event]:
    """The events worth a mark: all of the rare kinds, and the first of each that tends to recur."""
    brakes = {brake.name for brake in result.scenario.machine.of_type("brake")}
    stops = [result.summary.get(f"{drive}.stop_command", np.nan) for drive in result.scenario.machine.drives]
    found = [
        Event(t, drive, "is told to stop")
        for t, drive in zip(stops, result.scenario.machine.drives, strict=True)
        if t > 0
    ]
    seen: Counter[tuple[str, str]] = Counter()
    for event in result.events:
        kind = next((start for start in _RECURRING if event.event.startswith(start)), None)
        minor = event.event.startswith(("command", "passes", "turns", "puts all")) or (
            kind == "stands still" and event.element not in brakes
        )
        seen[event.element, kind or event.event] += 1
        if not minor and seen[event.element, kind or event.event] <= (1 if kind else 3):
            found.append(event)
    return sorted(found, key=lambda event: event.time)


def overview(result: Result, titled: bool = True) -> Figure:
    """The main signals of a run, with its events marked."""
    panels = [*main_panels(result)]
    panels += [Panel("Energy", [f"energy.{term}" for term in ("work", "potential", "kinetic", "loss")])] * (
        len(panels) % 2
    )
    figure, grid = new_figure(result.title * titled, max(len(panels) // 2, 1), 2, (5.6, 2.3), sharex=True)
    for axes, panel in zip(grid.flat, panels, strict=False):
        curves = [(name, result.time, result[name]) for name in panel.signals]
        factor = _draw(axes, panel.label, result.units[panel.signals[0]], curves)
        if panel.label in ("Rope force", "Shaft torque", "Tooth force"):
            _mark_peak(axes, result, panel.signals, factor)
    for axes in grid[-1]:
        axes.set_xlabel("Time [s]")
    caption(figure, _mark_events(grid, main_events(result), result.time[-1]), result.message * (result.status != OK))
    return figure


def compare(results: Sequence[Result], names: Sequence[str] = (), titled: bool = True) -> Figure:
    """One panel a signal, with a line for each run and for each kept case of a sweep."""
    known = dict.fromkeys(name for result in results for name in result.signals)
    if not known:
        raise InputError("this sweep kept no signals. Run it with signals = true under [sweep].")
    chosen = [matching(name, known, "signal") for name in names]
    chosen = chosen or (
        list(known) if len(known) <= _MOST_PANELS else [panel.signals[0] for panel in main_panels(results[0])]
    )
    title = results[0].title * (titled and len(results) == 1)
    columns = 1 if len(chosen) < 4 else 2
    figure, grid = new_figure(
        title, -(-len(chosen) // columns), columns, (9 if columns == 1 else 5.6, 2.4), sharex=True
    )
    for axes, name in zip(grid.flat, chosen, strict=False):
        having = [result for result in results if name in result.signals]
        curves = [
            curve for at, result in enumerate(results) if result in having for curve in _curves(results, at, name)
        ]
        _draw(
            axes,
            name,
            having[0].units[name],
            curves,
            keyed=len(curves) > 1 and (axes in grid[0] or having != list(results)),
            dashed=True,
        )
    _finish_grid(grid, len(chosen))
    if len(results) == 1:
        only = results[0]
        caption(
            figure,
            only.scenario.header.note * titled
            if only.is_sweep
            else _mark_events(grid, main_events(only), only.time[-1]),
        )
    return figure


def against_measurement(result: Result, deviations: list[Deviation]) -> Figure:
    """Each measured trace over its signal, and their difference under it."""
    figure, grid = new_figure(
        result.title, 2 * len(deviations), 1, (9, 2), sharex=True, height_ratios=[2, 1] * len(deviations)
    )
    for (top, bottom), found in zip(grid.reshape(-1, 2), deviations, strict=True):
        signal, unit, time, values = found.trace
        curves = [("measured", time, values), ("simulated", result.time, result[signal])]
        _draw(top, signal, unit, curves)
        top.lines[0].set(linewidth=0.7)
        _draw(
            bottom, "Error", unit, [(f"simulated less measured, RMS {quantity(found.rms, unit)}", time, found.errors)]
        )
        bottom.lines[0].set(linewidth=0.7)
    grid[-1, 0].set_xlabel("Time [s]")
    return figure


def _curves(results: Sequence[Result], at: int, name: str) -> list[tuple[str, Any, Any]]:
    result = results[at]
    twins = sum(other.title == result.title for other in results) > 1
    title = f"{at + 1}: " * twins + result.title[:60]
    if not result.is_sweep:
        return [(title, result.time, result[name])]
    rows = result[name]
    cases = np.unique(np.linspace(0, len(rows) - 1, 2 * _MOST_LINES).round().astype(int))
    return [(f"{title}, " * (len(results) > 1) + case_label(result, case), result.time, rows[case]) for case in cases]


def _draw(
    axes: Any, label: str, unit: str, curves: list[tuple[str, Any, Any]], keyed: bool = True, dashed: bool = False
) -> float:
    factor, text = axis_label(label, unit, *(values for _, _, values in curves))
    lines = []
    for at, (name, time, values) in enumerate(curves):
        dashes = (
            {"linestyle": DASHES[at % len(DASHES)]}
            if dashed
            else {"linestyle": "--"}
            if name.endswith(".reference")
            else {}
        )
        lines += axes.plot(*thinned(time, values * factor), **style_of(at) | dashes)
    axes.set_ylabel(text, fontsize=9.5)
    axes.margins(x=0, y=0.12)
    if keyed:
        legend(axes, lines, [name for name, _, _ in curves])
    return factor


def _finish_grid(grid: Any, used: int) -> None:
    for axes in grid.flat[used:]:
        axes.set_visible(False)
    for axes in grid.flat[max(used - grid.shape[1], 0) : used]:
        axes.set_xlabel("Time [s]")
        axes.tick_params(labelbottom=True)


def _mark_peak(axes: Any, result: Result, signals: list[str], factor: float) -> None:
    peaks = [(result[f"{name}.{end}"], name) for name in signals for end in ("max", "min")]
    value, name = max(peaks, key=lambda peak: abs(peak[0]))
    time = result.time[np.argmin(np.abs(result[name] - value))]
    text = f"peak {quantity(value, result.units[name])}"
    machine = result.scenario.machine
    for rope, load in zip(machine.of_type("rope"), machine.of_type("load"), strict=True):
        if name == f"{rope.name}.force":
            axes.axhline(load.mass * GRAVITY * factor, color=GREY, linewidth=0.8, linestyle="--")
            text += f", {result[f'{rope.name}.dynamic_factor']:.3f} × weight"
    late = time > result.time[-1] / 2
    axes.plot(time, value * factor, "o", color=COLOURS[1], markersize=4)
    offset = {"xytext": (-5 if late else 5, 3 if value > 0 else -9), "textcoords": "offset points"}
    axes.annotate(literal(text), (time, value * factor), ha="right" if late else "left", fontsize=8.5, **offset)


def _mark_events(grid: Any, events: list[Event], duration: float) -> str:
    """Numbered lines through all panels. Events too close to tell apart share one. Returns their key."""
    groups: list[list[Event]] = []
    for event in events:
        if groups and event.time - groups[-1][0].time < duration / 40:
            groups[-1].append(event)
        else:
            groups.append([event])
    keys = []
    for number, group in enumerate(groups[:_MOST_EVENTS], 1):
        for axes in grid.flat:
            for event in group:
                axes.axvline(event.time, color="#999999", linewidth=0.6, linestyle=":", zorder=0)
            axes.text(
                group[0].time,
                0.01,
                f" {number}",
                transform=axes.get_xaxis_transform(),
                fontsize=8,
                color=GREY,
                va="bottom",
            )
        told = "; ".join(f"{e.time:.3f} s {e.element} {e.event}".replace(" ", "\u00a0") for e in group)
        keys.append(f"({number})\u00a0{told}")
    return "    ".join(keys)
