"""The curves that a page draws, in the units that engineers read."""

import base64
from collections.abc import Sequence
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from cranedyn.analysis.measurement import Deviation
from cranedyn.analysis.story import FAULTS, TRIPS
from cranedyn.explore.wishes import Wish
from cranedyn.plots.histories import Panel, main_panels
from cranedyn.plots.marks import main_events
from cranedyn.plots.slewing import paths, swinging
from cranedyn.plots.style import COLOURS, GREY, thinned
from cranedyn.results.display import scale
from cranedyn.results.result import Result

Chart = dict[str, Any]
Window = tuple[float, float] | None
_POINTS = 900
"""About the highest and the lowest for each pixel of a chart's width."""
_FINEST, _ROUNDS = 3e-4, 4
"""The share of a curve's range within which it counts as straight, and how often such a stretch is halved."""
_MOST_EVENTS = 24
_MEASURED = "#333333"
_whole_curves: WeakKeyDictionary[Result, dict[str, tuple[Any, Any]]] = WeakKeyDictionary()


class Line(NamedTuple):
    """A curve in SI. Its `role` is "run", "pinned", "measured", "guide", "points" or "fails"."""

    label: str
    x: Any
    y: Any
    colour: str
    role: str = "run"


def chart(name: str, title: str, unit: str, lines: Sequence[Line], **more: Any) -> Chart:
    """Lines that share an axis. `name` tells the page that it is the same chart as before."""
    size = max((np.abs(y[np.isfinite(y)]).max(initial=0.0) for y in (np.asarray(line.y) for line in lines)), default=0)
    factor, shown = (1.0, "m") if more.get("equal") else scale(unit, size)
    drawn = [line._replace(x=_packed(line.x), y=_packed(np.asarray(line.y) * factor))._asdict() for line in lines]
    return {"name": name, "title": title, "unit": shown, "lines": drawn, "timed": False} | more


def histories(result: Result, pinned: Result | None, measured: Sequence[Deviation], wish: Wish) -> list[Chart]:
    """The signals that were asked for, the measured ones, and those of `cranedyn plot`."""
    traces = {found.trace.signal: found.trace for found in measured}
    panels = main_panels(result)
    shown = {name for panel in panels for name in panel.signals}
    extra = dict.fromkeys([*reversed(wish.added), *(name for name in traces if name not in shown)])
    panels = [*(Panel(name, [name]) for name in extra if name in result.signals), *panels]
    charts = []
    for panel in panels:
        name, lines = f"{panel.label} {panel.signals[0]}", []
        if name in wish.removed:
            continue
        for at, signal in enumerate(panel.signals):
            colour = COLOURS[at % len(COLOURS)]
            if pinned and signal in pinned.signals:
                lines.append(Line(signal, *_history(pinned, signal, wish.window), colour, "pinned"))
            if trace := traces.get(signal):
                lines.append(Line("measured", *_seen(trace.time, trace.values, wish.window), _MEASURED, "measured"))
            role = "guide" if signal.endswith(".reference") else "run"
            lines.append(Line(signal, *_history(result, signal, wish.window), colour, role))
        charts.append(chart(name, panel.label, result.units[panel.signals[0]], lines, timed=True, closable=True))
    return charts


def overlays(result: Result, pinned: Result | None, measured: Sequence[Deviation], window: Window) -> list[Chart]:
    """Each measured trace with its signal, and their difference."""
    charts = []
    for (signal, unit, time, values), errors in measured:
        lines = [Line("measured", *_seen(time, values, window), _MEASURED, "measured")]
        if pinned and signal in pinned.signals:
            lines.append(Line("simulated", *_history(pinned, signal, window), COLOURS[0], "pinned"))
        lines.append(Line("simulated", *_history(result, signal, window), COLOURS[0]))
        error = Line("simulated less measured", *_seen(time, errors, window), COLOURS[1])
        charts.append(chart(f"measured {signal}", signal, unit, lines, timed=True, wide=True))
        charts.append(chart(f"error {signal}", "Error", unit, [error], timed=True, wide=True))
    return charts


