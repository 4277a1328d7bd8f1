"""Limit switches: where they lie, and whether they stop the drive before the end of its travel."""

import math
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

from cranedyn.analysis.checks.check import Check, Criterion, weigh
from cranedyn.analysis.timeline import trigger_text
from cranedyn.design.case import FAULT, LoadCase
from cranedyn.design.manoeuvres import RUNNING, weather
from cranedyn.design.placement import Placement
from cranedyn.design.planner import Planner
from cranedyn.design.requirement import CaseRun, Requirement, fault_check, hoists
from cranedyn.design.trips import WIRING_ADVICE, after_a_trip, stopped
from cranedyn.results.display import quantity
from cranedyn.scenario.protection import Protection, disarmed, guarding, set_level, tripped, watched_drive
from cranedyn.scenario.triggers import Trigger

SWITCH_STOPS = Criterion("limit_switch", "stops the drive", signal="travel")
SWITCH_PLACE = Criterion("switch_place", "place of the limit switch")
SWITCH_OVERRUN = Criterion("switch_overrun", "room behind the limit switch", at_least=True, signal="travel")

_POSITIONS = ("length", "height", "position", "travel", "angle", "turns", "radius", "rope_position")


class Switch(NamedTuple):
    """A trigger at an end of a drive's travel."""

    trigger: Trigger
    direction: int
    """The direction of the motion that trips it."""
    place: float
    """The travel from the model's own position at which it trips. It is NaN if the signal does not tell that."""


def limit_switches(plan: Planner) -> list[Switch]:
    """Return a drive's limit switches. A trigger that only changes the speed is left out."""
    return [
        _switch(plan, trigger)
        for trigger in guarding(plan.model, plan.name)
        if trigger.signal.rpartition(".")[2] in _POSITIONS and watched_drive(plan.model, trigger) == plan.name
        if not any(
            index in plan.drive.motors and channel == "command" and command.values[-1]
            for (index, channel), command in trigger.commands.items()
        )
    ]


def _switch(plan: Planner, trigger: Trigger) -> Switch:
    """Translate a trigger's level into the working end's travel, in the model as it is written."""
    drive, signal = plan.as_written, trigger.signal
    sense, place = -1 if signal.endswith(".length") else 1, math.nan
    if found := drive.travel_range.travel_at(signal, trigger.level):
        sense, place = found
    elif signal in (f"{plan.name}.travel", drive.signals[0]):
        place = trigger.level
    return Switch(trigger, sense * trigger.side, float(place))


def _hard_end(plan: Planner, direction: int) -> float:
    """Return the travel at which a drive meets its stop, its buffer, its sheaves or the end of its rope."""
    return float(plan.as_written.travel_range.limits[direction > 0])


def _places(plan: Planner) -> Iterator[Check]:
    switches, unit = [one for one in limit_switches(plan) if not math.isnan(one.place)], plan.drive.unit
    needed = plan.as_written.travel_range.needed(plan.design_radius)
    # A hoist's switches are held against its cycle in the line on the working range.
    distance = plan.service.distance if plan.drive.travel_range.check_id and not hoists(plan) else None
    for trigger, direction, place in switches:
        trouble, beyond = "", direction * (place - _hard_end(plan, direction))
        short = direction * (needed[direction > 0] - place)
        opposite = [abs(place - other.place) for other in switches if other.direction != direction]
        room = min(opposite, default=abs(place - _hard_end(plan, -direction)))
        if direction * place < 0:
            trouble = "is always tripped, since the model starts beyond it. Check its level, and `above` and `below`"
        elif beyond > 0:
            trouble = f"never trips, since it lies {quantity(beyond, unit, 3)} beyond the end of the travel"
        elif short > 1e-9:
            trouble = f"cuts {quantity(short, unit, 3)} off the range in service"
        elif distance and room < distance:
            trouble = f"leaves {quantity(room, unit, 3)} of travel, less than the cycle needs"
        source = "The switch's level, against the range in service and the end of the travel"
        words = f"{trigger.name}: {trouble}. It is set to {trigger_text(trigger)}."
        yield fault_check(trigger.name, SWITCH_PLACE, bool(trouble), source, words)


def _in_its_place(plan: Planner, trigger: Trigger) -> bool:
    """Return whether a switch is run into where it is, so that the hook may really reach the sheaves."""
    return bool(hoists(plan) and plan.rigging and trigger.signal == f"{plan.rigging.rope.name}.length")


def switch_runs(plan: Planner) -> Iterator[LoadCase]:
    """Yield, for each limit switch, the case in which the drive runs into it at the full speed, with the wind."""
    if not plan.can_move:
        return
    for trigger, direction, _ in limit_switches(plan):
        (values, keys), columns = weather(plan, -direction), None
        manoeuvre = after_a_trip(plan, direction, 1.0, trigger.delay)
        values |= tripped(trigger) | disarmed(plan.model, Protection.OVERSPEED)
        if plan.rigging and _in_its_place(plan, trigger):
            start = trigger.level + direction * plan.speed * RUNNING / 2
            values |= set_level(trigger, trigger.level)
            columns = plan.rigging.columns((1.0, 0.0), [start], *Placement(plan, manoeuvre).rise_and_fall)
        purpose = f'The drive runs into "{trigger.name}" at the full speed. It must stop, and stay at rest.'
        name, subject = f"limit switch {trigger.name}", trigger.name
        yield plan.case(name, purpose, FAULT, manoeuvre, columns=columns, values=values, keys=keys, subject=subject)


def _overrun(run: CaseRun) -> Iterator[Check]:
    plan = run.plan
    trigger, direction, place = next(one for one in limit_switches(plan) if one.trigger.name == run.case.subject)
    if 0 <= (room := direction * (_hard_end(plan, direction) - place)) < math.inf:
        travel = direction * run["travel.max" if direction > 0 else "travel.min"]
        before = plan.speed * RUNNING / 2 if _in_its_place(plan, trigger) else 0.0
        source = "The travel from the switch to the end, against the travel after the switch has fired"
        yield weigh(trigger.name, SWITCH_OVERRUN, travel - before, room, plan.drive.unit, source)


def _no_switch(plan: Planner) -> str:
    return "" if limit_switches(plan) else "No trigger watches the drive's position."


_switch_line = partial(Requirement, exemption=_no_switch)

LINES = (
    _switch_line(
        SWITCH_PLACE.id,
        "place of the limit switch",
        "Put the switch between the end of the range in service and the end of the travel.",
        by_hand=_places,
        unless="The switch's signal does not tell its place.",
        passed="It lies outside the range in service, and before the end of the travel.",
    ),
    _switch_line(
        SWITCH_STOPS.id,
        "stopping at a limit switch",
        WIRING_ADVICE,
        cases=(switch_runs,),
        from_run=lambda run: [stopped(SWITCH_STOPS, run)],
        passed="After it trips, the drive stops and stays at rest.",
        heaviest_only=True,
    ),
    _switch_line(
        SWITCH_OVERRUN.id,
        "room behind the limit switch",
        "Move the switch further from the end, shorten its delay, or brake harder.",
        cases=(switch_runs,),
        from_run=_overrun,
        unless="No end of the travel is known behind the switch.",
        consequence=True,
        heaviest_only=True,
    ),
)
