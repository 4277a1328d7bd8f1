"""What happened in a run, in order: its steps, faults and trips, the stops that followed, and the peaks."""

import math
from collections.abc import Iterator

import numpy as np

from cranedyn.analysis.headlines import parts_of
from cranedyn.drives.drive import Drive
from cranedyn.elements.rigging.load import Load
from cranedyn.elements.rigging.rope import Rope
from cranedyn.elements.structure.support import Support
from cranedyn.elements.transmission.brake import Brake
from cranedyn.results.display import Sheet, quantity
from cranedyn.results.result import Event, Result, Stop
from cranedyn.scenario.triggers import Trigger

_LOAD_CHANGES = {"load_released", "load_taken_up"}
FAULTS = {"shaft_breaks", "snagged", "snag_freed", *_LOAD_CHANGES}
TRIPS = {"trigger_fires", "trigger_acts"}
"""The kinds of event that start a timeline."""
_EFFECTS = {"brake_closes", "slack", "lifts_off", "sets_down"}
"""The kinds of event that it also shows, once for each element."""
_MOST_ROWS = 40


def timeline_sheets(result: Result) -> list[Sheet]:
    """The steps, and what followed a fault or a trip. A run with neither has no timeline."""
    return [sheet for sheet in (_step_sheet(result), _incident_sheet(result)) if sheet.rows]


def stop_sheets(result: Result) -> list[Sheet]:
    """Every stop, where a drive has more than one."""
    if len(result.stops) == len({stop.drive for stop in result.stops}):
        return []
    sheet = Sheet("Stops", ["Drive", "Told at", "From", "Takes", "Travel"])
    for stop in result.stops:
        ended = [quantity(stop.duration, "s"), _travel(stop)] if math.isfinite(stop.duration) else ["not stopped", "–"]
        speed = speed_text(result.scenario.drives[stop.drive], stop.speed)
        sheet.rows.append([stop.drive, quantity(stop.start, "s"), speed, *ended])
    return [_shortened(sheet, "stops")]


def speed_text(drive: Drive, speed: float) -> str:
    """The speed of a drive's timed shaft as text, with its sign. For a trolley or a boom it is their own."""
    if drive.swings_load:
        return quantity(speed / drive.motor_ratio(drive.end), f"{drive.unit}/s")
    return quantity(speed, "rad/s")


def trigger_text(trigger: Trigger) -> str:
    """A trigger's condition, in the trade's units."""
    return f"{trigger.signal} {'above' if trigger.side > 0 else 'below'} {quantity(trigger.level, trigger.unit)}"


def _travel(stop: Stop) -> str:
    return quantity(stop.angle, "rad") if math.isnan(stop.distance) else quantity(stop.distance, "m")


def _shortened(sheet: Sheet, what: str) -> Sheet:
    if len(sheet.rows) > _MOST_ROWS:
        sheet.notes.append(f"These are the first {_MOST_ROWS} of {len(sheet.rows)} {what}. The result holds all.")
        del sheet.rows[_MOST_ROWS:]
    return sheet


def _step_sheet(result: Result) -> Sheet:
    sheet = Sheet("Steps", ["", "Step", "Starts", "Ends", "Travel", "Overtravel"])
    for number, step in enumerate(result.scenario.steps, 1):
        start, end, travel, over = (
            result.summary.get(f"step.{number}.{name}", math.nan) for name in ("start", "end", "travel", "overtravel")
        )
        unit = result.units.get(f"step.{number}.travel", "m")
        times = ["never" if math.isnan(time) else quantity(time, "s") for time in (start, end)]
        # To the micrometre, since an inverter arrives within the solver's rounding.
        sheet.rows.append([str(number), step.text(), *times, *(quantity(round(x, 6), unit) for x in (travel, over))])
    return _shortened(sheet, "steps")


def _incident_sheet(result: Result) -> Sheet:
    sheet = Sheet("What happened, in order", [])
    incidents = [event for event in result.events if event.kind in FAULTS | TRIPS]
    if result.scenario.steps and all(event.kind in _LOAD_CHANGES for event in incidents):
        incidents = []
    if incidents:
        lines = sorted(_incidents(result, incidents), key=lambda line: line[0])
        sheet.rows = [[f"{time:.3f} s", text] for time, text in lines]
    fired = {event.element for event in incidents}
    for trigger in result.scenario.triggers:
        if trigger.name not in fired:
            sheet.rows.append(["never", f"{trigger.name} does not fire: {trigger_text(trigger)}"])
    return _shortened(sheet, "lines")


def _incidents(result: Result, incidents: list[Event]) -> Iterator[tuple[float, str]]:
    since, ropes = incidents[0].time, [rope.name for rope in parts_of(result, Rope)]
    triggers = {trigger.name: trigger for trigger in result.scenario.triggers}
    for event in incidents:
        condition = f": {trigger_text(triggers[event.element])}" if event.kind == "trigger_fires" else ""
        yield event.time, f"{event.element} {event.event}{condition}"
    later = [event for event in result.events if event.time >= since]
    first: dict[tuple[str, str], Event] = {}
    for event in later:
        if event.kind in _EFFECTS:
            first.setdefault((event.element, event.kind), event)
    yield from ((event.time, f"{event.element} {event.event}") for event in first.values())
    for brake in parts_of(result, Brake):
        stands = [event.time for event in later if event.element == brake.name and event.kind == "stands_still"]
        if stands[1:] and (slip := result.summary[f"{brake.name}.slip"]) > 1e-12:
            yield stands[-1], f"{brake.name} stands again, after slipping by {quantity(slip, 'rad', 3)}"
    for stop in result.stops:
        if math.isfinite(stop.duration) and stop.start + stop.duration >= since:
            yield stop.start + stop.duration, f"{stop.drive} stands, {_travel(stop)} after it was told to stop"
    yield from _extremes(result, since, ropes, "force")
    yield from _extremes(result, since, [support.name for support in parts_of(result, Support)], "deflection")
    if any(event.kind == "load_released" for event in incidents):
        for name in ropes:
            if (time := result.time[np.argmin(result[f"{name}.force"])]) >= since:
                yield time, f"{name} force falls to {quantity(result[f'{name}.force.min'], 'N')}"
    if any(event.kind == "shaft_breaks" for event in incidents):
        after = result.time >= since
        for name in (load.name for load in parts_of(result, Load) if after.any()):
            height = np.asarray(result[f"{name}.height"])
            fall = np.interp(since, result.time, height) - height[after].min()
            if fall > 1e-4:
                text = f"{name} is lowest, after a drop of {quantity(fall, 'm')} with the rope's stretch"
                yield result.time[after][height[after].argmin()], text


def _extremes(result: Result, since: float, names: list[str], signal: str) -> Iterator[tuple[float, str]]:
    for name in names:
        key, factor = f"{name}.{signal}", result.summary.get(f"{name}.dynamic_factor", math.nan)
        time = result.time[np.argmax(result[key])]
        if time > since and np.ptp(result[key]) > 1e-6 * result[f"{key}.max"]:
            text = f"{name} {signal} peaks at {quantity(result[f'{key}.max'], result.units[key])}"
            yield time, f"{text}, {factor:.3f} times the static" if math.isfinite(factor) else text
