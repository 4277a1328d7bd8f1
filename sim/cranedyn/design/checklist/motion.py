"""Whether a drive does its job: it covers its range, stops, and moves only when it is told to."""

from collections.abc import Iterator

import numpy as np

from cranedyn.analysis.checks.check import Check, Criterion, weigh
from cranedyn.design.manoeuvres import cycle_moves, dynamic_tests, emergency_stops, starts, stops
from cranedyn.design.planner import Planner
from cranedyn.design.points import Lengths
from cranedyn.design.requirement import MORE_PRESSURE, CaseRun, Requirement, fault_check, hoists, no_motor
from cranedyn.elements.base import given
from cranedyn.operation.failures import Failure
from cranedyn.scenario import envelope
from cranedyn.scenario.protection import length_limits

WORKING_RANGE = Criterion("working_range", "working range", at_least=True, signal="travel")
MOVES = Criterion("moves", "moves", at_least=True, consequence=True, signal="travel")
STOPS_END = Criterion("stops_end", "stops end", consequence=True, signal="travel")

_COVERED = 0.98
"""The share of its distance that a move must cover. This is our own choice."""


def _reachable_lengths(plan: Planner) -> Lengths:
    """Return the lengths of a hoist's rope at which a limit switch or a counterweight's sheave ends its travel."""
    assert plan.rigging
    ropes = plan.rigging.moving_ropes.items()
    return plan.rigging.within({index: Lengths(*length_limits(plan.model, plan.name, rope)) for index, rope in ropes})


def _working_range(plan: Planner) -> Iterator[Check]:
    design, distance = plan.model.design, plan.service.distance
    if hoists(plan) and plan.rigging:
        (low, high), (shortest, longest) = _reachable_lengths(plan), plan.rigging.lengths
        shortest = given(design.shortest_rope, max(shortest, low))
        longest = given(design.longest_rope, min(longest, high))
        if design.shortest_rope is not None or design.longest_rope is not None:
            room = max(min(high, longest) - max(low, shortest), 0.0)
            source = "The hook's travel that the limit switches allow, against the range of rope"
            yield weigh(plan.name, WORKING_RANGE, longest - shortest, room, "m", source)
        if distance is not None:
            room = max(min(high, longest) - max(low, envelope.top_length(plan.model, plan.name)), 0.0)
            source = f"The range of rope, against {plan.key('distance')}"
            yield weigh(plan.name, WORKING_RANGE, distance, room, "m", source)
    travel_range = plan.as_written.travel_range
    for reach in travel_range.reaches(distance, plan.design_radius):
        criterion = Criterion(travel_range.check_id, reach.name, reach.at_least, signal="travel")
        subject, unit = reach.subject or plan.name, reach.unit or plan.drive.unit
        yield weigh(subject, criterion, reach.needed, reach.available, unit, reach.source, reach.missing)


def _covers_its_distance(run: CaseRun) -> Iterator[Check]:
    distance, unit = run.plan.cycle_distance, run.plan.drive.unit
    travel = np.maximum(np.nan_to_num(run.case.direction * run.of("step.1", "travel")), 0.0)
    source, details = "The travel of a move of the working cycle, against its distance", [("distance", distance, unit)]
    formula = f"{100 * _COVERED:g} % of {{distance}}"
    yield weigh(run.plan.name, MOVES, _COVERED * distance, travel, unit, source, (), details, formula=formula)


def _stop_ends(run: CaseRun) -> Iterator[Check]:
    endless = (run.of("step.1", "failure") == Failure.NOT_AT_REST) | np.isinf(run["longest_stop_time"])
    trouble = f"{run.name}: is told to stop, and the {run.plan.drive.end_name} does not come to rest."
    yield fault_check(run.name, STOPS_END, endless, "Whether the drive comes to rest in each stop", trouble)


def _no_cycle(plan: Planner) -> str:
    if plan.model.design.duty_file:
        return "The duty in design.duty_file replaces the working cycle."
    return no_motor(plan) or ("" if plan.drive.design_table else "A bare shaft has no working cycle.")


LINES = (
    Requirement(
        WORKING_RANGE.id,
        "working range",
        "Move the limit switches, lengthen the track, or ask for a smaller range.",
        essential=True,
        drives=lambda plan: plan.drive.travel_range.check_id not in ("", "luffing_range"),
        by_hand=_working_range,
        unless="[design] asks for no range or distance that the model limits.",
        tight=True,
    ),
    Requirement(
        "luffing_range",
        "luffing range",
        "Widen the boom's range of angles, choose a cylinder with a longer stroke, or ask for another radius.",
        essential=True,
        drives=lambda plan: plan.drive.travel_range.check_id == "luffing_range",
        by_hand=_working_range,
        keys=("design.radius", "design.*.distance"),
        unless="[design] asks for no radius and no distance.",
        tight=True,
    ),
    Requirement(
        MOVES.id,
        "distance of the moves",
        "Find what ends the move early. The case's plot shows it.",
        essential=True,
        exemption=_no_cycle,
        cases=(cycle_moves,),
        from_run=_covers_its_distance,
        tight=True,
    ),
    Requirement(
        STOPS_END.id,
        "coming to rest",
        "Add a brake, or choose a stronger one.",
        essential=True,
        exemption=lambda plan: "" if plan.drive.motors or plan.drive.brakes else "The drive has no motor and no brake.",
        cases=(stops, emergency_stops),
        from_run=_stop_ends,
        passed="The drive comes to rest in every stop.",
    ),
    Requirement(
        "stall",
        "stalling",
        "Choose a stronger motor, or change the gear ratio.",
        exemption=no_motor,
        cases=(starts, dynamic_tests),
        passed="It never stalls.",
        hydraulic_advice=MORE_PRESSURE,
    ),
    Requirement(
        "run_away",
        "run-away",
        "Choose a stronger brake or motor, and check that each trigger closes a brake.",
        passed="It moves only as it is told to.",
    ),
    Requirement(
        "ends_at_a_limit",
        "completion of the runs",
        "Read why the run ends. Mend the other failures first.",
        passed="No run meets a limit, and every step finishes.",
    ),
    Requirement(
        "fails_to_run",
        "running of the cases",
        "Read why the case cannot be run. Mend the other failures first.",
        passed="Every case can be run.",
        consequence=True,
    ),
)
