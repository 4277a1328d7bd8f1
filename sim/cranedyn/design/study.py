"""Makes a design study: the hand calculation, the runs of the load cases, and the working cycles."""

import os
import threading
from collections.abc import Callable, Collection
from contextlib import closing
from dataclasses import replace

from cranedyn.analysis.checks.check import waive
from cranedyn.analysis.checks.rating_checks import rating_checks
from cranedyn.design.case import CYCLE, LoadCase
from cranedyn.design.cases import CaseList, case_list, checklist_of, matches
from cranedyn.design.chart import LoadTrial, chart_point, greatest_loads
from cranedyn.design.checklist import requirements
from cranedyn.design.cycles import Cycle, assess_cycle, assess_duty_file
from cranedyn.design.departures import departures
from cranedyn.design.judging import governing_findings, make_lines
from cranedyn.design.planner import Planner
from cranedyn.design.result import Study
from cranedyn.design.running import Finding, Outcome, run_cases
from cranedyn.design.unused import unused_keys
from cranedyn.errors import InputError
from cranedyn.results.result import OK
from cranedyn.scenario.loader import load
from cranedyn.scenario.scenario import Scenario

__all__ = ["Study", "design_study", "part_names"]

HAND_CALCULATION = "hand calculation"

Progress = Callable[[int, int], None]
"""Is told how many cases are done, and how many there are."""


def design_study(
    model: Scenario | str | os.PathLike[str],
    *,
    workers: int | None = None,
    progress: Progress | None = None,
    cancelled: threading.Event | None = None,
    static_only: bool = False,
    stop_at_failure: bool = False,
    first: Collection[str] = (),
    only: Collection[str] | None = None,
) -> Study:
    """Judge a model by the checklist of each of its drives.

    Args:
        model: A model or the path of its file. A scenario's own run is one more case.
        workers: How many cases run at once. By default, one for each core.
        progress: Is called in the caller's thread after each case. An exception from it ends the study.
        cancelled: Once this is set, the study raises KeyboardInterrupt.
        static_only: True to make only the hand calculation, which takes milliseconds.
        stop_at_failure: True to return as soon as a line fails.
        first: The cases to run first, by their names, by patterns, or by the identifiers of lines that need them.
        only: The only cases to run, given in the same way.

    Raises:
        InputError: The model cannot be read, or has no load case.
    """
    model = model if isinstance(model, Scenario) else load(model)
    if workers is not None and workers < 1:
        raise InputError(f"workers: {workers} is below 1. Give 1 or more.")
    study = _run(case_list(model), workers, progress, cancelled, stop_at_failure, first, () if static_only else only)
    if not model.design.chart_radii or study.partial or stop_at_failure:
        return study

    def judge(radius: float, load: float, cases: list[str] | None) -> LoadTrial:
        trial = _run(case_list(model, (radius, load)), workers, None, cancelled, True, (), cases)
        return LoadTrial(chart_point(model, trial.lines, trial.cases, radius, load), trial.failures)

    return replace(study, chart=greatest_loads(model, judge))


def _run(
    found: CaseList,
    workers: int | None,
    progress: Progress | None,
    cancelled: threading.Event | None,
    stop_at_failure: bool,
    first: Collection[str],
    only: Collection[str] | None,
) -> Study:
    model = found.model
    by_hand = [_hand_calculation(plan) for plan in found.plans]
    wanted = [case for case in found.cases if only is None or _among(case, only)]
    wanted.sort(key=lambda case: not _among(case, first))
    outcomes, cycles = dict[str, Outcome](), list[Cycle]()
    if not (stop_at_failure and any(outcome.fails for outcome in by_hand)):
        with closing(run_cases(wanted, found.plan_of, workers, cancelled)) as running:
            for outcome in running:
                outcomes[outcome.name] = outcome
                if cycle := _finished_cycle(found, outcome, outcomes):
                    cycles.append(cycle)
                if progress:
                    progress(len(outcomes), len(wanted))
                if stop_at_failure and (outcome.fails or (cycle and cycle.outcome.fails)):
                    break
    partial = len(outcomes) < len(found.cases)
    if model.design.duty_file and not partial:
        cycles.append(assess_duty_file(model))
    return _assembled(found, _in_order(found, outcomes, cycles) + by_hand, cycles, partial)


def _hand_calculation(plan: Planner) -> Outcome:
    name, lines = plan.named(HAND_CALCULATION), checklist_of(plan)
    checks = [*rating_checks(plan.model, plan.name), *(c for line in lines if line.by_hand for c in line.by_hand(plan))]
    left_out = {line.id for line in requirements().values() if line.heaviest_only and not plan.heaviest}
    findings = [Finding(waive(check, plan.model.checks.waived), name) for check in checks if check.id not in left_out]
    purpose = "The lines that need no run are worked out from the rigid model, each at its worst load and position."
    return Outcome(name, plan.name, purpose, OK, findings, radius=plan.radius, by_hand=True)


def _among(case: LoadCase, names: Collection[str]) -> bool:
    return any(name in case.needed_by or matches(case, name) for name in names)


def _finished_cycle(found: CaseList, last: Outcome, outcomes: dict[str, Outcome]) -> Cycle | None:
    """Judge the working cycle that an outcome completes, if it completes one."""
    if last.case is None or last.case.kind != CYCLE:
        return None
    place = (last.drive, last.radius)
    moves = [c.name for c in found.cases if c.kind == CYCLE and (c.drive, found.plan_of[c.name].radius) == place]
    if not all(name in outcomes for name in moves):
        return None
    plan = next(plan for plan in found.plans if (plan.name, plan.radius) == place)
    return assess_cycle(plan, [outcomes[name] for name in moves])


def _in_order(found: CaseList, outcomes: dict[str, Outcome], cycles: list[Cycle]) -> list[Outcome]:
    """Return the outcomes in the order of the cases, with each working cycle after its moves."""
    ordered = [outcomes[case.name] for case in found.cases if case.name in outcomes]
    for cycle in cycles:
        ordered.insert(ordered.index(cycle.moves[-1]) + 1 if cycle.moves else len(ordered), cycle.outcome)
    return ordered


def _assembled(found: CaseList, outcomes: list[Outcome], cycles: list[Cycle], partial: bool) -> Study:
    model, lines = found.model, make_lines(found, outcomes)
    plans = found.leading
    cycles = sorted(cycles, key=lambda cycle: outcomes.index(cycle.outcome))
    heaviest = [cycle for cycle in cycles if cycle.outcome.radius in (None, plans[0].radius)]
    departed = departures(model, found.dropped)
    return Study(
        model,
        outcomes,
        governing_findings(lines, outcomes),
        sizings=[sizing for cycle in heaviest for sizing in cycle.sizings],
        mechanisms=[mechanism for cycle in heaviest for mechanism in cycle.mechanisms],
        notes=[*found.omissions, *departed],
        lines=lines,
        unused={} if partial else unused_keys(model, found, lines),
        partial=partial,
        chart=[chart_point(model, lines, outcomes, *point) for point in sorted(model.design.load_chart or ())],
        cycles=heaviest,
        plans=plans,
        departures=departed,
    )


def part_names(model: Scenario, drive: str) -> list[str]:
    """Return a drive's own name, and then the names of its elements."""
    return [drive, *(model.machine.elements[index].name for index in model.machine.drives[drive])]
