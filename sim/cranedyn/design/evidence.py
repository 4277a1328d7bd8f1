"""For each case that governs a check, the runs and the signals that show why."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from cranedyn.analysis.checks import Check
from cranedyn.analysis.checks.check import NO_DATA
from cranedyn.design.running import Finding, Outcome
from cranedyn.design.study import Study
from cranedyn.errors import InputError, SimulationError
from cranedyn.results.result import Result
from cranedyn.studies.simulate import simulate

_MOST_PANELS = 6
_MOST_LINES = 4
_SIGNALS = {
    "dynamic factor": "force",
    "strength": "force",
    "deflection": "deflection",
    "residual sway": "sway",
    "peak torque": "torque",
    "RMS torque": "torque",
    "speed": "speed",
    "heat": "loss",
    "holds": "angle",
    "tooth force": "tooth_force",
    **dict.fromkeys(("stopping distance", "stopping angle", "rollback", "run-away", "drop", "stall"), "travel"),
}
"""By a check's name, the signal of its subject that it judges."""
_TRAVELS = {"hoist": ("load", "height"), "slew": ("jib", "angle"), "travel": ("trolley", "position")}
_DRAWN_LIMITS = ("deflection", "peak torque", "RMS torque", "speed", "heat", "tooth force")


class Exhibit(NamedTuple):
    """Signals of one run, and the level that they must keep within, if there is one."""

    title: str
    result: Result
    signals: list[str]
    limit: float = math.nan


def governing_cases(study: Study) -> Iterator[tuple[Outcome, list[Finding]]]:
    """Each with the checks that it governs, from the worst."""
    for outcome in study.cases:
        own = [f for f in study.findings if f.case == outcome.name and f.check.verdict != NO_DATA]
        if own := [finding for finding in own if finding.check.utilisation > 0 and not finding.check.informs]:
            yield outcome, sorted(own, key=lambda finding: -finding.check.utilisation)


def exhibits(outcome: Outcome, findings: list[Finding]) -> list[Exhibit]:
    """The drive's speed and torque, and then a panel for each check, each at that check's own worst point."""
    runs = {point: _rerun(outcome, point) for point in dict.fromkeys(finding.point for finding in findings)}
    shown: dict[tuple[str, int], Exhibit] = {}
    for finding in findings:
        if (run := runs[finding.point]) and (signal := _signal(finding.check, run)):
            title = f"{': '.join(finding.key)}\n{_short(finding.where)}"
            shown.setdefault((signal, finding.point), Exhibit(title, run, [signal], _level(finding.check, run, signal)))
    if not (run := runs[findings[0].point]):
        return list(shown.values())[:_MOST_PANELS]
    machine, where = run.scenario.machine, _short(findings[0].where)
    drive = [machine.elements[index] for index in machine.drives[outcome.drive]]
    sources = [element.name for element in drive if element.type in ("motor", "motion", "torque")]
    brakes = [e.name for e in drive if e.type == "brake" and abs(machine.ratios[machine.index(e.name)]) < 5]
    context = [("speed", (sources or brakes)[:1]), ("torque", [*sources, *brakes][:_MOST_LINES])]
    first = [Exhibit(f"{outcome.drive}\n{where}", run, [f"{n}.{of}" for n in names]) for of, names in context if names]
    return [*first, *shown.values()][:_MOST_PANELS]


def _rerun(outcome: Outcome, point: int) -> Result | None:
    """What had been computed, if the run fails."""
    if outcome.result is not None or outcome.case is None:
        return outcome.result if outcome.result and not outcome.result.is_sweep else None
    scenario = outcome.case.at(point)
    try:
        return None if any(np.any(rule.broken) for rule in scenario.rules()) else simulate(scenario)
    except SimulationError as error:
        return error.result if error.result is not None and len(error.result.time) > 1 else None
    except InputError:
        return None


def _signal(check: Check, run: Result) -> str | None:
    watched = {trigger.name: trigger.signal for trigger in run.scenario.triggers}
    # A ring's checks have many names, and all follow its moment.
    names = [f"{check.subject}.{_SIGNALS.get(check.name, 'moment')}", watched.get(check.subject, "")]
    if check.name == "limiter factor":
        names.append(f"{run.scenario.machine.peers(check.subject)['rope'].name}.force")
    if check.subject in (machine := run.scenario.machine).drives and _SIGNALS.get(check.name) == "travel":
        kind, quantity = _TRAVELS.get(machine.kind(check.subject), ("brake", "angle"))
        names.append(f"{getattr(machine.peers(check.subject).get(kind), 'name', '')}.{quantity}")
    return next((name for name in names if name in run.signals), None)


def _level(check: Check, run: Result, signal: str) -> float:
    """The check's limit on the signal's own scale, on the side where the signal comes nearest."""
    high, low = run[f"{signal}.max"], run[f"{signal}.min"]
    if check.name in ("dynamic factor", "strength"):
        return float(high / check.utilisation) if 0.5 < check.utilisation < math.inf else math.nan
    if check.name in _DRAWN_LIMITS or check.name == "stays quiet":
        return math.copysign(check.limit, high + low)
    return math.nan


def _short(where: str) -> str:
    return where.replace("rope length", "rope").replace("rope position", "position")
