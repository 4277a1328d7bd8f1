"""The lines on the parts that hold a load in one direction: counterbalance valves, sprags and backstops."""

from collections.abc import Iterator

from cranedyn.analysis.checks.check import Check, Criterion
from cranedyn.design.case import SERVICE, LoadCase, Manoeuvre, written
from cranedyn.design.manoeuvres import emergency_stops, starts, static_test, stops
from cranedyn.design.planner import Planner
from cranedyn.design.requirement import Requirement, fault_check
from cranedyn.design.rounding import round_up
from cranedyn.elements.transmission.one_way import Backstop, OneWayClutch

FREE_TO_MOVE = Criterion("free_to_move", "free to move both ways")

_SPEED_SHARES = (1.0, 0.5, 0.2)
_LOWERING_TIME = 5.0
"""The seconds of steady lowering in which hunting can build up, if the rope or the boom's range allows as many."""


def _has_valve(plan: Planner) -> bool:
    return any(source.has_holding_valve for source in plan.drive.sources.values())


def _has_sprag(plan: Planner) -> bool:
    return bool(plan.drive.parts(OneWayClutch) or plan.drive.parts(Backstop))


def long_lowerings(plan: Planner) -> Iterator[LoadCase]:
    """Yield a lowering at each of several speeds, since a valve may hunt at one flow and not at another."""
    if not plan.can_move:
        return
    for share in _SPEED_SHARES:
        speed, time = share * plan.speed, _LOWERING_TIME + 2 * plan.ramp_time(plan.speed)
        step = plan.move(-1, round_up(speed * time), speed, cruise=written(_LOWERING_TIME, "s"), stop="none")
        manoeuvre = Manoeuvre([step], -1, speed * time, time)
        purpose = f"The drive lowers against its counterbalance valve at {100 * share:g} % of its full speed."
        name = f"lowering at {100 * share:g} %"
        yield plan.case(name, purpose, SERVICE, manoeuvre, plan.loads, unjudged=("residual_sway",))


def locked_directions(plan: Planner) -> Iterator[Check]:
    """Yield a failure for each backstop that is fixed to the working end, since a crane must move both ways."""
    drive, shape = plan.drive, plan.model.machine.topology
    fixed = {step.element for step in shape.walk(shape.outputs[drive.end], drive.clutches.__contains__)}
    for index, backstop in drive.parts(Backstop).items():
        motion = drive.motions[bool(backstop.locking_direction * plan.model.machine.ratios[index] < 0)]
        trouble = f"{backstop.name}: locks the drive against {motion}, so it can move in one direction only."
        source = "A backstop with no clutch between it and the working end"
        yield fault_check(backstop.name, FREE_TO_MOVE, index in fixed, source, trouble)


LINES = (
    Requirement(
        FREE_TO_MOVE.id,
        FREE_TO_MOVE.name,
        "Replace the backstop by a brake behind a one-way clutch.",
        drives=lambda plan: bool(plan.drive.parts(Backstop)),
        by_hand=locked_directions,
        passed="A clutch lies between the backstop and the working end.",
    ),
    Requirement(
        "valve_setting",
        "setting of the counterbalance valve",
        "Raise counterbalance.setting, or lower the load's pressure with a larger displacement, bore or gear ratio.",
        essential=True,
        drives=_has_valve,
    ),
    Requirement(
        "hunting",
        "hunting of the counterbalance valve",
        "Give the valve more lag, a lower pilot_ratio or a wider opening_range.",
        essential=True,
        drives=_has_valve,
        cases=(long_lowerings,),
    ),
    Requirement(
        "sprag_torque",
        "sprag torque",
        "Choose a larger one-way clutch or backstop.",
        drives=_has_sprag,
        cases=(starts, stops, emergency_stops, static_test),
    ),
)
