"""Running one load case at all its points, and judging it."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from cranedyn.analysis.checks import Check, design_checks, scenario_checks, severity
from cranedyn.analysis.checks.check import FAILS, NO_DATA, PASSES, weigh
from cranedyn.description.scenario import Scenario
from cranedyn.design.case import CYCLE, OWN, LoadCase
from cranedyn.design.rules import study_checks
from cranedyn.errors import InputError, SimulationError
from cranedyn.results.result import ENDED, FAILED, OK, Result
from cranedyn.studies.batch import run_batch
from cranedyn.studies.simulate import simulate


class Finding(NamedTuple):
    """A check at its worst in one case."""

    check: Check
    case: str
    point: int = 0
    where: str = ""
    """The point, in words."""

    @property
    def key(self) -> tuple[str, str]:
        """What is the same for a check in every case."""
        return self.check.subject, self.check.name

    @property
    def place(self) -> str:
        """The case and the point."""
        return self.case + f" ({self.where})" * bool(self.where)


@dataclass(frozen=True, eq=False)
class Outcome:
    """What became of a case. The working cycle and a duty have no `case` of their own."""

    name: str
    drive: str
    purpose: str
    status: str = OK
    """As a result's: the worst among the points."""
    findings: list[Finding] = field(default_factory=list, repr=False)
    case: LoadCase | None = field(default=None, repr=False)
    summary: dict[str, Any] = field(default_factory=dict, repr=False)
    """One value a point, and NaN where that failed."""
    result: Result | None = field(default=None, repr=False)
    """Of a case that is not searched."""

    @property
    def worst(self) -> Finding | None:
        """The check that is nearest its limit, or furthest past it."""
        judged = [f for f in self.findings if not f.check.informs and not math.isnan(f.check.utilisation)]
        return max(judged, key=lambda finding: severity(finding.check), default=None)

    @property
    def verdict(self) -> str:
        """That of its worst check."""
        return NO_DATA if self.worst is None else FAILS if self.worst.check.verdict == FAILS else PASSES


def run_case(case: LoadCase) -> Outcome:
    """A case that is refused or fails has a failed check that says so."""
    try:
        if case.kind in (CYCLE, OWN):
            return _single(case)
        return _searched(case)
    except (InputError, SimulationError) as error:
        message = "It " * isinstance(error, SimulationError) + str(error).removeprefix(f'case "{case.name}": ')
        return Outcome(case.name, case.drive, case.purpose, FAILED, [_did_not_run(case, 0, message)], case)


def _single(case: LoadCase) -> Outcome:
    if refusals := _refusals(case.scenario, 1):
        raise InputError(refusals[0])
    result = simulate(case.scenario)
    checks = design_checks(result, hand_methods=False)
    if result.is_sweep and result.status == FAILED and not checks:
        raise InputError(result.message)
    checks += study_checks(case, case.scenario, result.summary) if case.kind == CYCLE else []
    findings = [Finding(check, case.name, 0, case.label(0)) for check in checks]
    return Outcome(case.name, case.drive, case.purpose, result.status, findings, case, result=result)


def _searched(case: LoadCase) -> Outcome:
    failures = _refusals(case.at(np.arange(case.points)), case.points)
    points = np.array([point for point in range(case.points) if point not in failures], int)
    findings, summary, ended = [], {}, {}
    if len(points):
        batch = run_batch(case.at(points), len(points), case.scenario.solver.engine or "compiled", False)
        statuses, messages = np.array(batch.statuses), dict(zip(points.tolist(), batch.messages, strict=True))
        failures |= {point: f"It {messages[point]}" for point in points[statuses == FAILED].tolist()}
        ended = {point: messages[point] for point in points[statuses == ENDED].tolist()}
        figures = {name: values[statuses != FAILED] for name, values in batch.summary.items()}
        if len(points := points[statuses != FAILED]):
            findings = list(_judged(case, points, figures))
            summary = {name: np.full(case.points, np.nan) for name in figures}
            for name, values in figures.items():
                summary[name][points] = values
    if ended:
        point, source = min(ended), "A run must reach its end without meeting a limit"
        check = weigh("run", "ends at a limit", 1, 0, "1", source, trouble=lambda _: f"The run {ended[point]}")
        findings.insert(0, Finding(check, case.name, point, case.label(point)))
    if failures:
        findings.insert(0, _did_not_run(case, min(failures), failures[min(failures)]))
    status = FAILED if failures else ENDED if ended else OK
    return Outcome(case.name, case.drive, case.purpose, status, findings, case, summary)


def _judged(case: LoadCase, points: Any, figures: dict[str, Any]) -> Iterator[Finding]:
    scenario = case.at(points)
    for check in (*scenario_checks(scenario, figures), *study_checks(case, scenario, figures)):
        point = int(points[check.case or 0])
        yield Finding(replace(check, case=None), case.name, point, case.label(point))


def _refusals(scenario: Scenario, count: int) -> dict[int, str]:
    """By point, the first rule that it breaks."""
    found: dict[int, str] = {}
    with np.errstate(all="ignore"):
        for rule in scenario.rules():
            if rule.broken is not False and np.any(rule.broken):
                for point in np.flatnonzero(np.broadcast_to(rule.broken, count)).tolist():
                    found.setdefault(point, rule.text(point))
                if len(found) == count:
                    break
    return found


def _did_not_run(case: LoadCase, point: int, reason: str) -> Finding:
    trouble = f"The case cannot be run. {reason}"
    check = Check(case.name, "fails to run", 1.0, 0.0, "1", "A case without a result is no pass", trouble=trouble)
    return Finding(check, case.name, point, case.label(point))
