"""The dynamic factor of a pick-up, against EN 13001-2's φ₂."""

from collections.abc import Iterator

import numpy as np

from cranedyn.algebra.numeric import Condition, Value
from cranedyn.analysis.checks.check import Check, Criterion, known, lacking, weigh
from cranedyn.analysis.checks.drive_design import DriveDesign
from cranedyn.analysis.checks.drive_run import STILL, DriveRun
from cranedyn.elements.base import given
from cranedyn.elements.rigging.rope import Rope
from cranedyn.elements.structure.support import Support
from cranedyn.scenario.scenario import Scenario

DYNAMIC_FACTOR = Criterion("dynamic_factor", "dynamic factor", signal="force")

_BETA_2 = {"hc1": 0.17, "hc2": 0.34, "hc3": 0.51, "hc4": 0.68}
_PHI_2_MIN = {"hc1": 1.05, "hc2": 1.10, "hc3": 1.15, "hc4": 1.20}
# v_h as a share of the full speed. A class that is not listed takes the creep speed.
_REGULAR_SHARES = {"hd1": 1.0, "hd4": 0.5, "hd5": 0.0}
_EXCEPTIONAL_SHARES = _REGULAR_SHARES | {"hd2": 1.0, "hd4": 1.0, "hd5": 0.5}


def hoisting_factor(hoisting_class: str, drive_class: str, speed: Value) -> Value:
    """EN 13001-2's φ₂ = φ₂,min + β₂·v_h, where `speed` is v_h in m/s. The factors are from a secondary source."""
    least = 1.05 if drive_class.lower() in ("hd3", "hd5") else _PHI_2_MIN[hoisting_class.lower()]
    return least + _BETA_2[hoisting_class.lower()] * speed


def hoisting_speed(run: DriveRun) -> Value:
    """v_h of the drive class, in m/s. It is NaN where that is the creep speed, and no creep speed is known."""
    checks, drive = run.scenario.checks, run.drive
    if checks.hoisting_speed is not None:
        return checks.hoisting_speed
    share = (_EXCEPTIONAL_SHARES if checks.exceptional else _REGULAR_SHARES).get(checks.drive_class or "hd1")
    if share is None:
        slow = [m.fixed_speeds[0] / drive.motor_ratio(at) for at, m in drive.motors.items() if m.fixed_speeds[1:]]
        return given(checks.creep_speed, slow[0] if slow else np.nan)
    if np.all(np.isfinite(full := DriveDesign(run.scenario, run.name).full_speed(drive))):
        return share * full
    fastest = run.of(run.ends[0], "speed.max") / drive.motor_ratio(run.scenario.machine.index(run.ends[0]))
    return share * np.where(fastest > STILL, fastest, 0.0)[()]


def pick_up_speed(model: Scenario, drive: str) -> float:
    """v_h of a model's hoist, in m/s. It is NaN if the creep speed is unknown, and 0 if the full speed is."""
    return float(hoisting_speed(DriveRun(model, drive, {})))


def pick_up_checks(run: DriveRun) -> Iterator[Check]:
    """The dynamic factor of each rope that lifts the load, and of each support under it."""
    if run.drive.winds_load:
        for index, rope in run.drive.parts(Rope).items():
            if rope.sense > 0 and index in run.scenario.machine.topology.hooks:
                yield _dynamic_factor(run, rope.name, index)
        for support in run.drive.parts(Support).values():
            yield _dynamic_factor(run, support.name, run.drive.end)


def _dynamic_factor(run: DriveRun, subject: str, rope: int) -> Check:
    checks, speed = run.scenario.checks, hoisting_speed(run)
    limit, source = None, "EN 13001-2's φ₂, with factors from a secondary source"
    own = [key for key in ("beta_2", "phi_2_min") if getattr(checks, key) is not None]
    needs = lacking(checks, "checks", *(["drive_class"] if len(own) == 2 else ["hoisting_class", "drive_class"]))
    details = [("v_h", speed, "m/s")]
    if checks.drive_class and not needs:
        classes = (checks.hoisting_class or "hc1", checks.drive_class)
        beta, least = given(checks.beta_2, _BETA_2[classes[0]]), given(checks.phi_2_min, hoisting_factor(*classes, 0.0))
        limit, details = least + beta * speed, [*details, ("φ₂,min", least, "1"), ("β₂", beta, "s/m")]
        names = [name.upper() for name in (checks.hoisting_class, checks.drive_class) if name]
        source += f" ({', '.join([*names, *(f'checks.{key}' for key in own)])})"
    if np.all(np.isnan(speed)):
        needs.append("checks.creep_speed")
    factor = run.of(subject, "dynamic_factor")
    lifted = _lifts_off(run, rope, factor > known(limit))
    untried = (~lifted, "a run that lifts the load off the ground")
    if run.has_fault("broken", "snagged") and np.any(lifted):
        untried = (~lifted | (factor > known(limit)), "a pick-up without a fault, whose peak φ₂ does not cover")
    formula = "φ₂ = φ₂,min + β₂·v_h = {φ₂,min} + {β₂} × {v_h}"
    return weigh(subject, DYNAMIC_FACTOR, factor, limit, "1", source, needs, details, untried=untried, formula=formula)


def _lifts_off(run: DriveRun, rope: int, too_high: Condition) -> Condition:
    """Whether the run lifts a rope's load off the ground.

    The summary does not always show whether a load that was set down was picked up again. It is then taken to have
    been, if the dynamic factor is `too_high`.
    """
    machine, initial = run.scenario.machine, run.scenario.initial
    name = machine.peers_of(rope)["load"].name
    load = machine.index(name)
    ropes = [*machine.ropes_of(load), *machine.topology.slings_of(load)]
    if any(at in initial and initial[at].slack is not None for at in ropes):
        above_a_deck = run.of(name, "clearance.max")
        return np.where(np.isnan(above_a_deck), run.of(name, "height.max"), above_a_deck) > STILL
    if load not in initial or (clearance := initial[load].clearance) is None:
        return np.False_
    whole = ~(run.of(name, "mass.final") < run.of(name, "mass.max"))
    aloft = run.of(name, "height.final") > STILL - clearance
    return (run.of(name, "height.min") < STILL - clearance) & (aloft & whole | too_high)
