"""What takes further runs: the hand methods' errors, and the figures that an older result lacks."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from cranedyn.analysis.checks.check import Check, Figures, weigh
from cranedyn.analysis.headlines import peak
from cranedyn.errors import CranedynError
from cranedyn.results.result import Result
from cranedyn.studies.simulate import simulate


def hand_method_errors(result: Result) -> Iterator[Check]:
    """How far each hoist's rigid and two-mass model are from the full one. This is information, never a verdict."""
    scenario = result.scenario
    machine = scenario.machine
    drives = [drive for drive in machine.drives if machine.hoists(drive)]
    runs = {reduction: _rerun(result, reduction) for reduction in ("full", "rigid", "two_mass")} if drives else {}
    for drive in drives:
        rope = machine.peers(drive)["rope"].name
        shafts = [shaft.name for shaft in machine.of_type("shaft", drive)]
        for reduction in ("rigid", "two_mass"):
            error, details, needs, method = np.nan, [], [], reduction.replace("_", "-")
            if (full := runs["full"]) and (reduced := runs[reduction]):
                compared = [
                    {"peak rope force": peak(figures, f"{rope}.force"), "stop time": figures[f"{drive}.stop_time"]}
                    | {f"peak torque of {shaft}": peak(figures, f"{shaft}.torque") for shaft in shafts}
                    for figures in (full.summary, reduced.summary)
                ]
                details = [(name, compared[1][name] / value - 1, "%") for name, value in compared[0].items() if value]
                error = abs(details[0][1]) if compared[0]["peak rope force"] else np.nan
            else:
                needs.append(f"a scenario that the {method} model can run: a rigid part cannot go slack or break")
            source = "The same scenario on the reduced model against the full one, by peak rope force"
            name = f"error of the {method} method"
            yield replace(
                weigh(drive, name, error, scenario.checks.reduction_error, "%", source, needs, details), informs=True
            )


def completed_figures(result: Result) -> Figures:
    """The summary. That of release 0.1 gains what a repeat of the run records, if the repeat moves just as it did."""
    stored = dict(result.summary)
    if all(f"{drive}.stops" in stored for drive in result.scenario.machine.drives):
        return stored
    if (repeat := _repeat(result, {})) is None:
        return stored
    extremes = [name for name in stored if name.endswith(("speed.max", "speed.min", "angle.max", "angle.min"))]
    same = all(np.isclose(repeat.summary.get(name, np.nan), stored[name], rtol=1e-3, atol=1e-4) for name in extremes)
    return {**repeat.summary, **stored} if same else stored


def _rerun(result: Result, reduction: str) -> Result | None:
    return result if reduction == result.scenario.solver.reduction else _repeat(result, {"solver.reduction": reduction})


def _repeat(result: Result, changes: dict[str, str]) -> Result | None:
    quick = {"solver.engine": "compiled", "sample": f"{result.scenario.duration or 1} s"}
    try:
        return simulate(result.scenario.with_values(changes | quick, warn=False))
    except CranedynError:
        return None
