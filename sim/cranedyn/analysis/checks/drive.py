"""Checks of a drive: rope, brake, motor and teeth. Figures may hold one value for each case of a sweep."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from cranedyn.analysis.checks.check import Check, known, lacking, weigh
from cranedyn.analysis.summary import peak
from cranedyn.constants import GRAVITY
from cranedyn.description.plausibility import holding_margin
from cranedyn.description.scenario import Scenario
from cranedyn.elements.sources.motor import ElectricMotor
from cranedyn.elements.sources.torque import Source
from cranedyn.elements.transmission.gear import Gear

Figures = Mapping[str, Any]

_BETA_2 = {"hc1": 0.17, "hc2": 0.34, "hc3": 0.51, "hc4": 0.68}
_PHI_2_MIN = {"hc1": 1.05, "hc2": 1.10, "hc3": 1.15, "hc4": 1.20}


def hoisting_factor(hoisting_class: str, drive_class: str, speed: Any) -> Any:
    """EN 13001-2's φ₂ = φ₂,min + β₂·v_h. The factors are from a secondary source."""
    least = 1.05 if drive_class.lower() in ("hd3", "hd5") else _PHI_2_MIN[hoisting_class.lower()]
    return least + _BETA_2[hoisting_class.lower()] * speed


def drive_checks(scenario: Scenario, drive: str, figures: Figures) -> Iterator[Check]:
    """All checks of one drive but its ring's."""
    machine = scenario.machine
    hoists = machine.hoists(drive)
    if hoists:
        yield _dynamic_factor(scenario, drive, figures)
    if machine.of_type("rope", drive):
        yield _rope(scenario, drive, figures)
    if hoists:
        yield from _stopping(scenario, drive, figures)
    for index in machine.drives[drive]:
        element: Any = machine.elements[index]
        name = element.name
        if element.type == "brake":
            yield _holding(name, figures)
            needs = lacking(element, name, "heat_limit")
            heat = figures[f"{name}.loss.final"]
            yield weigh(name, "heat", heat, element.heat_limit, "J", "Friction work in the run", needs)
        elif isinstance(element, Source):
            yield from _motor(element, figures)
        elif isinstance(element, Gear) and _has_tooth_check(scenario, drive, element):
            force = peak(figures, f"{name}.tooth_force") if element.pinion_diameter is not None else None
            needs = lacking(element, name, "pinion_diameter", "tooth_force_limit")
            source = "Peak input torque over the pinion's pitch radius"
            yield weigh(name, "tooth force", force, element.tooth_force_limit, "N", source, needs)


def _has_tooth_check(scenario: Scenario, drive: str, gear: Gear) -> bool:
    """A slew drive's last gear is its ring's; any other is checked if it has one of the keys."""
    machine = scenario.machine
    on_ring = machine.of_type("jib", drive) and gear is machine.of_type("gear", drive)[-1]
    return bool(on_ring) or len(lacking(gear, "", "pinion_diameter", "tooth_force_limit")) < 2


def _dynamic_factor(scenario: Scenario, drive: str, figures: Figures) -> Check:
    checks, machine, peers = scenario.checks, scenario.machine, scenario.machine.peers(drive)
    rope, drum = peers["rope"], peers["drum"]
    speed = checks.hoisting_speed
    motors = [motor for motor in machine.of_type("motor", drive) if isinstance(motor, ElectricMotor)]
    if speed is None and motors:
        speed = (
            motors[0].rated_speed
            * machine.ratios[machine.index(motors[0].name)]
            / machine.ratios[machine.index(rope.name)]
        )
    elif speed is None:
        speed = np.maximum(figures[f"{drum.name}.speed.max"], 0) * drum.diameter / 2 / rope.reeving
    limit, source = None, "EN 13001-2's φ₂ = φ₂,min + β₂·v_h, with factors from a secondary source"
    if checks.hoisting_class and checks.drive_class:
        limit = hoisting_factor(checks.hoisting_class, checks.drive_class, speed)
        source += f" ({checks.hoisting_class.upper()}, {checks.drive_class.upper()})"
    needs = lacking(checks, "checks", "hoisting_class", "drive_class")
    factor = figures[f"{rope.name}.dynamic_factor"]
    return weigh(rope.name, "dynamic factor", factor, limit, "1", source, needs, [("v_h", speed, "m/s")])