def load_path(result: Result, pinned: Result | None) -> list[Chart]:
    """The load over the ground and relative to what carries it. Along a straight rail, it is seen from the side."""
    ground, relative, slews = [], [], bool(result.scenario.machine.of_type("jib"))
    for run, role in ((pinned, "pinned"), (result, "run")):
        if run is None or (found := swinging(run)) is None:
            continue
        every = max(1, len(run.time) // (4 * _POINTS))
        tip, load, offset = (np.append(rows[0, ::every], rows[0, -1]) for rows in paths(run))
        if slews:
            ground.append(Line("load", load.real, load.imag, COLOURS[0], role))
            relative.append(Line("load", offset.imag, offset.real, COLOURS[0], role))
        else:
            height = run.signals.get(f"{found[1].name}.height", np.zeros(len(run.time)))
            ground.append(Line("load", load.real, np.append(height[::every], height[-1]), COLOURS[0], role))
            relative.append(Line("load", tip.real, offset.real, COLOURS[0], role))
    if not ground:
        return []
    if not slews:
        return [
            chart("side", "From the side: height", "m", ground, equal=True, across="along the rail [m]"),
            chart("lag", "Sway", "m", relative, across="the trolley's position [m]"),
        ]
    jib = np.array([tip[0], 0, tip[-1]])
    ground[:0] = [Line("jib at the start and the end", jib.real, jib.imag, "#bbbbbb")]
    ground[1:1] = [Line("tip", tip.real, tip.imag, GREY, "guide")]
    ground.append(Line("", load[-1:].real, load[-1:].imag, COLOURS[0], "points"))
    return [
        chart("ground", "From above", "m", ground, equal=True, across="along the jib at the start [m]"),
        chart("relative", "From the tip: outward", "m", relative, equal=True, across="toward positive slew [m]"),
    ]


def marks(result: Result) -> dict[str, Any]:
    """The main events, of which those too close to tell apart share a number, and the steps."""
    events: list[dict[str, Any]] = []
    found, end = main_events(result), float(result.time[-1]) if len(result.time) else 0.0
    kept = sorted(found, key=lambda event: event.event not in FAULTS + TRIPS)[:_MOST_EVENTS]
    first, number = -np.inf, 0
    for time, element, what in sorted(kept):
        if apart := time - first > end / 25:
            first, number = time, number + 1
        kind = "fault" if what in FAULTS else "trip" if what in TRIPS else "event"
        events.append({"time": time, "text": f"{element} {what}", "kind": kind, "number": number, "leads": bool(apart)})
    steps = []
    for at, step in enumerate(result.scenario.steps, 1):
        start, stop = (result.summary.get(f"step.{at}.{name}", np.nan) for name in ("start", "end"))
        if np.isfinite(start):
            steps.append({"number": at, "start": start, "end": stop if np.isfinite(stop) else end, "text": step.text()})
    return {"events": events, "steps": steps}


def _history(result: Result, signal: str, window: Window) -> tuple[Any, Any]:
    """A pinned run's curves are the same for each move of a slider."""
    if window is not None:
        return _seen(result.time, result[signal], window)
    if signal not in (known := _whole_curves.setdefault(result, {})):
        known[signal] = _seen(result.time, result[signal], None)
    return known[signal]


def _seen(time: Any, values: Any, window: Window) -> tuple[Any, Any]:
    """As many points as the eye can tell apart: finely inside the window, and coarsely outside it."""
    if window is None or not len(time):
        return _corners(*thinned(time, values, _POINTS))
    low, high = np.clip(np.searchsorted(time, sorted(window)) + np.array([-1, 1]), 0, len(time))
    parts = [
        thinned(time[part], values[part], most)
        for part, most in ((slice(low), _POINTS // 4), (slice(low, high), _POINTS), (slice(high, None), _POINTS // 4))
    ]
    return np.concatenate([part[0] for part in parts]), np.concatenate([part[1] for part in parts])


def _corners(time: Any, values: Any) -> tuple[Any, Any]:
    """Without the inner points of straight stretches, which are most of a drive's signals and slow the painting.

    Each round drops those of every second point that lie on their neighbours' chord. The two extremes stay.
    """
    finite = values[np.isfinite(values)]
    if len(finite) < 3:
        return time, values
    top, bottom = finite.max(), finite.min()
    for _ in range(_ROUNDS):
        (t0, t, t1), (y0, y, y1) = ((row[:-2:2], row[1:-1:2], row[2::2]) for row in (time, values))
        straight = np.abs((y - y0) * (t1 - t0) - (y1 - y0) * (t - t0)) <= _FINEST * (top - bottom) * (t1 - t0)
        kept = np.ones(len(time), bool)
        kept[1:-1:2] = ~straight | ((y == top) | (y == bottom)) & (y != y0)
        time, values = time[kept], values[kept]
    return time, values


def _packed(values: Any) -> str:
    return base64.b64encode(np.ascontiguousarray(values, "<f8").tobytes()).decode()
