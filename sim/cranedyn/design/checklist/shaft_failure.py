"""A shaft of a hoist breaks. A safety brake, an overspeed switch or `checks.drop` each call for this case."""

import copy
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import takewhile

from cranedyn.analysis.checks.check import Check, Criterion
from cranedyn.analysis.timeline import trigger_text
from cranedyn.constants import GRAVITY
from cranedyn.design.case import FAULT, LoadCase, written
from cranedyn.design.manoeuvres import keep_running
from cranedyn.design.planner import Planner
from cranedyn.design.requirement import CaseRun, Requirement, fault_check, hoists
from cranedyn.design.rounding import round_to
from cranedyn.elements.rigging.drum import Drum
from cranedyn.elements.transmission.gear import Gear
from cranedyn.elements.transmission.shaft import Shaft
from cranedyn.files.documents import Document
from cranedyn.scenario.protection import guarding, safety_brakes

BRAKE_WIRED = Criterion("safety_brake", "is closed by something")
SWITCH_DIRECTION = Criterion("overspeed_direction", "overspeed direction")
LOAD_CAUGHT = Criterion("load_caught", "shaft failure", signal="travel")

_UNTIL_CAUGHT = 2.0
"""The seconds that an overspeed switch is given to fire."""
_STAND_IN, _STIFFER = "drum_shaft", 30.0
"""The name of the shaft that is put in where a model has none, and its stiffness over the rope's."""


def _not_called_for(plan: Planner) -> str:
    if safety_brakes(plan.model, plan.name) or plan.overspeed_switches or plan.model.checks.drop is not None:
        return ""
    return "The model has no safety brake, no overspeed switch and no checks.drop."


def _breaking_shafts(plan: Planner) -> dict[str, Document]:
    """Return the shafts to break, each with the machine that has it.

    They are those through which all motors drive a drum. If none lies after the last gear, one is put in there.
    """
    drive, shape, found = plan.drive, plan.model.machine.topology, dict[str, Document]()
    behind = {at: shape.downstream(shape.outputs[at]) for at in drive.motors}
    shared = [at for at in drive.indices if all(at in others or at == motor for motor, others in behind.items())]
    for drum in drive.parts(Drum):
        path = [at for at in shared if at not in shape.hooks.values() and drum in shape.downstream(shape.outputs[at])]
        shafts = [at for at in path if at in drive.parts(Shaft)]
        found |= {drive.machine.elements[at].name: plan.document for at in shafts}
        before = list(takewhile(lambda at: at not in safety_brakes(plan.model, plan.name), path))
        last = max([at for at in path if at in drive.parts(Gear)] or before, default=None)
        if last is not None and last not in shafts and not set(shafts) & set(shape.downstream(shape.outputs[last])):
            found[_STAND_IN] = _with_a_shaft(plan, last)
    return found


def _with_a_shaft(plan: Planner, gear: int) -> Document:
    """Return the machine with a stiff and well damped shaft after a gear, or after another element."""
    assert plan.rigging
    document, name = copy.deepcopy(plan.document), plan.model.machine.elements[gear].name
    arm = 1 / float(plan.drive.motor_ratio(gear))
    stiffness = _STIFFER * arm**2 / float(plan.compliance(plan.rigging.lengths.shortest))
    shaft = {"type": "shaft", "name": _STAND_IN, "stiffness": written(round_to(stiffness, 2), "N*m/rad")}
    shaft["damping"] = written(round_to(stiffness / 1000, 2), "N*m*s/rad")
    for elements in document["drive"].values():
        for place in [at for at, element in enumerate(elements) if element.get("name") == name]:
            elements.insert(place + 1, shaft)
    return document