def _rope(scenario: Scenario, drive: str, figures: Figures) -> Check:
    peers, required = scenario.machine.peers(drive), scenario.checks.rope_safety
    rope = peers["rope"]
    weight = rope.mass_per_length * figures[f"{rope.name}.length.max"] * GRAVITY
    efficiency = rope.efficiencies(peers["load"].mass)[0] if "drum" in peers else 1.0
    pull = (figures[f"{rope.name}.force.max"] / rope.falls + weight) / efficiency
    with np.errstate(divide="ignore"):
        details = [("safety factor", np.divide(known(rope.breaking_force), pull), "1"), ("required", required, "1")]
    needs = lacking(rope, rope.name, "breaking_force") + lacking(scenario.checks, "checks", "rope_safety")
    source = "Peak force in the fall at the drum, against the breaking force over the required safety factor"
    return weigh(rope.name, "strength", pull, known(rope.breaking_force) / known(required), "N", source, needs, details)


def _stopping(scenario: Scenario, drive: str, figures: Figures) -> Iterator[Check]:
    checks = scenario.checks
    source = "The required margin, against the brakes' static torque over the load's as it back-drives"
    needs = lacking(checks, "checks", "brake_margin")
    yield weigh(
        drive, "holding margin", checks.brake_margin, holding_margin(scenario.machine, drive), "1", source, needs
    )
    distance = figures[f"{drive}.stopping_distance"]
    asked = np.isfinite(figures[f"{drive}.stop_command"]) & (figures[f"{drive}.running_speed"] != 0)
    needs = lacking(checks, "checks", "stopping_distance") + ["a run with a stop in it"] * (not np.any(asked))
    distance = np.where(asked & np.isnan(distance), np.inf, distance)
    source = "The hook's travel from the command to stop until the drive stands; infinite if it never does"
    details = [("stop time", figures[f"{drive}.stop_time"], "s")]
    yield weigh(drive, "stopping distance", distance, checks.stopping_distance, "m", source, needs, details)


def _holding(brake: str, figures: Figures) -> Check:
    """The angle slipped after a standstill. None is allowed, and a brake that never stops its shaft fails."""
    closed = figures[f"{brake}.closure.final"] >= 1 - 1e-9
    slip = np.where(figures[f"{brake}.slip"] > 1e-12, figures[f"{brake}.slip"], 0.0)
    slip = np.where(slip > 0, slip, np.where(figures[f"{brake}.holds"] > 0, 0.0, np.where(closed, np.inf, np.nan)))
    needs = ["a run that ends with it closed"] * bool(np.all(np.isnan(slip)))
    source = "Slip of the closed brake after a standstill; infinite if its shaft still turns at the end"
    return weigh(brake, "holds", slip, 0.0, "rad", source, needs)


def _motor(motor: Source, figures: Figures) -> Iterator[Check]:
    name, rated = motor.name, motor.nominal_torque
    needs = [f"{name}.rated_torque"] * (rated is None)
    source = "Root mean square over the whole run, against the rated torque"
    yield weigh(name, "RMS torque", figures[f"{name}.rms_torque"], rated, "N*m", source, needs)
    largest = peak(figures, f"{name}.torque")
    details = [("over the rated torque", largest / known(rated), "1")]
    source = "Peak in the run, against the permitted peak"
    yield weigh(
        name, "peak torque", largest, motor.peak_torque, "N*m", source, lacking(motor, name, "peak_torque"), details
    )
