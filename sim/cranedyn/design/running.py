"""Running load cases at all their points, and judging them."""

import math
import threading
from collections.abc import Generator, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cranedyn.analysis.checks import ENDS_AT_A_LIMIT, Check, design_checks, scenario_checks, severity
from cranedyn.analysis.checks.check import FAILS, NO_DATA, Criterion, Figures, waive
from cranedyn.design.case import CYCLE, OWN, LoadCase
from cranedyn.design.checklist import requirements, tight_lines
from cranedyn.design.planner import Planner
from cranedyn.design.requirement import CaseRun, fault_check
from cranedyn.errors import InputError, SimulationError
from cranedyn.operation.failures import Failure
from cranedyn.results.result import ENDED, FAILED, OK, Result
from cranedyn.scenario.scenario import Scenario
from cranedyn.studies.batch import run_batch
from cranedyn.studies.processes import core_count
from cranedyn.studies.simulate import simulate

FAILS_TO_RUN = Criterion("fails_to_run", "fails to run", consequence=True)


class Finding(NamedTuple):
    """A check at its worst in one case."""

    check: Check
    case: str
    point: int = 0
    where: str = ""
    """The point, in words."""

    @property
    def key(self) -> tuple[str, str]:
        """The check's subject and name, which are the same in every case."""
        return self.check.subject, self.check.name

    @property
    def place(self) -> str:
        """The case and the point."""
        return f"{self.case} ({self.where})" if self.where else self.case


@dataclass(frozen=True, eq=False)
class Outcome:
    """What became of a case. The hand calculation, the working cycle and a duty have no `case` of their own."""

    name: str
    drive: str
    purpose: str
    status: str = OK
    """The worst status among the runs: "ok", "ended" or "failed"."""
    findings: list[Finding] = field(default_factory=list, repr=False)
    case: LoadCase | None = field(default=None, repr=False)
    summary: Figures = field(default_factory=dict, repr=False)
    """One value for each point, which is NaN where the run has failed."""
    result: Result | None = field(default=None, repr=False)
    """The whole result, of a case that has one point and keeps its signals."""
    radius: float | None = None
    """The radius of its point of the load chart, in metres."""
    by_hand: bool = False
    """True for the hand calculation."""

    @property
    def tag(self) -> str:
        """The tag of its case, if it has one."""
        return self.case.tag if self.case else ""

    def is_judged_by(self, finding: Finding) -> bool:
        """Return whether one of its findings counts. One that the user has waived does, since it must be shown."""
        check = finding.check
        return (check.waived or not check.informs) and not (self.case and check.id in self.case.unjudged)

    @property
    def fails(self) -> bool:
        """Whether a finding that counts fails."""
        return any(finding.check.verdict == FAILS and self.is_judged_by(finding) for finding in self.findings)

    @property
    def worst(self) -> Finding | None:
        """The check that is nearest its limit, or furthest past it."""
        judged = [f for f in self.findings if not f.check.informs and not math.isnan(f.check.utilisation)]
        tight = tight_lines()
        judged = [f for f in judged if f.check.verdict == FAILS or f.check.id not in tight] or judged
        return max(judged, key=lambda finding: severity(finding.check), default=None)

    @property
    def verdict(self) -> str:
        """The verdict of its worst check."""
        return NO_DATA if self.worst is None else self.worst.check.verdict


def run_cases(
    cases: Sequence[LoadCase], plans: Mapping[str, Planner], workers: int | None, cancelled: threading.Event | None
) -> Generator[Outcome, None, None]:
    """Yield the cases' outcomes in their order. Closing the generator stops the runs that are under way."""
    workers = min(workers or core_count(), len(cases))
    if workers <= 1:
        yield from (run_case(case, plans.get(case.name), cancelled) for case in cases)
        return
    stop, pool = threading.Event(), ThreadPoolExecutor(workers)
    try:
        for future in [pool.submit(run_case, case, plans.get(case.name), stop) for case in cases]:
            # The timeout lets Ctrl-C through on every system.
            while not wait([future], timeout=0.2).done:
                _raise_if_cancelled(cancelled)
            _raise_if_cancelled(cancelled)
            yield future.result()
    finally:
        stop.set()
        pool.shutdown(cancel_futures=True)


def run_case(case: LoadCase, plan: Planner | None = None, cancelled: threading.Event | None = None) -> Outcome:
    """Run a case and judge it. If it is refused or its run fails, the outcome has a failed check that says so."""
    _raise_if_cancelled(cancelled)
    run = _run_one_point if case.kind in (CYCLE, OWN) else _run_all_points
    try:
        outcome = run(case, plan, cancelled)
    except (InputError, SimulationError) as error:
        message = str(error).removeprefix(f'case "{case.name}": ')
        finding = _failure_at(case, 0, f"It {message}" if isinstance(error, SimulationError) else message)
        outcome = Outcome(case.name, case.drive, case.purpose, FAILED, [finding], case)
    return replace(outcome, radius=plan.radius if plan else None)


