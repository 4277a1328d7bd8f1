"""A hoist picks its load up from the ground with a slack rope."""

import math
from collections.abc import Iterator

from cranedyn.analysis.checks.pick_up import pick_up_speed
from cranedyn.constants import GRAVITY
from cranedyn.design.case import SERVICE, LoadCase, Manoeuvre, Tag, written
from cranedyn.design.manoeuvres import RUNNING
from cranedyn.design.planner import Planner
from cranedyn.design.requirement import Requirement, hoists
from cranedyn.design.rounding import round_up
from cranedyn.elements.base import given
from cranedyn.elements.transmission.shaft import Shaft
from cranedyn.scenario.protection import Protection, disarmed

_CREEP = 0.05
"""The share of the full speed for a pick-up whose class gives no speed, or zero."""
_SHAFT_DEPTH, _CONVEYANCE_SHARE = 100.0, 0.25
"""A hoist is taken for a winder from this length of rope, in metres, if its "block" is this share of the mass."""
_CLASS_KEYS = ("checks.drive_class", "checks.hoisting_speed", "checks.exceptional", "checks.creep_speed")


def never_on_the_ground(plan: Planner) -> str:
    """Return why a hoist's load is never picked up with a slack rope, or an empty string if it is."""
    stated, rigging = plan.model.design.hoist.pick_up, plan.rigging
    if stated is not None or rigging is None:
        return f"{plan.key('pick_up')} is false." if stated is False else ""
    cure = f"If it does stand on the ground, set {plan.key('pick_up')} = true."
    if rigging.has_counterweight:
        return f"With a counterweight, the load is taken to be a car that always hangs. {cure}"
    if rigging.lengths.longest >= _SHAFT_DEPTH and rigging.load.block_mass >= _CONVEYANCE_SHARE * plan.mass(1.0):
        return f"On so long a rope, so heavy a block is taken to be a winder's skip or cage. {cure}"
    return ""


def taut_speed(plan: Planner) -> float:
    """Return the hook's speed as the rope comes taut: the drive class's v_h, if the motor can run at that."""
    asked, full, motor = pick_up_speed(plan.model, plan.name), plan.speed, plan.motor
    if motor is None or plan.required_speed is None:
        return full
    if not motor.variable_speed:
        own = [full * speed / motor.fixed_speeds[-1] for speed in motor.fixed_speeds]
        return float(next((speed for speed in own if not asked > 1.05 * speed), full))
    return min(asked if asked > 0 else given(plan.model.checks.creep_speed, _CREEP * full) or _CREEP * full, full)


def pick_up_manoeuvre(plan: Planner, speed: float) -> Manoeuvre:
    """Return lifting at a speed from a slack rope, until the load has shown the peak of its bounce."""
    assert plan.rigging
    drive, slack = plan.drive, round_up(RUNNING * speed * (2 if plan.on_mains else 1))
    if plan.motor and plan.motor.ideal_torque:
        slack = 1e-4  # An ideal torque that suits the load would race a slack rope, so it comes taut at once.
    play = sum(shaft.backlash / drive.motor_ratio(at) for at, shaft in drive.parts(Shaft).items())
    stretch = plan.mass(1.0) * GRAVITY * plan.compliance(plan.rigging.lengths.longest)
    distance = round_up(float(slack + 1.5 * (stretch + play) + speed * plan.settling_time()))
    initial = {"steady": True} | {f"{rope.name}.slack": written(slack, "m") for rope in plan.rigging.hoist_ropes}
    step = plan.move(1, distance, None if math.isclose(speed, plan.speed) else speed, stop="none")
    winding = speed if plan.on_mains and "speed" in step else None
    return Manoeuvre([step], 1, distance, distance / speed, initial, winding_speed=winding)


def pick_up(plan: Planner) -> Iterator[LoadCase]:
    """Yield the pick-up of the rated load. A lighter load has a greater factor on a smaller force, which is not φ₂."""
    if plan.can_move and not never_on_the_ground(plan):
        speed = taut_speed(plan)
        purpose = f"The rated load stands on the ground, and the slack rope comes taut at {60 * speed:.3g} m/min."
        # A real limiter filters the snatch out, which a trigger cannot do.
        values, keys = disarmed(plan.model, Protection.LIMITER), (*_CLASS_KEYS, plan.key("pick_up"))
        unjudged = ["run_away"]  # The snatch makes a soft drive overshoot its speed.
        if plan.motor and plan.motor.ideal_torque:
            unjudged.append("speed")  # It races until the rope is taut.
        if not plan.heaviest:
            unjudged.append("dynamic_factor")  # Here the case only loads the ring and the other drives.
        manoeuvre = pick_up_manoeuvre(plan, speed)
        name, tag = "pick-up", Tag.PICK_UP
        yield plan.case(name, purpose, SERVICE, manoeuvre, values=values, unjudged=unjudged, keys=keys, tag=tag)


LINES = (
    Requirement(
        "dynamic_factor",
        "dynamic factor in a pick-up",
        "Pick the load up more slowly (a drive class with a creep speed), or design for a higher hoisting class.",
        drives=hoists,
        exemption=never_on_the_ground,
        cases=(pick_up,),
        keys=("checks.hoisting_class", "checks.beta_2", "checks.phi_2_min", *_CLASS_KEYS),
    ),
)
