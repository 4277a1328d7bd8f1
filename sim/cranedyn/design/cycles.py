"""What the working cycle or a duty shows as a whole: drive sizing, the mechanism group and a ring's life."""

from collections.abc import Sequence
from typing import NamedTuple

from cranedyn.analysis.checks.check import Check, waive
from cranedyn.analysis.drive_sizing import DriveSizing, Parts, on_time, size_drive
from cranedyn.analysis.duty import assess_duty, ring_life
from cranedyn.analysis.mechanism_group import Mechanism, classify, cycle_spectrum_factor, start_acceleration
from cranedyn.analysis.torque_spectra import TorqueSpectrum, cycle_spectra
from cranedyn.description.design import HOUR
from cranedyn.design.case import Tag
from cranedyn.design.cases import WORKING_CYCLE
from cranedyn.design.planner import Planner
from cranedyn.design.requirement import hoists
from cranedyn.design.running import Finding, Outcome, did_not_run
from cranedyn.elements.base import given
from cranedyn.elements.supports.slewing_ring import SlewingRing
from cranedyn.errors import SimulationError, located
from cranedyn.results.result import FAILED, OK
from cranedyn.scenario.merging import machine_document
from cranedyn.scenario.scenario import Scenario

USUAL_ON_TIME = 0.4
DUTY = "duty"


class Cycle(NamedTuple):
    """The outcome that holds the checks of a working cycle or a duty, and the values behind them."""

    outcome: Outcome
    moves: Sequence[Outcome] = ()
    """The cases that make up a working cycle. A duty has none."""
    sizings: Sequence[DriveSizing] = ()
    mechanisms: Sequence[Mechanism] = ()
    duty_spectra: Sequence[TorqueSpectrum] = ()

    def torque_spectra(self, life: float | None) -> list[TorqueSpectrum]:
        """Return the load spectra of the gears and shafts. A working cycle's are scaled to a `life` in seconds."""
        if self.moves and self.outcome.status == OK:
            return cycle_spectra(self.outcome.drive, _once_each(self.moves), life)
        return list(self.duty_spectra)


def assess_cycle(plan: Planner, moves: list[Outcome]) -> Cycle:
    """Judge a drive's working cycle from the outcomes of its moves."""
    model, name, service = plan.model, plan.named(WORKING_CYCLE), plan.service
    purpose = "The moves of the cycle are repeated, with pauses between them."
    if any(move.status != OK for move in moves):
        check = did_not_run(name, "The working cycle cannot be judged. One of its moves does not run to its end.")
        return Cycle(Outcome(name, plan.name, purpose, FAILED, [Finding(check, name)], radius=plan.radius), moves)
    parts = _once_each(moves)
    if service.cycles_per_hour:
        seconds = HOUR / service.cycles_per_hour
    else:
        motors = [motor.name for motor in plan.drive.motors.values()]
        seconds = on_time(parts, motors) / given(service.on_time, USUAL_ON_TIME) or HOUR
    sizing = size_drive(plan.name, parts, seconds, 1.0, model.design)
    checks, mechanisms = list(sizing.checks), []
    if hoists(plan) and plan.heaviest:
        mechanisms.append(_mechanism(plan, moves))
        checks += mechanisms[0].checks
    for ring in plan.drive.parts(SlewingRing).values():
        checks += ring_life(ring, model.checks, parts)
    outcome = Outcome(name, plan.name, purpose, OK, _findings(model, checks, name), radius=plan.radius)
    return Cycle(outcome, moves, [sizing], mechanisms)


def assess_duty_file(model: Scenario) -> Cycle:
    """Judge the duty that `design.duty_file` names, on this machine."""
    assert model.design.duty_file
    drive, purpose = next(iter(model.drives)), "The runs of design.duty_file are made on this machine."
    try:
        with located(f"{model.source}: design: duty_file"):
            duty = assess_duty(model.design.duty_file, machine=machine_document(model))
    except SimulationError as error:
        finding = Finding(did_not_run(DUTY, f"The duty cannot be judged. {error}"), DUTY)
        return Cycle(Outcome(DUTY, drive, purpose, FAILED, [finding]))
    outcome = Outcome(DUTY, drive, purpose, OK, _findings(model, duty.checks, DUTY))
    return Cycle(outcome, (), duty.sizings, duty.mechanisms, duty.torque_spectra)


def _once_each(moves: Sequence[Outcome]) -> Parts:
    """Return the moves' results, each with how often it occurs in a cycle."""
    return [(move.result, 1.0) for move in moves if move.result]


def _mechanism(plan: Planner, moves: Sequence[Outcome]) -> Mechanism:
    """Classify a hoist whose cycle moves the rated load and the empty hook over the same distance."""
    factor = cycle_spectrum_factor(plan)
    loaded = _once_each([move for move in moves if move.tag == Tag.LOADED_MOVE])
    machine = plan.with_hook_lowest.machine
    return classify(machine, plan.name, plan.model.design, None, factor, start_acceleration(plan.name, loaded))


def _findings(model: Scenario, checks: list[Check], name: str) -> list[Finding]:
    return [Finding(waive(check, model.checks.waived), name) for check in checks]
