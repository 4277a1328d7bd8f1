"""Checks of what carries the load in a run: the ropes' strength, a support's deflection, and the sway."""

from collections.abc import Iterator

import numpy as np

from cranedyn.algebra.numeric import Condition
from cranedyn.analysis.checks.check import Check, Criterion, known, lacking, weigh
from cranedyn.analysis.checks.drive_run import STILL, DriveRun
from cranedyn.constants import GRAVITY
from cranedyn.drives.rope_loads import static_pull, wound_ropes
from cranedyn.elements.base import hanging
from cranedyn.elements.rigging.load import Load
from cranedyn.elements.rigging.reeving import ReevedRope
from cranedyn.elements.rigging.rope import Rope
from cranedyn.elements.structure.support import Support

STRENGTH = Criterion("strength", "strength", signal="force")
DEFLECTION = Criterion("deflection", "deflection", signal="deflection")
RESIDUAL_SWAY = Criterion("residual_sway", "residual sway", signal="sway")


def rigging_checks(run: DriveRun) -> Iterator[Check]:
    """The checks of a drive's ropes, supports and loads."""
    checks, drive = run.scenario.checks, run.drive
    for index, rope in drive.parts(ReevedRope).items():
        yield _strength(run, rope, index)
    if checks.deflection is not None:
        source = "The greatest deflection in the run, from the unloaded structure"
        for name in (support.name for support in drive.parts(Support).values()):
            yield weigh(name, DEFLECTION, run.of(name, "deflection.max"), checks.deflection, "m", source)
    for load in drive.parts(Load).values():
        if checks.residual_sway is not None and f"{load.name}.residual_sway" in run.summary:
            sway, source = run.of(load.name, "residual_sway"), "The amplitude of the swing that is left at the end"
            untried = (run.of(load.name, "sway.max") <= STILL, "a run in which the load swings")
            yield weigh(load.name, RESIDUAL_SWAY, sway, checks.residual_sway, "m", source, untried=untried)


def _strength(run: DriveRun, rope: ReevedRope, index: int) -> Check:
    machine, required, breaking = run.scenario.machine, run.scenario.checks.rope_safety, known(rope.breaking_force)
    weight = rope.mass_per_length * run.of(rope.name, "length.max") * GRAVITY
    # Where the force at the top is not a signal, it is the hook's plus the rope's weight.
    at_the_top = run.of(rope.name, "drum_force.max") / rope.falls
    pull = np.where(np.isnan(at_the_top), run.of(rope.name, "force.max") / rope.falls + weight, at_the_top)
    if index in wound_ropes(run.drive):
        pull = pull / rope.efficiencies_at(static_pull(run.drive, index))[0]
    limit, needs = breaking / known(required), lacking(rope, rope.name, "breaking_force")
    if required is None and np.any(pull > breaking):
        limit, required = breaking, 1.0
    else:
        needs += lacking(run.scenario.checks, "checks", "rope_safety")
    with np.errstate(divide="ignore"):
        details = [("safety factor", np.divide(breaking, pull), "1"), ("required", required, "1")]
    details.append(("breaking force", breaking, "N"))
    source = "Peak force at the top of one fall, against the breaking force over the required safety factor"
    slack: Condition = False
    criterion = STRENGTH
    if isinstance(rope, Rope):
        hooks = machine.topology.hooks
        ropes = machine.ropes_of(hooks[index]) if index in hooks else [index]
        carried = sum(run.of(machine.elements[at].name, "force.max") for at in ropes)
        slack = carried < 0.9 * GRAVITY * sum(hanging(machine.peers_of(at))[0].mass for at in ropes)
        criterion = STRENGTH._replace(signal="drum_force") if rope.segments > 1 else STRENGTH
    untried = (slack & ~(pull > limit), "a run in which the rope takes the load")
    formula = "S ≤ F_min/z = {breaking force} / {required}"
    return weigh(rope.name, criterion, pull, limit, "N", source, needs, details, untried=untried, formula=formula)
