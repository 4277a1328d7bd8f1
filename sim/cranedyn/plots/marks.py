"""What is marked on a run's histories: its steps, faults, trips and other events, and its peaks."""

from collections import Counter
from typing import Any

import numpy as np

from cranedyn.analysis.story import FAULTS, TRIPS
from cranedyn.plots.style import COLOURS, GREY, literal
from cranedyn.results.display import quantity
from cranedyn.results.result import Event, Result

_MOST_EVENTS = 9
_MOST_STEPS = 40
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
    "changes its",
)


def main_events(result: Result) -> list[Event]:
    """The events worth a mark: all of the rare kinds, and the first of each that tends to recur.

    Where steps work the drives, the steps' bands stand for the stops and the brakes' routine.
    """
    scenario = result.scenario
    brakes = {brake.name for brake in scenario.machine.of_type("brake")}
    stops = [(stop.start, stop.drive) for stop in result.stops]
    stops = stops or [(result.summary.get(f"{drive}.stop_command", np.nan), drive) for drive in scenario.machine.drives]
    routine = (
        min((e.time for e in result.events if e.event in ("fires", "breaks")), default=np.inf) if scenario.steps else 0
    )
    found = [Event(time, drive, "is told to stop") for time, drive in stops[:3] if time > 0 and time >= routine]
    seen: Counter[tuple[str, str]] = Counter()
    for event in result.events:
        kind = next((start for start in _RECURRING if event.event.startswith(start)), None)
        minor = event.event.startswith(("command", "passes", "turns", "puts all")) or event.event in ("starts", "ends")
        minor |= kind == "stands still" and event.element not in brakes
        if minor or (event.time < routine and (event.element in brakes or kind in ("cuts out", "takes up"))):
            continue
        seen[event.element, kind or event.event] += 1
        if seen[event.element, kind or event.event] <= (1 if kind else 3):
            found.append(event)
    return sorted(found, key=lambda event: event.time)


def mark_run(grid: Any, result: Result) -> list[str]:
    """Mark a run's steps and events in all panels. Returns the paragraphs of their key."""
    return [_mark_steps(grid, result), _mark_events(grid, main_events(result), result.time[-1])]


def mark_peak(axes: Any, result: Result, signals: list[str], factor: float) -> None:
    """The greatest of some signals, and for a rope's force or a deflection its static value."""
    peaks = [(result[f"{name}.{end}"], name) for name in signals for end in ("max", "min")]
    value, name = max(peaks, key=lambda peak: abs(peak[0]))
    time = result.time[np.argmin(np.abs(result[name] - value))]
    text = f"peak {quantity(value, result.units[name])}"
    if (dynamic := result.summary.get(f"{name.rpartition('.')[0]}.dynamic_factor", 0)) > 0:
        axes.axhline(value / dynamic * factor, color=GREY, linewidth=0.8, linestyle="--")
        text += f", {dynamic:.3f} × {'weight' if name.endswith('.force') else 'static'}"
    late = time > result.time[-1] / 2
    axes.plot(time, value * factor, "o", color=COLOURS[1], markersize=4)
    offset = {"xytext": (-5 if late else 5, 3 if value > 0 else -9), "textcoords": "offset points"}
    axes.annotate(literal(text), (time, value * factor), ha="right" if late else "left", fontsize=8.5, **offset)


def _mark_steps(grid: Any, result: Result) -> str:
    """Every other stretch is shaded. Steps that start together share one."""
    stretches: dict[float, list[int]] = {}
    for number in range(1, min(len(result.scenario.steps), _MOST_STEPS) + 1):
        if np.isfinite(start := result.summary.get(f"step.{number}.start", np.nan)):
            stretches.setdefault(start, []).append(number)
    for at, (start, numbers) in enumerate(stretches.items()):
        end = np.nan_to_num([result.summary[f"step.{number}.end"] for number in numbers], nan=result.time[-1]).max()
        for axes in grid.flat:
            axes.axvspan(start, end, color=COLOURS[5], alpha=0.05 if at % 2 else 0.15, linewidth=0, zorder=0)
            if end - start > result.time[-1] / 30 and axes in grid[0]:
                place = {"transform": axes.get_xaxis_transform(), "ha": "center", "va": "top"}
                label = "S" + "+".join(map(str, numbers))
                axes.text((start + end) / 2, 1, label, fontsize=7.5, color=COLOURS[0], **place)
    told = (
        f"S{n}: {getattr(result.scenario, 'steps', ())[n - 1].text()}"
        for numbers in stretches.values()
        for n in numbers
    )
    return "    ".join(text.replace(" ", "\u00a0") for text in told)


def _mark_events(grid: Any, events: list[Event], duration: float) -> str:
    """Numbered lines through all panels. Events too close to tell apart share a number."""
    groups: list[list[Event]] = []
    for event in events:
        if groups and event.time - groups[-1][0].time < duration / 40:
            groups[-1].append(event)
        else:
            groups.append([event])
    # Where there are too many, faults and trips keep their marks.
    ranked = sorted(groups, key=lambda group: not any(event.event in FAULTS + TRIPS for event in group))
    keys = []
    for number, group in enumerate(sorted(ranked[:_MOST_EVENTS], key=lambda group: group[0].time), 1):
        for axes in grid.flat:
            for event in group:
                axes.axvline(event.time, zorder=1, **_line_of(event))
            place = {"transform": axes.get_xaxis_transform(), "va": "bottom"}
            axes.text(group[0].time, 0.01, f" {number}", fontsize=8, color=GREY, **place)
        told = "; ".join(f"{e.time:.3f} s {e.element} {e.event}".replace(" ", "\u00a0") for e in group)
        keys.append(f"({number})\u00a0{told}")
    kinds = {event.event for event in events}
    keys += ["Solid line: a fault or a release."] * bool(kinds & set(FAULTS)) + ["Dashed: a trigger."] * bool(
        kinds & set(TRIPS)
    )
    return "    ".join(keys)


def _line_of(event: Event) -> dict[str, Any]:
    if event.event in FAULTS:
        return {"color": "black", "linewidth": 0.9}
    if event.event in TRIPS:
        return {"color": COLOURS[3], "linewidth": 1.0, "linestyle": "--"}
    return {"color": "#999999", "linewidth": 0.6, "linestyle": ":"}
