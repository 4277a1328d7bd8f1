"""What is marked on a run's time histories: its steps, faults, triggers and other events."""

import math
from collections import Counter
from typing import NamedTuple

from cranedyn.analysis.timeline import FAULTS, TRIPS
from cranedyn.plots.chart import COLOURS, DASHED, Band, Mark, Stroke
from cranedyn.results.result import Event, Result

_MOST_NUMBERS = 9
_MOST_STEPS = 40
_UNMARKED = {
    *("command_corner", "power_forward", "power_back", "turns_forward", "turns_backward"),
    *("resistors_in", "step_starts", "step_ends"),
}
_ROUTINE = {"resistor_step", "play_forward", "play_backward"}
"""These belong to every start, like a brake's events."""
_REPEATING = {
    *_ROUTINE,
    *("stands_still", "slips_forward", "slips_backward", "clutch_locks", "slack", "rope_taut"),
    *("relief_opens", "relief_closes", "layer_change"),
}


class RunMarks(NamedTuple):
    """The marks and bands of a run, and their key as pairs of a label and its meaning."""

    marks: list[Mark]
    bands: list[Band]
    key: list[tuple[str, str]]


NO_MARKS = RunMarks([], [], [])


def main_events(result: Result) -> list[Event]:
    """The events worth a mark: the first of each kind that tends to repeat, and the first three of any other.

    In a run with steps, the steps' bands stand for the stops and the brakes' events until something goes wrong.
    """
    brakes = {event.element for event in result.events if event.kind in ("brake_closes", "brake_opens")}
    faults = [event.time for event in result.events if event.kind in ("trigger_fires", "shaft_breaks")]
    routine_until = min(faults, default=math.inf) if result.scenario.steps else 0.0
    stops = [stop for stop in result.stops[:3] if stop.start > 0 and stop.start >= routine_until]
    found = [Event(stop.start, stop.drive, "is told to stop", kind="stop_command") for stop in stops]
    seen: Counter[tuple[str, str]] = Counter()
    for event in result.events:
        of_brake = event.element in brakes
        if event.kind in _UNMARKED or (event.kind == "stands_still" and not of_brake):
            continue
        if event.time < routine_until and (of_brake or event.kind in _ROUTINE):
            continue
        seen[event.element, event.kind] += 1
        if seen[event.element, event.kind] <= (1 if event.kind in _REPEATING else 3):
            found.append(event)
    return sorted(found, key=lambda event: event.time)


def run_marks(result: Result) -> RunMarks:
    """A band for each step, and a numbered line for each main event."""
    end = float(result.time[-1]) if len(result.time) else 0.0
    bands, step_key = _step_bands(result, end)
    marks, event_key = _event_marks(main_events(result), end)
    return RunMarks(marks, bands, step_key + event_key)


def _step_bands(result: Result, end: float) -> tuple[list[Band], list[tuple[str, str]]]:
    """Steps that start together share one band."""
    together: dict[float, list[int]] = {}
    key = []
    for number, step in enumerate(result.scenario.steps[:_MOST_STEPS], 1):
        if math.isfinite(start := result.summary.get(f"step.{number}.start", math.nan)):
            together.setdefault(float(start), []).append(number)
            key.append((f"S{number}", step.text()))
    bands = []
    for at, (start, numbers) in enumerate(together.items()):
        ends = [float(result.summary[f"step.{number}.end"]) for number in numbers]
        last = max(time if math.isfinite(time) else end for time in ends)
        bands.append(Band(start, last, "S" + "+".join(map(str, numbers)), opacity=0.05 if at % 2 else 0.15))
    return bands, key


def _event_marks(events: list[Event], end: float) -> tuple[list[Mark], list[tuple[str, str]]]:
    """Events that are too close to tell apart share a number. If there are too many, faults and triggers stay."""
    groups: list[list[Event]] = []
    for event in events:
        if groups and event.time - groups[-1][0].time < end / 30:
            groups[-1].append(event)
        else:
            groups.append([event])
    ranked = sorted(groups, key=lambda group: not any(event.kind in FAULTS | TRIPS for event in group))
    marks, key = [], []
    for number, group in enumerate(sorted(ranked[:_MOST_NUMBERS], key=lambda group: group[0].time), 1):
        marks += [_mark(event, "" if at else str(number)) for at, event in enumerate(group)]
        key.append((str(number), "; ".join(f"{e.time:.3f} s {e.element} {e.event}" for e in group)))
    for kinds, label, meaning in ((FAULTS, "Solid line", "a fault or a release"), (TRIPS, "Dashed", "a trigger")):
        if any(event.kind in kinds for event in events):
            key.append((label, meaning))
    return marks, key


def _mark(event: Event, label: str) -> Mark:
    if event.kind in FAULTS:
        return Mark(event.time, label, "#000000", Stroke(0.9))
    if event.kind in TRIPS:
        return Mark(event.time, label, COLOURS[3], DASHED)
    return Mark(event.time, label)
