"""Values of the summary that follow from the others and from the machine."""

from collections.abc import Iterator, Mapping
from operator import itemgetter

import numpy as np

from cranedyn.algebra.numeric import Value
from cranedyn.description.machine import Machine
from cranedyn.scenario.scenario import Scenario

_TERMS = ("work", "loss", "kinetic", "elastic", "potential")
_TURNOVER = itemgetter(*(f"energy.{term}.{end}" for term in _TERMS for end in ("max", "min")))


def derived_figures(scenario: Scenario, summary: Mapping[str, Value]) -> Iterator[tuple[str, str, Value]]:
    """Yield the name, the unit and the value of each. A value is an array where those of the summary are."""
    machine = scenario.machine
    turnover = np.maximum.reduce(np.abs(_TURNOVER(summary)))
    residual = np.maximum(summary["energy.residual.max"], -summary["energy.residual.min"])
    yield "energy.turnover", "J", turnover
    yield "energy.relative_residual", "1", residual / np.maximum(turnover, 1e-300)
    for term in ("drawn", "returned"):
        parts = [summary[name] for element in machine.elements if (name := f"{element.name}.{term}") in summary]
        yield f"energy.{term}", "J", sum(parts) if parts else np.zeros_like(turnover)
    for index, element in enumerate(machine.elements):
        peak_force: Value = summary.get(f"{element.name}.force.max")
        weight = None if peak_force is None else element.carried_weight(machine.peers_of(index))
        if weight is not None:
            yield f"{element.name}.dynamic_factor", "1", np.divide(peak_force, weight)
        elif (name := f"{element.name}.residual_sway") in summary:
            # It is a small swing's amplitude, which overshoots for a large one, or one that has not peaked yet.
            yield name, "m", np.minimum(summary[name], summary[f"{element.name}.sway.max"])
    for drive in machine.drives if len(machine.lists) > len(machine.drives) else ():
        yield from _sharing(machine, drive, summary)


def _sharing(machine: Machine, drive: str, summary: Mapping[str, Value]) -> Iterator[tuple[str, str, Value]]:
    """For elements that work side by side, each one's peak over their mean peak, all at the first shaft."""
    shares = []
    for indices in machine.parallel(drive):
        peaks = {}
        for index in indices:
            element = machine.elements[index]
            signal = f"{element.name}.{'torque' if 'torque' in element.signals else 'force'}"
            largest = np.maximum(summary[f"{signal}.max"], -summary[f"{signal}.min"])
            peaks[element.name] = largest / np.abs(machine.ratios[index])
        mean = sum(peaks.values()) / len(peaks)
        for name, peak in peaks.items():
            shares.append(np.where(mean > 0, peak / mean, 1.0))
            yield f"{name}.share", "1", shares[-1]
    if shares:
        yield f"{drive}.uneven_sharing", "1", np.max(shares, axis=0)
