"""Checks of what carries a load: φ₂, the ropes, the support, and the brakes at rest."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from cranedyn.analysis.checks.check import Check, known, lacking, weigh
from cranedyn.analysis.checks.conduct import STILL, Conduct
from cranedyn.constants import GRAVITY
from cranedyn.description.statics import brake_sets, holding_margin
from cranedyn.elements.base import given

_BETA_2 = {"hc1": 0.17, "hc2": 0.34, "hc3": 0.51, "hc4": 0.68}
_PHI_2_MIN = {"hc1": 1.05, "hc2": 1.10, "hc3": 1.15, "hc4": 1.20}
# v_h as a share of the full speed. A class that is not listed takes the creep speed.
_REGULAR = {"hd1": 1.0, "hd4": 0.5, "hd5": 0.0}
_EXCEPTIONAL = _REGULAR | {"hd2": 1.0, "hd4": 1.0, "hd5": 0.5}


def hoisting_factor(hoisting_class: str, drive_class: str, speed: Any) -> Any:
    """EN 13001-2's φ₂ = φ₂,min + β₂·v_h, where `speed` is v_h. The factors are from a secondary source."""
    least = 1.05 if drive_class.lower() in ("hd3", "hd5") else _PHI_2_MIN[hoisting_class.lower()]
    return least + _BETA_2[hoisting_class.lower()] * speed


def hoisting_speed(run: Conduct) -> Any:
    """v_h of the drive class. NaN where that is the creep speed, and none is known."""
    checks, machine = run.scenario.checks, run.scenario.machine
    if checks.hoisting_speed is not None:
        return checks.hoisting_speed
    to_hook = {at: np.abs(machine.ratios[at] / machine.travel_ratio(run.drive)) for at in machine.drives[run.drive]}
    motor = next((at for at, source in run.sources.items() if source.top_speed is not None), None)
    share = (_EXCEPTIONAL if checks.exceptional else _REGULAR).get(checks.drive_class or "hd1")
    if share is None:
        slow = None if motor is None else getattr(run.sources[motor], "slow", None)
        if checks.creep_speed is None and slow is not None and motor is not None:
            return slow.rated_speed * to_hook[motor]
        return known(checks.creep_speed)
    if motor is not None:
        return share * run.sources[motor].top_speed * to_hook[motor]
    drum = machine.peers(run.drive)["drum"].name
    fastest = run.of(drum, "speed.max")
    return share * np.where(fastest > STILL, fastest, 0.0)[()] * to_hook[machine.index(drum)]


def rigging_checks(run: Conduct) -> Iterator[Check]:
    """Of every rope and support of a drive."""
    machine, checks = run.scenario.machine, run.scenario.checks
    for rope in run.parts("rope"):
        index = machine.index(rope.name)
        if run.kind == "hoist" and rope.winding != "opposite":
            yield _dynamic_factor(run, rope.name, index)
        yield _strength(run, rope, index)
    for support in run.parts("support"):
        yield _dynamic_factor(run, support.name, machine.working_end(run.drive))
        if checks.deflection is not None:
            source = "The greatest deflection in the run, from the unloaded structure"
            yield weigh(
                support.name, "deflection", run.of(support.name, "deflection.max"), checks.deflection, "m", source
            )
    for load in run.parts("load") if checks.residual_sway is not None else ():
        if f"{load.name}.residual_sway" in run.figures:
            sway, source = run.of(load.name, "residual_sway"), "The amplitude of the swing that is left at the end"
            swung = (run.of(load.name, "sway.max") <= STILL, "a run in which the load swings")
            yield weigh(load.name, "residual sway", sway, checks.residual_sway, "m", source, untried=swung)


def holding_checks(run: Conduct) -> Iterator[Check]:
    """Brakes in series are redundant: each must hold the load alone, and the strongest must reach the margin."""
    machine, required = run.scenario.machine, run.scenario.checks.brake_margin
    sets, margin = brake_sets(machine, run.drive), holding_margin(machine, run.drive)
    if len(sets) == 1 and required is None and np.any(margin < 1):
        yield _alone(machine, *sets[0])
    source = "The required margin, against the strongest brake's static torque over the load's as it back-drives"
    needs = lacking(run.scenario.checks, "checks", "brake_margin")

    def trouble(check: Check) -> str:
        return f"{run.drive}: the holding margin is {check.limit:.3g} at best, and {check.demand:.3g} is required."

    yield weigh(run.drive, "holding margin", required, margin, "1", source, needs, trouble=trouble)
    if len(sets) > 1:
        yield from (_alone(machine, *found) for found in sets)