def _raise_if_cancelled(cancelled: threading.Event | None) -> None:
    if cancelled and cancelled.is_set():
        raise KeyboardInterrupt


def did_not_run(name: str, trouble: str) -> Check:
    """Return the failed check of a case that has no result."""
    return fault_check(name, FAILS_TO_RUN, True, "A case without a result does not pass", trouble)


def _run_one_point(case: LoadCase, plan: Planner | None, cancelled: threading.Event | None) -> Outcome:
    """Run a case at its one point, and keep its signals."""
    if refusals := _refusals(case.scenario, 1):
        raise InputError(refusals[0])
    result = simulate(case.scenario, cancelled=cancelled)
    if plan and _cut_short(case.scenario, result.summary):
        result = replace(result, status=OK, message="")
    checks = design_checks(result, hand_methods=False)
    if result.is_sweep and result.status == FAILED and not checks:
        raise InputError(result.message)
    checks += _checks_of_its_lines(case, plan, case.scenario, result.summary)
    findings = [Finding(check, case.name, 0, case.label(0)) for check in checks]
    return Outcome(case.name, case.drive, case.purpose, result.status, findings, case, result=result)


def _run_all_points(case: LoadCase, plan: Planner | None, cancelled: threading.Event | None) -> Outcome:
    """Run a case at all its points, and keep only the summary."""
    scenario = case.at(np.arange(case.points))
    failures, findings, summary, ended = _refusals(scenario, case.points), [], {}, {}
    if len(points := np.array([point for point in range(case.points) if point not in failures], int)):
        scenario = case.at(points) if failures else scenario
        batch = run_batch(scenario, len(points), scenario.solver.engine or "compiled", False, cancelled=cancelled)
        statuses, messages = np.array(batch.statuses), dict(zip(points.tolist(), batch.messages, strict=True))
        if plan:
            statuses[_cut_short(scenario, batch.summary)] = OK
        failures |= {point: f"It {messages[point]}" for point in points[statuses == FAILED].tolist()}
        ended = {point: messages[point] for point in points[statuses == ENDED].tolist()}
        ran = summary = batch.summary
        if failures:
            ran = {name: values[statuses != FAILED] for name, values in ran.items()}
            scenario = case.at(points := points[statuses != FAILED])
            summary = {name: np.full(case.points, np.nan) for name in ran if len(points)}
            for name, values in summary.items():
                values[points] = ran[name]
        findings = list(_judged(case, plan, scenario, points, ran)) if len(points) else []
    if ended:
        point, source = min(ended), "A run must reach its end without meeting a limit"
        check = fault_check("run", ENDS_AT_A_LIMIT, True, source, f"The run {ended[point]}")
        findings.insert(0, Finding(waive(check, scenario.checks.waived), case.name, point, case.label(point)))
    if failures:
        findings.insert(0, _failure_at(case, min(failures), failures[min(failures)]))
    status = FAILED if failures else ENDED if ended else OK
    return Outcome(case.name, case.drive, case.purpose, status, findings, case, summary)


def _cut_short(scenario: Scenario, summary: Figures) -> NDArray[np.bool_]:
    """Whether the `duration` that `design.change` gives to a case has ended it within a step. That is no fault."""
    codes = [summary[f"step.{number}.failure"] for number in range(1, len(scenario.steps) + 1)]
    return np.asarray(np.any(np.equal(codes, Failure.OUT_OF_TIME), axis=0) & (scenario.duration is not None))


def _judged(
    case: LoadCase, plan: Planner | None, scenario: Scenario, points: NDArray[np.int_], summary: Figures
) -> Iterator[Finding]:
    labels: dict[int, str] = {}
    for check in (*scenario_checks(scenario, summary), *_checks_of_its_lines(case, plan, scenario, summary)):
        if (point := int(points[check.case or 0])) not in labels:
            labels[point] = case.label(point)
        yield Finding(replace(check, case=None), case.name, point, labels[point])


def _checks_of_its_lines(case: LoadCase, plan: Planner | None, scenario: Scenario, summary: Figures) -> list[Check]:
    """Return the checks that need to know what a case is for."""
    if plan is None:
        return []
    judges = [line.from_run for line in requirements().values() if line.from_run and line.id in case.needed_by]
    run = CaseRun(scenario, plan.name, summary, plan, case)
    return [waive(check, scenario.checks.waived) for judge in judges for check in judge(run)]


def _refusals(scenario: Scenario, count: int) -> dict[int, str]:
    """Return, by point, the first rule that it breaks."""
    found: dict[int, str] = {}
    with np.errstate(all="ignore"):
        for rule in scenario.rules():
            if rule.broken is not False and np.any(rule.broken):
                for point in np.flatnonzero(np.broadcast_to(rule.broken, count)).tolist():
                    found.setdefault(point, rule.text(point))
                if len(found) == count:
                    break
    return found


def _failure_at(case: LoadCase, point: int, reason: str) -> Finding:
    return Finding(did_not_run(case.name, f"The case cannot be run. {reason}"), case.name, point, case.label(point))
