"""Checks of a drive, part by part. Figures may hold one value for each case of a sweep."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from cranedyn.analysis.checks.check import Check, Figures, known, lacking, weigh
from cranedyn.analysis.checks.conduct import STILL, Conduct, any_of
from cranedyn.analysis.checks.hoisting import hoisting_factor, holding_checks, rigging_checks
from cranedyn.analysis.checks.stops import stop_checks
from cranedyn.analysis.checks.troubles import motion_checks, speed_check
from cranedyn.analysis.headlines import peak
from cranedyn.description.scenario import Scenario
from cranedyn.elements.sources.torque import Source
from cranedyn.elements.transmission.gear import Gear

__all__ = ["Figures", "drive_checks", "hoisting_factor"]


def drive_checks(scenario: Scenario, drive: str, figures: Figures) -> Iterator[Check]:
    """All checks of one drive but its ring's."""
    machine, run = scenario.machine, Conduct(scenario, drive, figures)
    yield from motion_checks(run)
    yield from rigging_checks(run)
    if run.kind == "hoist":
        yield from holding_checks(run)
    yield from stop_checks(run)
    for index in machine.drives[drive]:
        element: Any = machine.elements[index]
        if element.type == "brake":
            yield _holding(run, element.name)
            yield _heat(run, element)
        elif isinstance(element, Source):
            yield from _motor(run, element)
            yield from speed_check(run, index)
        elif isinstance(element, Gear) and _has_tooth_check(run, element):
            yield _teeth(run, element)


def brake_slip(run: Conduct, brake: str) -> Any:
    """The angle slipped after a standstill; infinite if it never stops its shaft, and NaN if it is not closed."""
    closed = run.of(brake, "closure.final") >= 1 - 1e-9
    slip = run.of(brake, "slip")
    if run.suffers("broken", "snagged"):
        # It may give way once more to the blow that follows the fault. That counts in the drop, if it then holds.
        return np.where(closed, np.where(np.abs(run.of(brake, "speed.final")) > STILL, np.inf, 0.0), np.nan)
    return np.where(slip > 1e-12, slip, np.where(run.of(brake, "holds") > 0, 0.0, np.where(closed, np.inf, np.nan)))


def unloaded(run: Conduct) -> Any:
    """Whether a hoist's ropes never carried anything."""
    return (run.kind == "hoist") & ~any_of(run.of(rope.name, "force.max") > 0 for rope in run.parts("rope"))


def _holding(run: Conduct, brake: str) -> Check:
    slip = brake_slip(run, brake)
    untried = (np.isnan(slip) | (unloaded(run) & (slip == 0)), "a run that ends with it closed, under load")
    source = "Slip of the closed brake after a standstill; infinite if its shaft still turns at the end"

    def trouble(check: Check) -> str:
        if np.isfinite(check.demand):
            return f"{brake}: does not hold. It slips {check.cells()[0]} after standing still."
        return f"{brake}: is closed, but its shaft still turns at the end. It is too weak, or the run is too short."

    details = [("slip under the fault's blow", np.where(slip == 0, run.of(brake, "slip"), 0.0), "rad")]
    details *= bool(np.any(details[0][1] > STILL))
    return weigh(brake, "holds", slip, 0.0, "rad", source, (), details, untried=untried, trouble=trouble)


def _heat(run: Conduct, brake: Any) -> Check:
    heat, needs = run.of(brake.name, "loss.final"), lacking(brake, brake.name, "heat_limit")
    untried = (heat <= STILL, "a run in which it slips")
    return weigh(brake.name, "heat", heat, brake.heat_limit, "J", "Friction work in the run", needs, untried=untried)


def _motor(run: Conduct, motor: Source) -> Iterator[Check]:
    name, rated = motor.name, motor.nominal_torque
    largest, rms = peak(run.figures, f"{name}.torque"), run.of(name, "rms_torque")
    idle = (largest <= STILL) | (peak(run.figures, f"{name}.speed") <= STILL)

    def untried(demand: Any, limit: Any) -> tuple[Any, str]:
        return idle & ~(demand > known(limit)), "a run in which it drives"

    needs = [f"{name}.rated_torque"] * (rated is None)
    source = "Root mean square over the whole run, pauses included, against the rated torque"
    details = [("taken over", run.of("run", "end_time"), "s")]
    yield weigh(name, "RMS torque", rms, rated, "N*m", source, needs, details, untried=untried(rms, rated))
    details = [("over the rated torque", largest / known(rated), "1")]
    source, limit, needs = (
        "Peak in the run, against the permitted peak",
        motor.peak_torque,
        lacking(motor, name, "peak_torque"),
    )
    yield weigh(name, "peak torque", largest, limit, "N*m", source, needs, details, untried=untried(largest, limit))


def _has_tooth_check(run: Conduct, gear: Gear) -> bool:
    """The last gear of each branch before a jib is on its ring; any other is checked if it has one of the keys."""
    shape, index = run.scenario.machine.topology, run.scenario.machine.index(gear.name)
    behind = {shape.types[at] for at in shape.downstream(shape.outputs[index])}
    on_ring = "jib" in behind and "gear" not in behind
    return on_ring or len(lacking(gear, "", "pinion_diameter", "tooth_force_limit")) < 2


def _teeth(run: Conduct, gear: Gear) -> Check:
    force = peak(run.figures, f"{gear.name}.tooth_force") if gear.pinion_diameter is not None else np.nan
    needs = lacking(gear, gear.name, "pinion_diameter", "tooth_force_limit")
    source = "Peak input torque over the pinion's pitch radius"
    untried = (force <= STILL, "a run that loads it")
    return weigh(gear.name, "tooth force", force, gear.tooth_force_limit, "N", source, needs, untried=untried)
