"""How far the rigid and the two-mass model are from the full one. This is information, and never a verdict."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from cranedyn.analysis.checks.check import Check, weigh
from cranedyn.analysis.headlines import peak
from cranedyn.errors import CranedynError
from cranedyn.results.result import Result
from cranedyn.studies.simulate import simulate


def hand_method_errors(result: Result) -> Iterator[Check]:
    """Of each hoist, by repeating the run with the other reductions."""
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
                needs.append(f"a scenario that the {method} model can run (a rigid one has no slack, break or snag)")
            source = "The same scenario on the reduced model against the full one, by peak rope force"
            name = f"error of the {method} method"
            yield replace(
                weigh(drive, name, error, scenario.checks.reduction_error, "%", source, needs, details), informs=True
            )


def _rerun(result: Result, reduction: str) -> Result | None:
    scenario = result.scenario
    if reduction == scenario.solver.reduction:
        return result
    try:
        changes = {"solver.reduction": reduction, "solver.engine": "compiled"}
        return simulate(scenario.with_values(changes | {"sample": f"{scenario.duration or 1} s"}, warn=False))
    except CranedynError:
        return None