def shaft_failures(plan: Planner) -> Iterator[LoadCase]:
    """Yield the break of each shaft while the rated load is lowered."""
    shafts = _breaking_shafts(plan) if plan.can_move and not _not_called_for(plan) else {}
    for shaft, document in shafts.items():
        delay = max((trigger.delay for trigger in guarding(plan.model, plan.name)), default=0.0)
        time, travel = plan.braking(-1, 1.0, safety_brakes(plan.model, plan.name) or None)
        steps = [{"commands": {f"{shaft}.broken": 1}}, plan.wait(_UNTIL_CAUGHT + delay + min(time, 3.0))]
        manoeuvre = keep_running(plan, -1, steps, travel + GRAVITY * (0.3 + delay) ** 2 / 2)
        purpose = f'"{shaft}" breaks while the rated load is lowered at the full speed. A brake must catch the load.'
        if document is not plan.document:
            purpose += " The model has no shaft there, so a stiff one is put in."
        name = "shaft failure" if len(shafts) == 1 else f"shaft failure of {shaft}"
        # The brake gives a little as the rope snatches the load, and a motor that runs on alone does not stall.
        case = plan.case(name, purpose, FAULT, manoeuvre, unjudged=("holds", "stall"), subject=shaft)
        yield replace(case, model=document)


def _wired(plan: Planner) -> Iterator[Check]:
    for index in safety_brakes(plan.model, plan.name):
        commands = (trigger.commands.get((index, "command")) for trigger in plan.model.triggers)
        closed, name = any(command and command.values[-1] > 0 for command in commands), plan.drive.brakes[index].name
        trouble = f"{name}: is a safety brake, and no trigger closes it."
        yield fault_check(name, BRAKE_WIRED, not closed, "Whether a trigger closes the brake", trouble)


def _watches_lowering(plan: Planner) -> Iterator[Check]:
    switches = [trigger for trigger in plan.overspeed_switches if trigger.signal.endswith(".speed")]
    if switches and not (plan.rigging and plan.rigging.has_counterweight):
        name, only_lifting = switches[0].name, all(trigger.side > 0 for trigger in switches)
        trouble = (
            f"{name}: fires only while lifting, at {trigger_text(switches[0])}. A falling load has a negative speed."
        )
        source = "Whether an overspeed switch watches the lowering"
        yield fault_check(name, SWITCH_DIRECTION, only_lifting, source, trouble)


def _caught(run: CaseRun) -> Iterator[Check]:
    name, falls = run.plan.name, ~run.ends_at_rest
    trouble = f'{name}: "{run.case.subject}" breaks, and no brake catches the load.'
    if run.case.model is not run.plan.document and run.case.subject == _STAND_IN:
        trouble = f"{name}: the drive breaks just before the drum, and no brake catches the load."
    if not safety_brakes(run.plan.model, name):
        trouble += " An overspeed switch or checks.drop calls for this test, and the hoist has no safety brake."
    yield fault_check(name, LOAD_CAUGHT, falls, "Whether the drum comes to rest after the shaft breaks", trouble)


_hoist_line = partial(Requirement, drives=hoists)

LINES = (
    _hoist_line(
        BRAKE_WIRED.id,
        "wiring of the safety brake",
        "Add an overspeed switch on the drum, with the safety brake among its commands.",
        by_hand=_wired,
        unless="The drive has no safety brake.",
        passed="A trigger closes it.",
    ),
    _hoist_line(
        "overspeed_setting",
        "overspeed setting",
        "Set the overspeed switch lower.",
        keys=("design.overspeed_setting",),
        unless="No trigger watches a speed.",
    ),
    _hoist_line(
        SWITCH_DIRECTION.id,
        "overspeed direction",
        "Give the switch a negative level under `below`.",
        by_hand=_watches_lowering,
        unless="No trigger watches a speed, or a counterweight can pull either way.",
        passed="It watches the lowering.",
    ),
    _hoist_line(
        LOAD_CAUGHT.id,
        "catching the load after a shaft failure",
        "Put a safety brake on the drum, closed by an overspeed switch on the drum. If the hoist need not survive a "
        'broken shaft, set design.drop = ["shaft failure*"].',
        exemption=_not_called_for,
        cases=(shaft_failures,),
        from_run=_caught,
        needs="a shaft between the motors and the drum",
        passed="A brake catches the load.",
        heaviest_only=True,
    ),
    _hoist_line(
        "drop",
        "drop after a shaft failure",
        "Set the overspeed switch lower, shorten the delays, or choose a stronger safety brake.",
        exemption=_not_called_for,
        cases=(shaft_failures,),
        keys=("checks.drop",),
        heaviest_only=True,
    ),
)
