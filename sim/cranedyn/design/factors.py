"""The dynamic factors that the load cases show, beside those that the standards give."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from cranedyn.analysis.checks.pick_up import DYNAMIC_FACTOR
from cranedyn.constants import GRAVITY
from cranedyn.design.case import Tag
from cranedyn.design.checklist import sea
from cranedyn.design.checklist.limiters import LIMITER_FACTOR
from cranedyn.design.running import Outcome
from cranedyn.elements.structure.support import Support
from cranedyn.elements.transmission.gear import Gear
from cranedyn.errors import CranedynError
from cranedyn.results.display import finite_or_none
from cranedyn.results.result import OK
from cranedyn.scenario.scenario import Scenario
from cranedyn.studies.batch import run_batch

_BETA_3 = {"grab": 0.5, "magnet": 1.0}
_NOTICEABLE = 1e-3
"""The share of a static load under which a change of it gives no φ₅."""


class Factor(NamedTuple):
    """A simulated factor, and the standard's value or range, which is NaN where the keys do not give it."""

    name: str
    subject: str
    simulated: float
    standard: tuple[float, ...]
    case: str
    remark: str

    def document(self) -> dict[str, object]:
        """Return the factor for JSON."""
        standard = [value for value in self.standard if math.isfinite(value)]
        return self._asdict() | {"standard": standard, "simulated": finite_or_none(self.simulated)}


def dynamic_factors(model: Scenario, outcomes: list[Outcome]) -> Iterator[Factor]:
    """Yield φ₂, φ₃, φ₅, φ_DAL and the sea's ψ, as far as the machine has the cases for them."""
    readers = {Tag.PICK_UP: _hoisting, Tag.RELEASE: _release, Tag.SNAG: _limiter, Tag.PICK_UP_AT_SEA: _at_sea}
    for tag, read in readers.items():
        for outcome in outcomes:
            if outcome.tag == tag and outcome.summary:
                yield from read(model, outcome)
    for drive in model.machine.drives:
        moves = [o for o in outcomes if o.drive == drive and o.tag == Tag.LOADED_MOVE and o.status == OK]
        if found := [factor for move in moves for factor in _drive_forces(model, move)]:
            yield max(found, key=lambda factor: factor.simulated)


def _hoisting(model: Scenario, outcome: Outcome) -> Iterator[Factor]:
    span = {model.machine.elements[index].name for index in model.machine.drives[outcome.drive]}
    for finding in outcome.findings:
        if (check := finding.check).id == DYNAMIC_FACTOR.id and check.subject in span:
            remark = "The peak force over the weight. EN 13001-2: φ₂,min + β₂·v_h"
            remark += f", with v_h = {check.shown('v_h')}." if check.shown("v_h") else "."
            yield Factor("φ₂", check.subject, check.demand, (check.limit,), finding.place, remark)


def _at_sea(model: Scenario, outcome: Outcome) -> Iterator[Factor]:
    for finding in outcome.findings:
        if (check := finding.check).id == sea.SEA_FACTOR.id:
            remark = f"The rope's peak force over the weight, at the worst phase of the wave. {check.working}."
            yield Factor("ψ", check.subject, check.demand, (check.detail("class formula"),), finding.place, remark)


def _release(model: Scenario, outcome: Outcome) -> Iterator[Factor]:
    assert outcome.case
    machine, drive = outcome.case.scenario.machine, outcome.case.scenario.drives[outcome.drive]
    assert drive.load
    load, supports = drive.load, list(drive.parts(Support))[:1]
    names = [machine.elements[at].name for at in supports or machine.ropes_of(machine.index(load.name))]
    left = np.sum([outcome.summary[f"{name}.force.min"] for name in names], axis=0) / (load.mass * GRAVITY)
    point = int(np.nanargmin(left))
    share = 1 - float(np.ravel(outcome.summary[f"{load.name}.mass.min"])[point]) / load.mass
    beta = _BETA_3[load.attachment] if model.design.beta_3 is None else model.design.beta_3
    remark = f"The least force over the weight. EN 1991-3: 1 − (Δm/m)·(1 + β₃), with β₃ = {beta:g}."
    if not supports:
        remark += " A rope cannot push, so only a support can show less than 0."
    place = f"{outcome.name} ({outcome.case.label(point)})"
    yield Factor("φ₃", names[0], float(left[point]), (1 - share * (1 + beta),), place, remark)


def _limiter(model: Scenario, outcome: Outcome) -> Iterator[Factor]:
    remark = "From the greatest pull, by EN 14492-2's F = (φ_DAL·m_rated + m_hoist − m_rated)·g."
    for finding in outcome.findings:
        if (check := finding.check).id == LIMITER_FACTOR.id:
            yield Factor("φ_DAL", outcome.drive, check.demand, (check.limit,), finding.place, remark)


def _drive_forces(model: Scenario, move: Outcome) -> Iterator[Factor]:
    """Yield the change that a start and a stop make to a force, over the change in a rigid drive."""
    assert move.result
    scenario, full = move.result.scenario, move.result
    drive = scenario.drives[move.drive]
    if drive.winds_load and drive.rope:
        name, signal = drive.rope.name, "force"
    elif gears := list(drive.parts(Gear).values()):
        name, signal = gears[-1].name, "torque"
    else:
        return
    try:
        # Triggers may watch what a rigid model lacks, and stay quiet in service anyway.
        rigid = replace(scenario, solver=scenario.solver.with_value(["reduction"], "rigid"), triggers=())
        if any(np.any(rule.broken) for rule in rigid.rules()):
            return
        batch = run_batch(rigid, 1, "compiled", False)
    except CranedynError:
        return
    before = full[f"{name}.{signal}"][0]
    elastic, stiff = (
        float(max(np.max(summary[f"{name}.{signal}.max"]) - before, before - np.min(summary[f"{name}.{signal}.min"])))
        for summary in (full.summary, batch.summary)
    )
    if batch.statuses[0] == OK and stiff > _NOTICEABLE * abs(before):
        remark = f"The greatest change of the {signal} over that in a rigid drive. EN 13001-2: from smooth to sudden."
        yield Factor("φ₅", name, elastic / stiff, model.design.phi_5, move.name, remark)
