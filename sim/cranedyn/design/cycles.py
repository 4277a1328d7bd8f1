"""What the working cycle or a duty shows as a whole: drive sizing, the mechanism group and a ring's life."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from cranedyn.analysis.checks import Check
from cranedyn.analysis.drive_sizing import DriveSizing, Parts, on_time, size_drive
from cranedyn.analysis.duty import assess_duty, ring_life
from cranedyn.analysis.mechanism import Mechanism, classify, running_spectrum, start_acceleration
from cranedyn.description.design import HOUR
from cranedyn.description.scenario import Scenario
from cranedyn.description.transplant import machine_document
from cranedyn.design.case import CYCLE
from cranedyn.design.cases import WORKING_CYCLE
from cranedyn.design.pace import Pace
from cranedyn.design.reach import Reach
from cranedyn.design.running import Finding, Outcome
from cranedyn.elements.base import given
from cranedyn.errors import SimulationError, located
from cranedyn.results.result import FAILED, OK

USUAL_ON_TIME = 0.4


@dataclass
class Cycles:
    """The figures, and the outcomes that hold their checks."""

    sizings: list[DriveSizing] = field(default_factory=list)
    mechanisms: list[Mechanism] = field(default_factory=list)
    outcomes: list[Outcome] = field(default_factory=list)


def assess_cycles(model: Scenario, outcomes: list[Outcome]) -> Cycles:
    """From the duty that `[design]` names, or else from each drive's moves among the outcomes."""
    if model.design.duty_file:
        return _of_the_duty(model)
    found = Cycles()
    for drive in model.machine.drives:
        moves = [o for o in outcomes if o.drive == drive and o.case and o.case.kind == CYCLE]
        if not moves:
            continue
        name = f"{drive}: {WORKING_CYCLE}" if len(model.machine.drives) > 1 else WORKING_CYCLE
        purpose = "The cycle's moves over and over, with pauses between them."
        parts = [(move.result, 1.0) for move in moves if move.result and move.status == OK]
        if len(parts) < len(moves):
            found.outcomes.append(_failed(name, drive, purpose, "One of its moves does not run to its end."))
            continue
        checks = list(_cycle_checks(model, drive, parts, found))
        found.outcomes.append(Outcome(name, drive, purpose, OK, [Finding(check, name) for check in checks]))
    return found


def _cycle_checks(model: Scenario, drive: str, parts: Parts, found: Cycles) -> Iterator[Check]:
    machine, design = model.machine, model.design
    service = design.service(machine.kind(drive))
    if service.cycles_per_hour:
        seconds = HOUR / service.cycles_per_hour
    else:
        motors = [source.name for source in Pace(model, drive, (1.0,)).sources.values()]
        seconds = on_time(parts, motors) / given(service.on_time, USUAL_ON_TIME) or HOUR
    found.sizings.append(sizing := size_drive(drive, parts, seconds, 1.0, design))
    yield from sizing.checks
    if machine.hoists(drive):
        reach = Reach(model, drive)
        length = np.clip(reach.lengths[1], *reach.stops)
        greatest = model.with_arrays({f"{reach.load.name}.mass": reach.mass(1.0), f"{reach.rope.name}.length": length})
        loaded = [part for part in parts if part[0].scenario.element(reach.load.name).mass >= 0.999 * reach.mass(1.0)]
        factor, acceleration = running_spectrum(drive, parts)[1], start_acceleration(drive, loaded)
        found.mechanisms.append(mechanism := classify(greatest.machine, drive, design, None, factor, acceleration))
        yield from mechanism.checks
    for ring in machine.of_type("slewing_ring", drive):
        yield from ring_life(ring, model.checks, parts)


def _of_the_duty(model: Scenario) -> Cycles:
    assert model.design.duty_file
    drive, purpose = next(iter(model.machine.drives)), "The runs of design.duty_file, on this machine."
    try:
        with located(f"{model.source}: design: duty_file"):
            duty = assess_duty(model.design.duty_file, machine=machine_document(model))
    except SimulationError as error:
        return Cycles(outcomes=[_failed("duty", drive, purpose, str(error))])
    findings = [Finding(check, "duty") for check in duty.checks]
    return Cycles(duty.sizings, duty.mechanisms, [Outcome("duty", drive, purpose, OK, findings)])


def _failed(name: str, drive: str, purpose: str, reason: str) -> Outcome:
    trouble = f"The {name.rpartition(': ')[2]} cannot be judged. {reason}"
    check = Check(name, "fails to run", 1.0, 0.0, "1", "A case without a result is no pass", trouble=trouble)
    return Outcome(name, drive, purpose, FAILED, [Finding(check, name)])
