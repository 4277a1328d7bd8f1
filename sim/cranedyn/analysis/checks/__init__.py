"""Design checks of a result. They support a design and certify nothing."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from cranedyn.analysis.checks.check import Check, lacking, weigh
from cranedyn.analysis.checks.drive import Figures, drive_checks
from cranedyn.analysis.checks.ring import Collective, RingLoads, life_checks, static_checks
from cranedyn.analysis.summary import case_label, peak
from cranedyn.description.scenario import Scenario
from cranedyn.errors import CranedynError
from cranedyn.results.result import FAILED, Result
from cranedyn.studies.plan import Plan
from cranedyn.studies.simulate import simulate

__all__ = ["Check", "design_checks"]


def design_checks(result: Result, *, hand_methods: bool = True) -> list[Check]:
    """Every check that applies to the machine; in a sweep, each for its worst case.

    With `hand_methods`, a hoist's run is repeated with the other reductions, to measure their error.
    """
    if result.is_sweep:
        return _worst_cases(result)
    checks = list(_checks(result.scenario, result.summary, result))
    if result.status == FAILED:
        return [replace(check, needs=("a run that did not fail",)) for check in checks]
    return checks + (list(_hand_method_errors(result)) if hand_methods else [])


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


def _checks(scenario: Scenario, figures: Figures, run: Result | None) -> Iterator[Check]:
    for drive in scenario.machine.drives:
        yield from drive_checks(scenario, drive, figures)
        for ring in scenario.machine.of_type("slewing_ring", drive):
            yield from static_checks(ring, scenario.checks, ring_loads(figures, ring.name))
            yield from life_checks(ring, scenario.checks, collective(run, ring.name) if run else None)


def _worst_cases(result: Result) -> list[Check]:
    plan, summary = Plan(result.inputs), dict(result.summary)
    ran = result.outcomes["status"] != FAILED
    worst: dict[tuple[str, str], Check] = {}

    def severity(check: Check) -> list[float]:
        return [-1.0 if math.isnan(value) else value for value in (check.utilisation, check.demand)]

    for cases, scenario in plan.groups(0, len(ran), {}, only=ran):
        for check in _checks(scenario, {name: values[cases] for name, values in summary.items()}, None):
            check = replace(
                check, case=None if check.case is None or math.isnan(check.demand) else int(cases[check.case])
            )
            key = (check.subject, check.name)
            worst[key] = max(worst.get(key, check), check, key=severity)
    checks = [c if c.case is None else replace(c, case_values=case_label(result, c.case)) for c in worst.values()]
    if not ran.all():
        needs = ["the failed cases to be mended, since no check covers them"]
        checks.append(weigh("sweep", "failed cases", np.sum(~ran), None, "1", "Cases that have no result", needs))
    return checks


def _hand_method_errors(result: Result) -> Iterator[Check]:
    scenario = result.scenario
    machine = scenario.machine
    drives = [drive for drive in machine.drives if machine.hoists(drive)]
    runs = {reduction: _rerun(result, reduction) for reduction in ("full", "rigid", "two_mass")} if drives else {}
    for drive in drives:
        rope = machine.of_type("rope", drive)[0].name
        shafts = [shaft.name for shaft in machine.of_type("shaft", drive)]
        for reduction in ("rigid", "two_mass"):
            needs = lacking(scenario.checks, "checks", "reduction_error")
            error, details = np.nan, []
            if (full := runs["full"]) and (reduced := runs[reduction]):
                compared = [
                    {"peak rope force": peak(figures, f"{rope}.force"), "stop time": figures[f"{drive}.stop_time"]}
                    | {f"peak torque of {shaft}": peak(figures, f"{shaft}.torque") for shaft in shafts}
                    for figures in (full.summary, reduced.summary)
                ]
                details = [(name, compared[1][name] / value - 1, "%") for name, value in compared[0].items() if value]
                error = abs(details[0][1]) if details else np.nan
            else:
                needs.append(
                    f"a scenario that the {reduction.replace('_', '-')} model can run (a rigid one has no slack)"
                )
            source = "The same scenario on the reduced model against the full one, by peak rope force"
            name = f"error of the {reduction.replace('_', '-')} method"
            yield weigh(drive, name, error, scenario.checks.reduction_error, "%", source, needs, details)


def _rerun(result: Result, reduction: str) -> Result | None:
    scenario = result.scenario
    if reduction == scenario.solver.reduction:
        return result
    try:
        changes = {"solver.reduction": reduction, "solver.engine": "compiled", "sample": f"{scenario.duration} s"}
        return simulate(scenario.with_values(changes, warn=False))
    except CranedynError:
        return None
