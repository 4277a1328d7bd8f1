"""The errors of the hand methods, which take further runs to measure."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from cranedyn.analysis.checks.check import Check, Criterion, Figures, weigh
from cranedyn.analysis.headlines import peak
from cranedyn.drives.drive import Drive
from cranedyn.elements.transmission.shaft import Shaft
from cranedyn.errors import CranedynError
from cranedyn.results.result import Result
from cranedyn.studies.simulate import simulate

_METHODS = {
    "rigid": Criterion("error_of_the_rigid_method", "error of the rigid method"),
    "two_mass": Criterion("error_of_the_two_mass_method", "error of the two-mass method"),
}


def hand_method_errors(result: Result) -> Iterator[Check]:
    """How far each hoist's rigid and two-mass model are from the full one. This is information, never a verdict."""
    scenario = result.scenario
    ropes = {name: drive.rope for name, drive in scenario.drives.items() if drive.lifts and drive.rope}
    runs = {reduction: _reduced(result, reduction) for reduction in ("full", *_METHODS) if ropes}
    for name, rope in ropes.items():
        for reduction, criterion in _METHODS.items():
            error, details, needs = np.nan, [], []
            if (full := runs["full"]) and (reduced := runs[reduction]):
                exact, rough = (_compared(scenario.drives[name], rope.name, run) for run in (full, reduced))
                details = [(label, rough[label] / value - 1, "%") for label, value in exact.items() if value]
                error = abs(details[0][1]) if exact["peak rope force"] else np.nan
            else:
                method = reduction.replace("_", "-")
                needs.append(f"a scenario that the {method} model can run: a rigid part cannot go slack or break")
            source = "The same scenario on the reduced model against the full one, by peak rope force"
            check = weigh(name, criterion, error, scenario.checks.reduction_error, "%", source, needs, details)
            yield replace(check, informs=True)


def repeated(result: Result, changes: Mapping[str, str]) -> Figures | None:
    """The summary of the same run with some keys changed, or None if it cannot be run."""
    quick = {"solver.engine": "compiled", "sample": f"{result.scenario.duration or 1} s"}
    try:
        return simulate(result.scenario.with_values({**changes, **quick}, warn=False)).summary
    except CranedynError:
        return None


def _reduced(result: Result, reduction: str) -> Figures | None:
    own = reduction == result.scenario.solver.reduction
    return result.summary if own else repeated(result, {"solver.reduction": reduction})


def _compared(drive: Drive, rope: str, summary: Figures) -> dict[str, float]:
    shafts = {f"peak torque of {s.name}": peak(summary, f"{s.name}.torque") for s in drive.parts(Shaft).values()}
    stop = summary.get(f"{drive.name}.stop_time", np.nan)
    return {"peak rope force": peak(summary, f"{rope}.force"), "stop time": stop} | shafts
