"""Design checks of a result. They support a design and certify nothing.

`check.py` says what a check is. `run_checks.py` lists those that judge a run, and `rating_checks.py` those that need
only the model. The other files hold the checks of one subject each.
"""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cache, partial

import numpy as np
from numpy.typing import NDArray

from cranedyn.algebra.numeric import Value
from cranedyn.analysis.checks.check import Check, Criterion, Figures, in_order, waive, weigh
from cranedyn.analysis.checks.hand_method_errors import hand_method_errors, repeated
from cranedyn.analysis.checks.ring import Collective, RingLoads, life_checks, static_checks
from cranedyn.analysis.checks.run_checks import drive_checks
from cranedyn.analysis.headlines import case_label
from cranedyn.elements.supports.slewing_ring import SlewingRing
from cranedyn.results.hdf5 import summary_rows
from cranedyn.results.migration import completed_summary
from cranedyn.results.result import ENDED, FAILED, Result
from cranedyn.scenario.scenario import Scenario
from cranedyn.studies.plan import Plan

__all__ = ["Check", "collective", "design_checks", "ring_loads", "scenario_checks", "severity"]

ENDS_AT_A_LIMIT = Criterion("ends_at_a_limit", "ends at a limit", consequence=True)
FAILED_CASES = Criterion("failed_cases", "failed cases")
ENDED_CASES = Criterion("cases_that_end_at_a_limit", "cases that end at a limit", consequence=True)
_BLOCK = 10_000
"""The number of a sweep's cases that are judged at once."""
_MUST_FINISH = "A run must reach its end without meeting a limit"


def design_checks(result: Result, *, hand_methods: bool = True) -> list[Check]:
    """Return every check that applies to a run, with failures first. For a sweep, each is that of its worst case.

    Args:
        result: A run or a sweep.
        hand_methods: Whether further runs may be made. A hoist's run is then repeated with the other reductions, to
            measure their error, and a stored run is repeated for any values that it lacks.

    Returns:
        The checks, each with its `verdict`, and its `demand` and `limit` in SI units. None passes on a failed run.
    """
    if result.is_sweep:
        return in_order([*_unfinished_cases(result), *_worst_cases(result)])
    if result.status == FAILED:
        checks = list(scenario_checks(result.scenario, result.summary, result))
        return [replace(check, needs=("a run that did not fail",), trouble="") for check in checks]
    summary = completed_summary(result, lambda: repeated(result, {})) if hand_methods else result.summary
    checks = list(scenario_checks(result.scenario, summary, result))
    if result.status == ENDED:
        checks.insert(0, weigh("run", ENDS_AT_A_LIMIT, 1, 0, "1", _MUST_FINISH, trouble=f"The run {result.message}"))
    return in_order([*checks, *(hand_method_errors(result) if hand_methods else ())])


def scenario_checks(scenario: Scenario, figures: Figures, run: Result | None = None) -> Iterator[Check]:
    """The checks of a summary. Its values and the scenario's keys may be arrays. A ring's life needs the `run`."""
    return (waive(check, scenario.checks.waived) for check in _all_checks(scenario, figures, run))


def _all_checks(scenario: Scenario, summary: Figures, run: Result | None) -> Iterator[Check]:
    for name, drive in scenario.drives.items():
        yield from drive_checks(scenario, name, summary)
        for ring in drive.parts(SlewingRing).values():
            yield from static_checks(ring, scenario.checks, ring_loads(summary, ring.name))
            yield from life_checks(ring, scenario.checks, collective(run, ring.name) if run else None)


def severity(check: Check) -> list[float]:
    """A key that finds the worst of one check in several runs: by utilisation, or where no run gives one, by demand."""
    use, demand = (-1.0 if math.isnan(value) else value for value in (check.utilisation, check.demand))
    return [use, -len(check.needs), demand]


def ring_loads(figures: Figures, ring: str) -> RingLoads:
    """A ring's extreme loads in a run."""
    names = ("axial_force.max", "radial_force.max", "moment.max", "axial_force.min")
    return RingLoads(*(figures[f"{ring}.{name}"] for name in names))


def collective(result: Result, ring: str) -> Collective:
    """A ring's loads in each interval between samples, with the angle turned in it."""
    axial, moment = (
        (values[1:] + values[:-1]) / 2 for values in (result[f"{ring}.{n}"] for n in ("axial_force", "moment"))
    )
    return Collective(axial, moment, np.abs(np.diff(result[f"{ring}.angle"])), float(result.time[-1]))


@dataclass(frozen=True)
class _SomeCases(Mapping[str, Value]):
    """A part of a sweep's summary. It reads only the values that are asked for, since all may not fit in memory."""

    summary: Figures
    read: Callable[[str], NDArray[np.float64]]
    cases: NDArray[np.intp]

    def __getitem__(self, name: str) -> Value:
        return self.read(name)[self.cases]

    def __contains__(self, name: object) -> bool:
        return name in self.summary

    def __iter__(self) -> Iterator[str]:
        return iter(self.summary)

    def __len__(self) -> int:
        return len(self.summary)


def _judged_groups(result: Result) -> Iterator[tuple[NDArray[np.intp], Scenario, Figures]]:
    """The cases that have run, in groups that are judged together. Only one block of them is in memory at a time."""
    plan, ran = Plan(result.inputs), result.outcomes["status"] != FAILED
    for start in range(0, len(ran), _BLOCK):
        block = slice(start, min(start + _BLOCK, len(ran)))
        read = cache(partial(summary_rows, result, cases=block))
        for cases, scenario in plan.groups(block.start, block.stop, {}, only=ran[block]):
            yield start + cases, scenario, _SomeCases(result.summary, read, cases)


def _worst_cases(result: Result) -> list[Check]:
    worst: dict[tuple[str, str], Check] = {}
    for cases, scenario, summary in _judged_groups(result):
        for check in scenario_checks(scenario, summary):
            case = None if check.case is None or math.isnan(check.demand) else int(cases[check.case])
            check = replace(check, case=case)
            key = (check.subject, check.id)
            worst[key] = max(worst.get(key, check), check, key=severity)
    return [c if c.case is None else replace(c, case_values=case_label(result, c.case)) for c in worst.values()]


def _unfinished_cases(result: Result) -> Iterator[Check]:
    statuses, messages = result.outcomes["status"], result.outcomes["message"]
    for status, criterion, source, words in (
        (FAILED, FAILED_CASES, "Cases that have no result, which no other check covers", "failed"),
        (ENDED, ENDED_CASES, _MUST_FINISH, "ended at a limit"),
    ):
        if len(cases := np.flatnonzero(statuses == status)):
            first = f"case {cases[0]} ({case_label(result, cases[0])}): {messages[cases[0]]}"
            trouble = f"{len(cases)} of {len(statuses)} cases {words}. The first is {first}"
            yield weigh("sweep", criterion, len(cases), 0, "1", source, trouble=trouble)