def _alone(machine: Any, brakes: Any, margin: Any) -> Check:
    names = " and ".join(machine.elements[index].name for index in brakes)
    source = "Brakes in series are redundant, so each must hold the load with the others open"
    return weigh(
        names,
        "holding alone",
        1.0,
        margin,
        "1",
        source,
        details=[("margin", margin, "1")],
        trouble=lambda c: f"{names}: too weak, and alone would hold only {c.limit:.2f} of the load.",
    )


def _dynamic_factor(run: Conduct, subject: str, rope: int) -> Check:
    checks, speed = run.scenario.checks, hoisting_speed(run)
    limit, source = None, "EN 13001-2's φ₂ = φ₂,min + β₂·v_h, with factors from a secondary source"
    own = checks.beta_2 is not None and checks.phi_2_min is not None
    needs = lacking(checks, "checks", *["hoisting_class"] * (not own), "drive_class")
    if checks.drive_class and not needs:
        classes = (checks.hoisting_class or "hc1", checks.drive_class)
        beta = given(checks.beta_2, _BETA_2[classes[0]])
        limit = given(checks.phi_2_min, hoisting_factor(*classes, 0.0)) + beta * speed
        names = [name.upper() for name in (checks.hoisting_class, checks.drive_class) if name]
        names += [f"checks.{key}" for key in ("beta_2", "phi_2_min") if getattr(checks, key) is not None]
        source += f" ({', '.join(names)})"
    needs += ["checks.creep_speed"] * bool(np.all(np.isnan(speed)))
    factor = run.of(subject, "dynamic_factor")
    lifted = _lifts_off(run, rope, factor > known(limit))
    untried = (~lifted, "a run that lifts the load off the ground")
    if run.suffers("broken", "snagged") and np.any(lifted):
        untried = (~lifted | (factor > known(limit)), "a pick-up without a fault, whose peak φ₂ does not cover")
    return weigh(subject, "dynamic factor", factor, limit, "1", source, needs, [("v_h", speed, "m/s")], untried=untried)


def _lifts_off(run: Conduct, rope: int, too_high: Any) -> Any:
    """A load that was set down may have been picked up since. Where a summary leaves that open, `too_high` counts."""
    machine, initial = run.scenario.machine, run.scenario.initial
    name = machine.peers_of(rope)["load"].name
    load = machine.index(name)
    if any(at in initial and initial[at].slack is not None for at in machine.ropes_of(load)):
        return run.of(name, "height.max") > STILL
    if load not in initial or (clearance := initial[load].clearance) is None:
        return np.False_
    whole = ~(run.of(name, "mass.final") < run.of(name, "mass.max"))
    aloft = run.of(name, "height.final") > STILL - clearance
    return (run.of(name, "height.min") < STILL - clearance) & (aloft & whole | too_high)


def _strength(run: Conduct, rope: Any, index: int) -> Check:
    machine, required = run.scenario.machine, run.scenario.checks.rope_safety
    peers = machine.peers_of(index)
    mass = peers["load"].mass * machine.rope_share(index)
    weight = rope.mass_per_length * run.of(rope.name, "length.max") * GRAVITY
    efficiency = rope.efficiencies(mass)[0] if run.kind == "hoist" else 1.0
    pull = (run.of(rope.name, "force.max") / rope.falls + weight) / efficiency
    limit = known(rope.breaking_force) / known(required)
    with np.errstate(divide="ignore"):
        details = [("safety factor", np.divide(known(rope.breaking_force), pull), "1"), ("required", required, "1")]
    needs = lacking(rope, rope.name, "breaking_force")
    source = "Peak force in the fall at the drum, against the breaking force over the required safety factor"
    if required is None and np.any(pull > known(rope.breaking_force)):
        limit = rope.breaking_force
    else:
        needs += lacking(run.scenario.checks, "checks", "rope_safety")
    load = machine.index(peers["load"].name)
    carried = sum(run.of(machine.elements[at].name, "force.max") for at in machine.ropes_of(load))
    unloaded = (carried < 0.9 * peers["load"].mass * GRAVITY) & ~(pull > limit)
    untried = (unloaded, "a run in which the rope takes the load")
    return weigh(rope.name, "strength", pull, limit, "N", source, needs, details, untried=untried)
